//! `Message`: classifying, and decoding to types that are not generated.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use qapi_core::{
    CommandError, Empty, ErrorClass, Greeting, MAX_MESSAGE_DEPTH, MAX_PAYLOAD_DEPTH, Message,
    MessageKind, ParseErrorKind, Timestamp, Version,
};
use serde_derive::Deserialize;
use serde_json::{Value, json};

fn parse(text: &str) -> Message<'_> {
    Message::parse(text.as_bytes()).unwrap()
}

fn refusal(text: impl AsRef<[u8]>) -> (ParseErrorKind, String) {
    let error = Message::parse(text.as_ref()).unwrap_err();
    (error.kind(), error.to_string())
}

fn runner() -> TestRunner {
    let config = Config {
        cases: 2000,
        failure_persistence: None,
        ..Config::default()
    };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

#[test]
fn each_kind_is_told_by_its_members_in_any_order() {
    for (text, kind, name, payload) in [
        (
            r#"{"QMP": {"a": 1}}"#,
            MessageKind::Greeting,
            None,
            r#"{"a": 1}"#,
        ),
        (
            r#"{"arguments": {"a": 1}, "execute": "go"}"#,
            MessageKind::Execute,
            Some("go"),
            r#"{"a": 1}"#,
        ),
        (
            r#"{"exec-oob": "g\u006f"}"#,
            MessageKind::ExecOob,
            Some("go"),
            "{}",
        ),
        (
            r#"{"return": null, "new": 1}"#,
            MessageKind::Return,
            None,
            "null",
        ),
        (r#"{"id": 1, "error": {}}"#, MessageKind::Error, None, "{}"),
        (
            "\r\n{\r\n \"data\" : [ ] ,\r\n\t\"event\": \"E\"\r\n}\r\n",
            MessageKind::Event,
            Some("E"),
            "[ ]",
        ),
    ] {
        let message = parse(text).into_owned();
        assert_eq!(
            (message.kind(), message.name(), message.raw_payload()),
            (kind, name, payload)
        );
    }
}

#[test]
fn the_envelope_is_readable() {
    let message = parse(
        r#"{"timestamp": {"seconds": -1, "microseconds": -1}, "x": [{}], "event": "E", "id": null}"#,
    );
    assert_eq!(
        message.timestamp(),
        Some(Timestamp {
            seconds: -1,
            microseconds: -1
        })
    );
    assert_eq!(message.timestamp().unwrap().to_system_time(), None);
    assert_eq!(
        (message.raw_id(), message.id::<u64>()),
        (Some("null"), None)
    );
    assert_eq!(
        message.member_names().collect::<Vec<_>>(),
        ["timestamp", "x", "event", "id"]
    );
    assert_eq!(message.payload(), Ok(Empty));
    assert_eq!(parse(r#"{"return": 1}"#).raw_id(), None);
}

#[test]
fn greetings_and_errors_are_typed() {
    let text = r#"{"QMP": {"version": {"qemu": {"micro": 2, "minor": 0, "major": 10}, "package": "p"}, "capabilities": ["oob"]}}"#;
    let greeting: Greeting = parse(text).payload().unwrap();
    assert_eq!(
        (
            greeting.version,
            &*greeting.package,
            &greeting.capabilities[..]
        ),
        (Version::new(10, 0, 2), "p", &["oob".to_owned()][..])
    );
    let error = parse(r#"{"error": {"desc": "d", "class": "KVMMissingCap"}}"#).payload();
    assert_eq!(error, Ok(CommandError::new(ErrorClass::KvmMissingCap, "d")));
}

#[test]
fn a_greeting_that_names_no_qemu_has_version_zero() {
    for version in [r#""version": {"other": {"major": 2}},"#, ""] {
        let text = format!(r#"{{"QMP": {{{version} "capabilities": []}}}}"#);
        assert_eq!(parse(&text).payload(), Ok(Greeting::default()));
    }
}

#[test]
fn a_version_is_two_or_three_numbers() {
    let version = Version::new(10, 0, 2);
    assert_eq!(version.to_string().parse(), Ok(version));
    for text in [
        "",
        "10",
        "10.",
        "1.2.3.4",
        "v10.0",
        "+1.0",
        "1.-0",
        " 1.0",
        "1.4294967296",
    ] {
        let error = text.parse::<Version>().unwrap_err().to_string();
        assert_eq!(
            error,
            format!("expected a version such as 10.0.2, found {text:?}")
        );
    }
}

#[test]
fn what_is_no_message_is_refused_with_the_cause() {
    assert_eq!(
        refusal(r#"{"return": [1,]}"#),
        (
            ParseErrorKind::Syntax,
            "invalid JSON at byte 14: expected a value".into()
        )
    );
    assert_eq!(
        refusal(b"{\"return\": \"\xff\"}").1,
        "invalid JSON at byte 12: expected UTF-8"
    );
    for text in [
        "",
        "{",
        r#"{"return": 1} x"#,
        r#"{"return": 1, "return": 2}"#,
        r#"{"return": "\ud800"}"#,
    ] {
        assert_eq!(refusal(text).0, ParseErrorKind::Syntax, "{text}");
    }
    assert_eq!(refusal("[1]").0, ParseErrorKind::NotAnObject);
    for text in [
        "{}",
        r#"{"execute": 1}"#,
        r#"{"return": 1, "error": {}}"#,
        r#"{"execute": "a", "exec-oob": "a"}"#,
    ] {
        assert_eq!(refusal(text).0, ParseErrorKind::Unclassified, "{text}");
    }
    assert_eq!(
        Message::parse(br#"{"id": [1]}"#).unwrap_err().raw_id(),
        Some("[1]")
    );
}

#[test]
fn nesting_is_limited() {
    let nested = |depth| {
        format!(
            r#"{{"return": {}{}}}"#,
            "[".repeat(depth),
            "]".repeat(depth)
        )
    };
    assert!(parse(&nested(MAX_PAYLOAD_DEPTH)).payload::<Value>().is_ok());
    let error = parse(&nested(MAX_MESSAGE_DEPTH - 1))
        .payload::<Value>()
        .unwrap_err();
    assert_eq!(error.to_string(), "nested more than 256 levels deep");
    assert_eq!(
        refusal(nested(MAX_MESSAGE_DEPTH)).0,
        ParseErrorKind::TooDeep
    );
    assert_eq!(refusal("[".repeat(1 << 22)).0, ParseErrorKind::TooDeep);
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(crate = "serde_full", rename_all = "kebab-case")]
enum Mode {
    Fast,
    Limited(u8),
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(crate = "serde_full")]
struct Derived<'a> {
    name: &'a str,
    modes: Vec<Mode>,
    pair: Option<(i8, f64)>,
    ports: Option<BTreeMap<u16, bool>>,
    version: Option<Version>,
}

#[test]
fn a_derived_type_decodes_and_its_errors_have_paths() {
    let message = parse(
        r#"{"return": {"name": "n", "modes": ["fast", {"limited": 2}], "pair": [-1, 2], "ports": {"80": true}, "new": 1}}"#,
    );
    let ports = Some([(80, true)].into());
    let expected = Derived {
        name: "n",
        modes: vec![Mode::Fast, Mode::Limited(2)],
        pair: Some((-1, 2.0)),
        ports,
        version: None,
    };
    assert_eq!(message.payload(), Ok(expected));
    assert_eq!(
        message
            .payload_strict::<Derived<'_>>()
            .unwrap_err()
            .to_string(),
        "at `new`: unknown member"
    );

    for (members, path) in [
        (r#""modes": ["fast", {"limited": 256}]"#, "modes[1].limited"),
        (r#""modes": [], "pair": [1, 2, 3]"#, "pair"),
        (r#""modes": [], "ports": {"1": true, "01": false}"#, "ports"),
        (
            r#""modes": [], "version": {"major": 1, "minor": 2}"#,
            "version.micro",
        ),
    ] {
        let text = format!(r#"{{"execute": "go", "arguments": {{"name": "n", {members}}}}}"#);
        let error = parse(&text).payload::<Derived<'_>>().unwrap_err();
        assert_eq!((error.command(), error.path()), (Some("go"), path));
    }
}

fn any_json() -> impl Strategy<Value = Value> {
    let scalar = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<u64>().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        (-9..9).prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        "(?s).{0,20}".prop_map(Value::from),
    ];
    scalar.prop_recursive(4, 30, 5, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..5).prop_map(Value::from),
            prop::collection::btree_map("(?s).{0,4}", inner, 0..5)
                .prop_map(|members| json!(members)),
        ]
    })
}

#[test]
fn any_json_comes_out_as_it_went_in() {
    let check = |value: Value| {
        let mut escaped = Vec::new();
        qapi_core::envelope::write_return(&mut escaped, &value, None).unwrap();
        prop_assert!(escaped.is_ascii());
        let message = json!({"return": value});
        for text in [
            escaped,
            message.to_string().into(),
            format!("{message:#}").into(),
        ] {
            prop_assert_eq!(
                &Message::parse(&text).unwrap().payload::<Value>().unwrap(),
                &value
            );
        }
        Ok(())
    };
    runner().run(&any_json(), check).unwrap();
}

#[test]
fn text_is_valid_exactly_when_serde_json_says_so() {
    let pieces = [
        "[",
        "]",
        "{\"k\":",
        "}",
        ",",
        "\"",
        "\\",
        "\\u",
        "d83e",
        "\\udd80",
        "0",
        "1",
        "-",
        ".",
        "e",
        "+",
        "true",
        "nul",
        " ",
        "\n",
        "\0",
        "é",
        "\"abcdefgh\"",
        "18446744073709551616",
    ];
    let check = |chosen: Vec<&str>| {
        let text = format!("{{\"return\":[{}]}}", chosen.concat());
        prop_assert_eq!(
            Message::parse(text.as_bytes()).is_ok_and(|it| it.payload::<Value>().is_ok()),
            serde_json::from_str::<Value>(&text).is_ok(),
            "{}",
            text
        );
        Ok(())
    };
    runner()
        .run(
            &prop::collection::vec(prop::sample::select(pieces.to_vec()), 0..6),
            check,
        )
        .unwrap();
}
