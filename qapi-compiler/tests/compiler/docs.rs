//! Doc comments become rustdoc, and stay text.

use crate::{load, rust};

/// The rustdoc of a struct whose comment has these lines.
fn rustdoc(comment: &str) -> String {
    let lines: String = comment.lines().map(|line| format!("# {line}\n")).collect();
    let code = rust(
        &load(format!(
            "##\n# @S:\n#\n{lines}##\n{{ 'struct': 'S', 'data': {{}} }}"
        ))
        .unwrap(),
    );
    let docs = code.lines().skip_while(|line| !line.starts_with("///"));
    docs.map_while(|line| line.strip_prefix("///"))
        .map(|line| line.strip_prefix(' ').unwrap_or(line))
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn markup_carries_over() {
    assert_eq!(
        rustdoc("(https://example.org/a) https://example.org/b_(c)."),
        "(<https://example.org/a>) <https://example.org/b_(c)>."
    );
    assert_eq!(
        rustdoc("Set @node-name to ``a<b``; see `stop` and :ref:`disks`."),
        "Set `node-name` to `a<b`; see `stop` and `disks`."
    );
    assert_eq!(
        rustdoc("One:\n* first,\n    goes on\n2. second"),
        "One:\n\n- first,\n  goes on\n\n2. second"
    );
    assert_eq!(
        rustdoc("At https://example.org/a_b, or a@b.c"),
        "At <https://example.org/a_b>, or a@b.c"
    );
    assert_eq!(
        rustdoc(".. note:: Mind\n   the gap.\n\nTODO: hidden\n\nSince: 1.0"),
        "Note: Mind\nthe gap.\n\nSince: 1.0"
    );
    assert_eq!(
        rustdoc(".. qmp-example::\n   :title: Go\n\n   -> { }\n     <- [ ]\n\nAfter"),
        "Example: Go\n\n```text\n-> { }\n  <- [ ]\n```\n\nAfter"
    );
    assert_eq!(
        rustdoc("Example:\n\n-> a\nSince: 2"),
        "Example:\n\n```text\n-> a\n```\n\nSince: 2"
    );
}

#[test]
fn nothing_becomes_a_doctest_a_link_or_html() {
    assert_eq!(rustdoc("Text\n\n        panic!()"), "Text\n\npanic!()");
    assert_eq!(
        rustdoc("```rust\npanic!()\n~~~"),
        "\\`\\`\\`rust\npanic!()\n\\~\\~\\~"
    );
    assert_eq!(rustdoc("- 1.      panic!()"), "- 1\\. panic!()");
    assert_eq!(
        rustdoc("<script>[Vec](x) &amp; *a*"),
        "\\<script\\>\\[Vec\\](x) \\&amp; \\*a\\*"
    );
    assert_eq!(
        rustdoc("Code::\n\n  ```\n  panic!()"),
        "Code:\n\n````text\n```\npanic!()\n````"
    );
    assert_eq!(
        rustdoc("a\u{202e}b\u{0}c\u{2028}fn evil() {}"),
        "a b c fn evil() {}"
    );
}

#[test]
fn members_and_features_get_their_own_text() {
    let code = rust(
        &load(
            "##\n# @go:\n#\n# Goes.\n#\n# @far: how\n#     far\n#\n# Features:\n#\n# @deprecated: Use \"@run\".\n#\n# Since: 1\n##\n\
             { 'command': 'go', 'data': { 'far': 'int' }, 'features': [ 'deprecated' ], 'if': 'CONFIG_GO' }",
        )
        .unwrap(),
    );
    assert!(code.contains("/// Goes.\n///\n/// Since: 1\n///\n/// On the wire: `go`.\n///\n/// Only in builds with `CONFIG_GO`."), "{code}");
    assert!(
        code.contains(r#"#[deprecated = "Use \"`run`\"."]"#),
        "{code}"
    );
    assert!(code.contains("/// how\n/// far\npub far: i64"), "{code}");
}
