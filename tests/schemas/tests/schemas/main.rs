//! Generated code on small schemas, the macro's errors, and the bundled data.

mod bundled;
mod constructors;
mod formats;
mod introspection;
mod invocation;
mod mapping;
mod scenarios;
mod strict;
mod widening;

use std::fmt::Debug;

use qapi_schema::Message;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

mod small {
    qapi_schema::qapi_schema!("fixtures/mapping.json");
}

/// Decodes `json` in every way that a user can, checks that it comes back the same, and gives it.
fn round_trip<T: Serialize + DeserializeOwned + PartialEq + Debug>(json: &str) -> T {
    let value: Value = serde_json::from_str(json).unwrap();
    let reply = format!(r#"{{"return": {json}}}"#);
    let typed: T = Message::parse(reply.as_bytes()).unwrap().payload().unwrap();
    assert_eq!(serde_json::from_str::<T>(json).unwrap(), typed);
    assert_eq!(
        serde_json::from_reader::<_, T>(json.as_bytes()).unwrap(),
        typed
    );
    assert_eq!(serde_json::from_value::<T>(value.clone()).unwrap(), typed);
    assert_eq!(serde_json::to_value(&typed).unwrap(), value);
    typed
}

/// The error for `json` as a reply, which plain serde_json must give too.
fn refusal<T: DeserializeOwned + Debug>(json: &str) -> String {
    let reply = format!(r#"{{"return": {json}}}"#);
    let error = Message::parse(reply.as_bytes())
        .unwrap()
        .payload::<T>()
        .unwrap_err();
    assert!(
        serde_json::from_str::<T>(json)
            .unwrap_err()
            .to_string()
            .contains(error.reason())
    );
    error.to_string()
}

#[test]
fn compile_errors_are_as_pinned() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
