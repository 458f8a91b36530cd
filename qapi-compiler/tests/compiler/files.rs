//! Schema files as people save them.

use crate::{load, load_files, rust};

const CLEAN: &str = "##\n# @Cup:\n#\n# A café's cup.\n#\n# @size: in ml,\n#     at most\n##\n{ 'struct': 'Cup',\n  'data': { 'size': 'int' } } # é\n";

#[test]
fn every_encoding_and_layout_gives_the_same_code() {
    let expected = rust(&load(CLEAN).unwrap());
    assert!(expected.contains("A café's cup."));
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{CLEAN}");
    for (what, bytes) in [
        ("byte-order mark", marked.clone().into_bytes()),
        ("CRLF", CLEAN.replace('\n', "\r\n").into()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        (
            "tabs",
            CLEAN
                .replace("    ", "\t")
                .replace("  ", "\t")
                .replace("# ", "#\t")
                .into(),
        ),
        ("trailing blanks", CLEAN.replace('\n', " \t\n").into()),
        ("no final newline", CLEAN.trim_end().into()),
        ("Latin-1", CLEAN.chars().map(|c| c as u8).collect()),
        (
            "UTF-16LE",
            utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        ),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE without a mark", utf16(CLEAN, u16::to_le_bytes)),
    ] {
        assert_eq!(rust(&load(bytes).unwrap()), expected, "{what}");
    }
}

#[test]
fn a_path_may_have_spaces_and_accents() {
    let files: [(&str, &[u8]); 2] = [
        ("mes schémas/à moi.json", b"{ 'include': 'the cup.json' }"),
        ("mes schémas/the cup.json", CLEAN.as_bytes()),
    ];
    let schema = load_files(&files, &[files[0].0]).unwrap();
    assert_eq!(rust(&schema), rust(&load(CLEAN).unwrap()));
    assert_eq!(schema.files().count(), 2);
}

#[test]
fn a_path_that_is_no_file_names_the_cause() {
    let error = |path| {
        load_files(
            &[("qapi/a.json", b"{ 'include': '../qapi/a.json' }")],
            &[path],
        )
        .map(drop)
        .unwrap_err()
        .to_string()
    };
    assert!(error("qapi").starts_with("cannot read qapi: it is a folder, not a file"));
    assert!(
        error("absent.json").ends_with("the path is relative to the folder of your Cargo.toml")
    );
    assert!(
        error("qapi/a.json").starts_with("qapi/a.json:1:14: qapi/../qapi/a.json includes itself")
    );
    #[cfg(unix)]
    assert!(error("/dev/zero").starts_with("cannot read /dev/zero: it is a device or pipe"));
}
