//! The language's rules, each with the place and the cause that its error gives.

use crate::{load, load_files, refusal};

const UNION_PARTS: &str =
    "{ 'enum': 'K', 'data': [ 'a', 'b' ] } { 'struct': 'A', 'data': { 'x': 'int' } }\n";

#[test]
fn faults_of_syntax() {
    for (text, expected) in [
        (
            r#"{ "enum": "E" }"#,
            "1:3: strings in a schema take single quotes, not double quotes",
        ),
        (
            "{ 'enum': 'E', 'data': [ 'a', ] }",
            "1:29: a trailing comma is not allowed",
        ),
        (
            "{ 'command': 'a', }",
            "1:17: a trailing comma is not allowed",
        ),
        (
            "{ 'command': 'a' },\n{ 'command': 'b' }",
            "1:19: a comma between definitions",
        ),
        ("{ 'command' 'a' }", "1:13: expected `:`, found a string"),
        ("{ 'command': 'a\n' }", "1:14: this string is never closed"),
        (
            "{ 'command': 'a'\n\n",
            "1:17: expected `,` or `}`, but the file ends",
        ),
        (
            "{ 'command': 'é' }",
            "1:15: a string can hold only printable ASCII characters",
        ),
        (
            "{ ‘command’: 'a' }",
            "1:3: expected a key in single quotes, found the character U+2018",
        ),
        ("{ 'command': 'a\\x' }", "1:16: unknown escape in a string"),
        ("{ 'command': null }", "1:14: expected a value, found `n`"),
        (
            "{ 'command': 'a', 'command': 'b' }",
            "1:19: the key 'command' is given twice",
        ),
        (
            "[ 'a' ]",
            "1:1: expected `{` to start a definition, found `[`",
        ),
        (
            r#"[{"name": "0", "meta-type": "object"}]"#,
            "1:1: this is the output of `query-qmp-schema`, not a QAPI schema",
        ),
        (
            r#"{"return": [{"meta-type": "object"}]}"#,
            "1:1: this is the output of `query-qmp-schema`, not a QAPI schema",
        ),
    ] {
        assert_eq!(refusal(text), format!("s.json:{expected}"));
    }
}

#[test]
fn faults_of_form() {
    for (text, expected) in [
        (
            "{ 'data': {} }",
            "1:1: this expression does not say what it defines",
        ),
        ("{ 'enum': 'E' }", "1:1: enum 'E' lacks 'data'"),
        (
            "{ 'enum': 'E', 'data': [], 'prefix': [] }",
            "1:38: 'prefix' must be a string, not a list",
        ),
        (
            "{ 'event': 'E', 'returns': 'int' }",
            "1:17: event 'E' has the unknown key 'returns'",
        ),
        ("{ 'command': '1st' }", "1:14: '1st' is not a valid name"),
        (
            "{ 'command': 'c', 'gen': true }",
            "1:26: 'gen' can only be false",
        ),
        (
            "{ 'command': 'c', 'allow-oob': true, 'coroutine': true }",
            "1:51: a command cannot have both 'allow-oob' and 'coroutine'",
        ),
        (
            "{ 'command': 'c', 'returns': [ [ 'int' ] ] }",
            "1:32: a list's element type must be a string, not a list",
        ),
        (
            "{ 'command': 'c', 'if': ' ' }",
            "1:25: a condition is empty",
        ),
        (
            "{ 'command': 'c', 'if': { 'all': [] } }",
            "1:34: a condition has no operands",
        ),
        (
            "{ 'command': 'c', 'if': { 'not': 'A && B' } }",
            "1:34: an operand must be a plain symbol",
        ),
        (
            "{ 'struct': 'S', 'data': {}, 'features': [ 'deprecated' ] }",
            "1:13: struct 'S' is a type, so it cannot be deprecated or unstable",
        ),
        (
            "{ 'alternate': 'A', 'data': { '*a': 'int' } }",
            "1:31: '*a' is not a valid name",
        ),
        (
            "{ 'pragma': { 'unheard-of': true } }",
            "1:15: a pragma has the unknown key 'unheard-of'",
        ),
        (
            "{ 'pragma': { 'doc-required': [] } }",
            "1:31: 'doc-required' must be true or false, not a list",
        ),
    ] {
        assert_eq!(refusal(text), format!("s.json:{expected}"));
    }
}

