//! Turns a launch's arguments into those that one binary takes.

use std::ffi::OsString;

use qapi_core::JsonMap;
use serde_json::Value;

use super::binary::{Binary, Syntax};
use super::key_value::{self, Style};
use super::{Argument, chardev};
use crate::VmError;

pub(super) fn spell(arguments: &[Argument], binary: Binary) -> Result<Vec<OsString>, VmError> {
    // QEMU creates every `key=value` device before any JSON one. To keep them in order, all devices
    // before the last such plain one must be `key=value` too.
    let last_key_value_device = arguments
        .windows(2)
        .rposition(|pair| option_name(&pair[0]) == Some("device") && is_key_value(&pair[1]));

    let mut words: Vec<OsString> = Vec::new();
    for (index, argument) in arguments.iter().enumerate() {
        let before = index.checked_sub(1);
        let name = before.and_then(|before| option_name(&arguments[before]));
        let must_be_flat = name == Some("device") && before < last_key_value_device;
        let value = match argument {
            Argument::Typed(value) => value.clone(),
            Argument::Plain(word) if must_be_flat && !is_key_value(argument) => {
                let parsed = serde_json::from_slice(word.as_encoded_bytes());
                parsed.map_err(|error| format!("{error}, in {word:?}"))
            }
            Argument::Plain(_) if option_name(argument) == Some("daemonize") => {
                let reason = "the process would be lost from view; use `Launch::detached`";
                return Err(refusal("-daemonize", reason.into()));
            }
            Argument::Plain(word) => {
                words.push(word.clone());
                continue;
            }
        };

        let option = words.pop().unwrap_or_default();
        let refuse = |reason| refusal(&option.to_string_lossy(), reason);
        let name = name.ok_or_else(|| refuse("an option's name begins with a dash".into()))?;
        let text = value.and_then(|value| spell_value(name, value, binary, must_be_flat));
        let dashes = if binary.is_storage_daemon { "--" } else { "-" };
        words.extend([format!("{dashes}{name}"), text.map_err(refuse)?].map(OsString::from));
    }
    Ok(words)
}

fn refusal(option: &str, reason: String) -> VmError {
    let option = option.into();
    VmError::Option { option, reason }
}

/// QEMU takes an option with one dash or two.
fn option_name(argument: &Argument) -> Option<&str> {
    let Argument::Plain(word) = argument else {
        return None;
    };
    let name = word.to_str()?.strip_prefix('-')?;
    Some(name.strip_prefix('-').unwrap_or(name))
}

fn is_key_value(argument: &Argument) -> bool {
    match argument {
        Argument::Plain(word) => !word.as_encoded_bytes().starts_with(b"{"),
        Argument::Typed(value) => !matches!(value, Ok(Value::Object(_))),
    }
}

fn spell_value(
    option: &str,
    value: Value,
    binary: Binary,
    must_be_flat: bool,
) -> Result<String, String> {
    let Value::Object(members) = value else {
        return spell_word(&value);
    };
    let members = in_command_line_shape(option, members)?;
    let as_pairs = |style| {
        key_value::write(&members, style)
            .map_err(|part| format!("the command line of {binary} cannot express {part}"))
    };
    let as_json = || Value::Object(members.clone()).to_string();
    match binary.syntax(option) {
        Syntax::Json if must_be_flat => key_value::write(&members, Style::Flat).map_err(|part| {
            format!(
                "{part} needs JSON, and QEMU would create a JSON device after the plain `-device` \
                 that follows it; put that one first, or pass it to `Launch::option`"
            )
        }),
        Syntax::Json => Ok(as_json()),
        Syntax::FlatJson if must_be_flat => as_pairs(Style::Flat),
        Syntax::FlatJson => as_pairs(Style::Flat).map(|_| as_json()),
        Syntax::KeyValue(style) => as_pairs(style),
        Syntax::Lacking(first) => Err(format!(
            "it takes a typed value from QEMU {first}, and this is {binary}"
        )),
    }
}

/// A value that is no object, such as an enum's.
fn spell_word(value: &Value) -> Result<String, String> {
    match key_value::scalar(value) {
        Some(word) if !word.contains([',', '=']) && !word.starts_with('{') => Ok(word),
        Some(text) => Err(format!(
            "QEMU would read {text:?} as syntax; pass it to `Launch::args` if that is meant, and \
             else as a member of an object"
        )),
        None => Err(format!("{value} is neither an object nor a single word")),
    }
}

/// Most options take what their QMP command takes. These three do not.
fn in_command_line_shape(option: &str, mut members: JsonMap) -> Result<JsonMap, String> {
    match option {
        "chardev" => return chardev::in_command_line_shape(members),
        // Up to QEMU 5.2, `object-add` has the properties in a member of their own.
        "object" => lift(&mut members, "props"),
        "nbd-server" => {
            if let Some(Value::Object(address)) = members.get_mut("addr") {
                lift(address, "data");
            }
        }
        _ => {}
    }
    Ok(members)
}

/// Replaces the member `key`, if it is an object, with that object's members.
pub(super) fn lift(members: &mut JsonMap, key: &str) {
    if let Some(Value::Object(inner)) = members.get_mut(key) {
        let inner = std::mem::take(inner);
        members.remove(key);
        members.extend(inner);
    }
}
