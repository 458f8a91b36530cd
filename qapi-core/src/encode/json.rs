//! From generated types straight to JSON, which is how commands are sent.
//!
//! Unlike serde_json, this knows that the schema's names need no escaping.

use serde::Serialize;
use serde::ser::Error as _;
use serde_json::Error;

use super::{Output, View, refuse_repeats};
use crate::JsonMap;
use crate::wire::Object;

/// Appends `object` to `buffer`.
pub(crate) fn write_object(buffer: &mut Vec<u8>, object: &dyn Object) -> Result<(), Error> {
    let start = buffer.len();
    let mut output = JsonOutput {
        buffer,
        object,
        outcome: Ok(()),
    };
    object.write(&mut output);
    output.outcome?;
    // Each member was written after a comma, and the first of those becomes the brace.
    match buffer.get_mut(start) {
        Some(first) => *first = b'{',
        None => buffer.push(b'{'),
    }
    buffer.push(b'}');
    Ok(())
}

#[inline]
fn write_value(buffer: &mut Vec<u8>, value: &View<'_>) -> Result<(), Error> {
    // Folding, unlike `any`, has no early exit and so is vectorised.
    let needs_escape = |found, byte| found | (byte < 0x20) | (byte == b'"') | (byte == b'\\');
    match *value {
        View::Str(text) if !text.bytes().fold(false, needs_escape) => {
            buffer.push(b'"');
            buffer.extend_from_slice(text.as_bytes());
            buffer.push(b'"');
            Ok(())
        }
        View::Object(object) => write_object(buffer, object),
        _ => value.serialize(&mut serde_json::Serializer::new(buffer)),
    }
}

struct JsonOutput<'a> {
    buffer: &'a mut Vec<u8>,
    object: &'a dyn Object,
    outcome: Result<(), Error>,
}

impl JsonOutput<'_> {
    #[inline]
    fn note(&mut self, outcome: Result<(), Error>) {
        if outcome.is_err() && self.outcome.is_ok() {
            self.outcome = outcome;
        }
    }
}

impl Output for JsonOutput<'_> {
    #[inline]
    fn member(&mut self, name: &str, value: View<'_>) {
        if matches!(value, View::Absent) {
            return;
        }
        self.buffer.extend_from_slice(b",\"");
        self.buffer.extend_from_slice(name.as_bytes());
        self.buffer.extend_from_slice(b"\":");
        let outcome = write_value(self.buffer, &value);
        self.note(outcome);
    }

    fn untyped(&mut self, members: &JsonMap) {
        self.note(refuse_repeats(self.object, members).map_err(Error::custom));
        for (name, value) in members {
            self.buffer.push(b',');
            let outcome = write_value(self.buffer, &View::Str(name));
            self.buffer.push(b':');
            let outcome = outcome.and_then(|()| {
                write_value(
                    self.buffer,
                    &value.as_str().map_or(View::Any(value), View::Str),
                )
            });
            self.note(outcome);
        }
    }
}
