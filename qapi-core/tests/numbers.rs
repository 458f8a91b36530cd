//! Numbers that peers spell in unusual ways.

use qapi_core::{DecodeError, Message, MessageKind, ParseErrorKind, Timestamp};
use serde_json::{Value, json};

/// Reads `number` as an `i64`, both through serde and as generated types do.
fn read_integer(number: &str, is_server: bool) -> Option<i64> {
    let text = format!(r#"{{"return": [{number}, {{"seconds": {number}, "microseconds": 0}}]}}"#);
    let message = Message::parse(text.as_bytes()).unwrap();
    type Pair<A, B> = Result<(A, B), qapi_core::DecodeError>;
    let (plain, generated): (Pair<i64, Value>, Pair<Value, Timestamp>) = if is_server {
        (message.payload_strict(), message.payload_strict())
    } else {
        (message.payload(), message.payload())
    };
    let plain = plain.ok().map(|pair| pair.0);
    assert_eq!(generated.ok().map(|pair| pair.1.seconds), plain, "{number}");
    plain
}

fn returned(number: &str) -> Message<'static> {
    let text = format!(r#"{{"return": {number}}}"#);
    Message::parse(text.as_bytes()).unwrap().into_owned()
}

#[test]
fn a_client_reads_a_whole_number_however_it_is_spelt_and_a_server_does_not() {
    for (number, value) in [
        ("3.87545512533931e+15", 3_875_455_125_339_310),
        ("1.0", 1),
        ("-12.500E2", -1250),
        ("1000e-3", 1),
        ("0.07e2", 7),
        ("-0.0", 0),
        ("0e999", 0),
        ("-9223372036854775808.0", i64::MIN),
    ] {
        assert_eq!(read_integer(number, false), Some(value), "{number}");
        assert_eq!(read_integer(number, true), None, "{number}");
    }
    assert_eq!(returned("1e19").payload(), Ok(10_u64.pow(19)));
    assert_eq!(returned("1.0").payload(), Ok(json!(1.0)));
}

#[test]
fn a_number_that_is_not_exactly_an_integer_is_never_rounded_to_one() {
    for number in [
        "1.5",
        "1e-999",
        "1.00000000000000000001",
        "9007199254740993.0",
        "1.2345678901234568e18",
        "9223372036854775808.0",
        "-9223372036854775809",
        "1e300",
    ] {
        assert_eq!(read_integer(number, false), None, "{number}");
    }
    assert!(returned("18446744073709551616").payload::<u64>().is_err());
    assert!(returned("2.56e2").payload::<u8>().is_err());
}

const NOT_FINITE: [&str; 8] = [
    "inf",
    "-inf",
    "nan",
    "-nan",
    "Infinity",
    "-Infinity",
    "NaN",
    "1e999",
];

#[test]
fn a_number_that_is_not_finite_fails_only_the_payload() {
    let path = |outcome: Result<Value, DecodeError>| outcome.unwrap_err().path().to_owned();
    for number in NOT_FINITE {
        let text = format!(r#"{{"return": {{"ram": [0, {{"mbps": {number}}}]}}, "id": 7}}"#);
        let reply = Message::parse(text.as_bytes()).unwrap();
        assert_eq!((reply.kind(), reply.id()), (MessageKind::Return, Some(7)));
        assert_eq!(path(reply.payload()), "ram[1].mbps");
        assert_eq!(path(returned(number).payload()), "");

        let text = format!(r#"{{"data": {{"rate": {number}}}, "event": "E"}}"#);
        let event = Message::parse(text.as_bytes()).unwrap();
        assert_eq!((event.name(), &*path(event.payload())), (Some("E"), "rate"));
    }
}

#[test]
fn a_request_or_an_id_that_is_not_finite_is_refused() {
    for number in NOT_FINITE.into_iter().chain(["infinite", "-", "-null"]) {
        for text in [
            format!(r#"{{"execute": "go", "arguments": {{"rate": {number}}}}}"#),
            format!(r#"{{"return": {{}}, "id": {number}}}"#),
        ] {
            let error = Message::parse(text.as_bytes()).unwrap_err();
            assert_eq!(error.kind(), ParseErrorKind::Syntax, "{text}");
        }
    }
}