#[test]
fn faults_of_meaning() {
    for (text, expected) in [
        ("{ 'command': 'size' }", "2:14: 'size' is a built-in type"),
        ("{ 'event': 'A' }", "2:12: 'A' is defined twice"),
        (
            "{ 'command': 'c', 'returns': 'c' }",
            "2:30: 'c' is a command or event, not a type",
        ),
        (
            "{ 'command': 'c', 'data': 'K' }",
            "2:27: 'data' must be a struct or union, and 'K' is neither",
        ),
        (
            "{ 'struct': 'S', 'base': 'S', 'data': {} }",
            "2:26: 'S' is its own base",
        ),
        (
            "{ 'struct': 'S', 'base': 'A', 'data': { 'x': 'str' } }",
            "2:41: 'x' is given twice",
        ),
        (
            "{ 'struct': 'S', 'data': { 's': 'S' } }",
            "2:28: every 'S' holds another by way of 's', so it can never end",
        ),
        (
            "{ 'alternate': 'T', 'data': { 'a': 'K', 'b': 'str' } }",
            "2:41: the branches 'a' and 'b' are both a string on the wire",
        ),
        (
            "{ 'alternate': 'T', 'data': { 'a': 'any' } }",
            "2:31: the branch 'a' cannot be 'any', which has no single JSON kind",
        ),
        (
            "{ 'union': 'U', 'base': { 'k': 'K' }, 'discriminator': 'k', 'data': { 'c': 'A' } }",
            "2:71: the branch 'c' is not a value of the enum 'K'",
        ),
        (
            "{ 'union': 'U', 'base': { 'k': 'K' }, 'discriminator': 'k', 'data': { 'a': [ 'A' ] } }",
            "2:71: a union's branch must be a struct or union, and '[A]' is neither",
        ),
        (
            "{ 'union': 'U', 'base': { 'x': 'K' }, 'discriminator': 'x', 'data': { 'a': 'A' } }",
            "1:66: the member 'x' is both in the union 'U' and in a branch",
        ),
        (
            "{ 'union': 'U', 'base': { 'k': 'K' }, 'discriminator': 'k', 'data': { 'a': 'U' } }",
            "2:12: the union 'U' is a branch of itself",
        ),
        (
            "{ 'union': 'U', 'data': { 'a': 'A' } } { 'command': 'c', 'data': 'U' }",
            "2:66: the union 'U' can only be boxed 'data'",
        ),
    ] {
        assert_eq!(
            refusal(format!("{UNION_PARTS}{text}")),
            format!("s.json:{expected}")
        );
    }
}

#[test]
fn names_that_are_one_in_rust_collide() {
    for (text, expected) in [
        (
            "{ 'command': 'a-b' } { 'command': 'a_b' }",
            "'a_b' and 'a-b' both need the Rust name `AB`",
        ),
        (
            "{ 'event': 'E', 'data': { 'aB': 'int', 'a-b': 'int' } }",
            "'a-b' and 'aB' both need the Rust name `a_b`",
        ),
        (
            "{ 'enum': 'String', 'data': [] } { 'enum': 'QapiString', 'data': [] }",
            "both need the Rust name `QapiString`",
        ),
        (
            "{ 'command': 'c', 'gen': false, 'data': { 'extra': 'int' } }",
            "both need the Rust name `extra`",
        ),
        (
            "{ 'alternate': 'T', 'data': { 'null': 'int', 'n': 'null' } }",
            "both need the Rust name `Null`",
        ),
        (
            "{ 'union': 'U', 'base': { 'k': 'K', 'c': 'int' }, 'discriminator': 'k', 'data': {} } { 'enum': 'UBranch', 'data': [] }",
            "both need the Rust name `UBranch`",
        ),
    ] {
        let error = load(format!("{UNION_PARTS}{text}"))
            .map(drop)
            .unwrap_err()
            .to_string();
        assert!(
            error.contains(expected) && error.contains("the other is at s.json:2:"),
            "{error}"
        );
    }
}

#[test]
fn an_error_shows_the_line_the_include_chain_and_the_way_out() {
    let files: [(&str, &[u8]); 3] = [
        ("top.json", b"# First\n{ 'include': 'sub/middle.json' }"),
        ("sub/middle.json", b"{ 'include': 'leaf.json' }"),
        (
            "sub/leaf.json",
            b"{ 'struct': 'Disk',\n\t'data': { 'size': 'unit64' } }",
        ),
    ];
    let expected = "\
sub/leaf.json:2:20: unknown type 'unit64'
2 |  'data': { 'size': 'unit64' } }
  |                    ^
  = included from sub/middle.json:1:14
  = included from top.json:2:14
  = help: did you mean 'uint64'?";
    assert_eq!(
        load_files(&files, &["top.json"])
            .map(drop)
            .unwrap_err()
            .to_string(),
        expected
    );
}

#[test]
fn the_forms_of_older_releases_are_accepted() {
    let schema = load(
        "{ 'pragma': { 'returns-whitelist': [ 'c' ], 'name-case-whitelist': [] } }
         { 'union': 'U', 'data': { 'a': 'int', 'b': [ 'U' ] }, 'if': [ 'defined(A) || !defined(B)', 'C > 1' ] }
         { 'alternate': 'T', 'data': { 'u': 'U', 's': 'str' } }
         { 'command': '\\u0063', 'data': 'T', 'boxed': true, 'returns': 'QType' }",
    )
    .unwrap();
    let model = schema.model();
    assert_eq!(
        model.types["U"]
            .meta
            .condition
            .as_ref()
            .unwrap()
            .to_string(),
        "all(any(A, not(B)), C > 1)"
    );
    assert_eq!(
        model.types.keys().collect::<Vec<_>>(),
        ["IntWrapper", "QType", "T", "U", "UKind", "UListWrapper"]
    );
    assert!(
        model
            .payload(&model.commands["c"].arguments)
            .variants
            .is_some()
    );
}
