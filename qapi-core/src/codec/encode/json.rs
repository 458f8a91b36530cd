//! From generated types straight to JSON, which is how commands are sent.
//!
//! The path through serde_json writes the same bytes. This one knows that the schema's names need
//! no escaping, which wins back what the `dyn` call for each member costs.

use serde::ser::Error as _;
use serde_json::{Error, Value};

use super::{Output, View, refuse_repeats};
use crate::JsonMap;
use crate::characters::plain_prefix;
use crate::codec::Object;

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

/// Appends a string, by a short cut if nothing in it needs escaping.
#[inline]
pub(crate) fn write_string(buffer: &mut Vec<u8>, text: &str) -> Result<(), Error> {
    if plain_prefix(text.as_bytes(), 0) < text.len() {
        return serde_json::to_writer(buffer, text);
    }
    buffer.push(b'"');
    buffer.extend_from_slice(text.as_bytes());
    buffer.push(b'"');
    Ok(())
}

fn write_value(buffer: &mut Vec<u8>, value: &View<'_>) -> Result<(), Error> {
    match *value {
        View::Str(text) => write_string(buffer, text),
        View::Any(Value::String(text)) => write_string(buffer, text),
        View::Unsigned(number) => serde_json::to_writer(buffer, &number),
        View::Object(object) => write_object(buffer, object),
        _ => serde_json::to_writer(buffer, value),
    }
}

struct JsonOutput<'a> {
    buffer: &'a mut Vec<u8>,
    object: &'a dyn Object,
    outcome: Result<(), Error>,
}

impl JsonOutput<'_> {
    #[inline(always)]
    fn note(&mut self, outcome: Result<(), Error>) {
        if let Err(error) = outcome {
            self.outcome = Err(error);
        }
    }
}

impl Output for JsonOutput<'_> {
    #[inline]
    fn member(&mut self, name: &str, value: &View<'_>) {
        self.buffer.extend_from_slice(b",\"");
        self.buffer.extend_from_slice(name.as_bytes());
        self.buffer.extend_from_slice(b"\":");
        let outcome = write_value(self.buffer, value);
        self.note(outcome);
    }

    fn untyped(&mut self, members: &JsonMap) {
        if let Err(repeat) = refuse_repeats(self.object, members) {
            self.outcome = Err(Error::custom(repeat));
        }
        for (name, value) in members {
            self.buffer.push(b',');
            let outcome = write_string(self.buffer, name);
            self.buffer.push(b':');
            let outcome = outcome.and_then(|()| write_value(self.buffer, &View::Any(value)));
            self.note(outcome);
        }
    }
}
