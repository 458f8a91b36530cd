//! Captures that an editor has saved, and captures that have come to harm.

use qapi_compiler::{Error, Options, Schema};

use crate::{FORMAT_1, headline};

fn load(bytes: impl AsRef<[u8]>) -> Result<String, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.qapi"), bytes).unwrap();
    let schema = Schema::load_versions(folder.path(), &["a.qapi"], None)?;
    Ok(schema.to_rust("::qapi_schema", &Options::default()))
}

#[test]
fn line_ends_encodings_and_spacing_change_nothing() {
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        let text = format!("\u{feff}{}", FORMAT_1.replace('\n', "\r\n"));
        Vec::from_iter(text.encode_utf16().flat_map(unit))
    };
    let texts = [
        FORMAT_1.replace('\n', "\r\n"),
        FORMAT_1.replace('\n', "\r"),
        FORMAT_1.replace('\n', " \n"),
        FORMAT_1.replace("\n  ", "\n\t"),
        FORMAT_1.replace("\n\n", "\n"),
        FORMAT_1.trim_end().to_owned(),
        format!("\u{feff}{FORMAT_1}\n\n"),
        format!("\n{FORMAT_1}"),
    ];
    let encodings = [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)];
    let expected = load(FORMAT_1).unwrap();
    for bytes in texts.map(String::into_bytes).into_iter().chain(encodings) {
        assert!(load(&bytes).unwrap() == expected, "{bytes:?}");
    }
}

#[test]
fn a_capture_that_is_cut_anywhere_is_refused() {
    for length in 0..FORMAT_1.trim_end().len() {
        let rest = &FORMAT_1[..length];
        let line = rest.trim_end().lines().count().max(1);
        let error = headline(&load(rest).unwrap_err());
        assert!(error.starts_with(&format!("a.qapi:{line}:")), "{error}");
        assert!(
            error.ends_with("cut short: its last line must be `end`"),
            "{error}"
        );
    }
}

#[test]
fn a_later_format_is_refused_before_anything_in_it_is_read() {
    assert_eq!(
        headline(&load("qapi-capture 2\nwho knows").unwrap_err()),
        "a.qapi:1:1: the capture is in format 2, and this version reads format 1"
    );
}

#[test]
fn damage_is_reported_with_its_place_and_cause() {
    for (good, bad, place, cause) in [
        (
            "capture 1",
            "capture one",
            "1:1",
            "expected the line `qapi-capture 1`",
        ),
        ("qemu 9.1.2", "qemu 9.1", "3:1", "unexpected \"9.1\""),
        ("2 qmp", "2 hmp", "3:1", "unexpected \"hmp\""),
        (
            "qemu 9.1.2 qmp target=x86_64",
            "",
            "5:1",
            "a line such as `qemu 10.0.2 qmp`",
        ),
        ("allow-oob", "allow-all", "5:1", "unexpected \"allow-all\""),
        ("  driver str", "  driver", "9:3", "a word is missing"),
        (
            "command wipe",
            "<<<<<<< HEAD",
            "15:1",
            "unexpected \"<<<<<<<\"",
        ),
        (
            "command wipe",
            "command query-name",
            "15:1",
            "this name is defined twice",
        ),
        ("data=Solid", "data=Kind", "17:1", "but is not an object"),
        ("*owner", "*name", "25:3", "'name' is given twice"),
        (
            "enum OnOffAuto",
            "enum str",
            "27:1",
            "'str' is a built-in type",
        ),
        (
            "kind Kind",
            "kind Gone",
            "36:1",
            "the type 'Gone' is missing",
        ),
        (" tag=kind", "", "36:1", "the union has no `tag=`"),
        (
            "|3d Solid",
            "|4d Solid",
            "38:3",
            "'4d' is not a value of the enum 'Kind'",
        ),
        (
            "volume size",
            "vol\u{0}me size",
            "41:3",
            "unexpected \"vol\\0me\"",
        ),
        ("3d,pen", "3d\"pen", "43:1", "unexpected \"3d\\\"pen\""),
        ("extra bool", "driver bool", "45:3", "unexpected \"driver\""),
        (
            "ink_level",
            "ink-level",
            "47:3",
            "the property 'ink-level' is listed twice",
        ),
        ("[Solid]", "[Gone]", "49:3", "the type 'Gone' is missing"),
        (
            "device usb-tablet",
            "device 3d,pen",
            "53:1",
            "this device is listed twice",
        ),
        (
            "\nend\n",
            "\nend\nqapi-capture 1\n",
            "58:1",
            "text follows `end`",
        ),
    ] {
        let error = headline(&load(FORMAT_1.replace(good, bad)).unwrap_err());
        let is_right = error.starts_with(&format!("a.qapi:{place}: ")) && error.ends_with(cause);
        assert!(is_right, "{bad}: {error}");
    }
}
