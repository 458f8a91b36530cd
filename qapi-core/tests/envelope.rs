//! Writing whole messages.

use qapi_core::envelope::{Dispatch, write_command, write_error, write_event};
use qapi_core::{CommandError, Empty, Timestamp};
use serde_json::{Value, json};

fn command(arguments: &Value) -> Result<String, String> {
    let mut buffer = b"kept".to_vec();
    let outcome = write_command(&mut buffer, Dispatch::InBand, "go", arguments, Some(&7));
    let written = String::from_utf8(buffer)
        .unwrap()
        .strip_prefix("kept")
        .unwrap()
        .to_owned();
    assert_eq!(outcome.is_err(), written.is_empty());
    outcome.map(|()| written).map_err(|error| error.to_string())
}

#[test]
fn a_command_is_ascii_and_leaves_out_empty_arguments() {
    assert_eq!(command(&json!({})).unwrap(), r#"{"execute":"go","id":7}"#);
    assert_eq!(
        command(&json!({"a": "é🦀\""})).unwrap(),
        r#"{"execute":"go","arguments":{"a":"\u00E9\uD83E\uDD80\""},"id":7}"#
    );
}

#[test]
fn what_qemu_cannot_parse_is_not_written() {
    assert_eq!(
        command(&json!({"a": "\u{ffff}"})).unwrap_err(),
        "a string holds U+FFFF, a noncharacter that QEMU cannot parse"
    );
    assert_eq!(
        command(&json!([1])).unwrap_err(),
        "arguments and event data must be a JSON object"
    );
}

#[test]
fn replies_echo_the_id_and_events_leave_out_empty_data() {
    let mut buffer = Vec::new();
    write_error(
        &mut buffer,
        &CommandError::generic("no"),
        Some(r#"{"k": [1]}"#),
    )
    .unwrap();
    write_event(
        &mut buffer,
        "STOP",
        &Empty,
        Timestamp {
            seconds: 1,
            microseconds: 2,
        },
    )
    .unwrap();
    let expected = r#"{"error":{"class":"GenericError","desc":"no"},"id":{"k": [1]}}{"timestamp":{"seconds":1,"microseconds":2},"event":"STOP"}"#;
    assert_eq!(String::from_utf8(buffer).unwrap(), expected);
}
