//! Typed devices, the bundled device data, and bindings from captures.

mod captures;
mod damage;
mod data;
mod plugging;
mod ranges;
mod types;

use qapi_compiler::Error;
use qapi_test_devices as qmp;

const FORMAT_1: &str = include_str!("../../fixtures/format-1.qapi");

/// An error's first line, which has the place and the cause.
fn headline(error: &Error) -> String {
    error.to_string().lines().next().unwrap().to_owned()
}
