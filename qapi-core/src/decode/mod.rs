//! From a tape to generated types.

mod error;
mod input;
mod members;

use std::cell::OnceCell;

use serde::de::{Deserializer, Error};

pub use error::DecodeError;
pub use input::{Input, JsonKind};
pub use members::Members;

use crate::tape::{self, Source, Tape, TapeBuf};
use crate::wire::Wire;
use crate::{Message, UnrecognizedMessage};

/// One run of decoding, which keeps its first fault.
pub(crate) struct Decoder<'a> {
    tape: Tape<'a>,
    /// Whether to refuse what a newer peer might send.
    strict: bool,
    fault: OnceCell<DecodeError>,
}

impl<'a> Decoder<'a> {
    #[inline]
    pub fn new(tape: Tape<'a>, strict: bool) -> Self {
        Self {
            tape,
            strict,
            fault: OnceCell::new(),
        }
    }

    /// Decodes the value at `at` with `read`.
    #[inline]
    pub fn run<T>(self, at: u32, read: impl FnOnce(Input<'_>) -> T) -> Result<T, DecodeError> {
        let value = read(Input { decoder: &self, at });
        match self.fault.into_inner() {
            None => Ok(value),
            Some(error) => Err(error),
        }
    }

    /// Records a fault in the value at `at`, or in its `member`.
    #[cold]
    fn fail(&self, at: u32, member: Option<&str>, reason: std::fmt::Arguments<'_>) {
        self.fault.get_or_init(|| {
            let mut path = self.tape.path(at);
            if let Some(name) = member {
                tape::push_member(&mut path, name);
            }
            DecodeError::new(path, reason.to_string())
        });
    }

    #[inline]
    fn has_failed(&self) -> bool {
        self.fault.get().is_some()
    }
}

/// The body of every generated `Deserialize`.
#[inline]
pub fn deserialize<'de, T: Wire, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let mut buffer = TapeBuf::default();
    let (tape, at, strict, is_lent) = match tape::capture(deserializer, &mut buffer)? {
        Source::Lent { tape, at, strict } => (tape, at, strict, true),
        Source::Copied => (buffer.value("", 0), 0, false, false),
    };
    let decoded = Decoder::new(tape, strict).run(at, T::decode);
    decoded.map_err(|error| {
        if is_lent {
            tape::relay(&error)
        } else {
            Error::custom(error)
        }
    })
}

/// Decodes an `AnyCommand` or `AnyEvent` from a message, through its `from_parts`.
pub fn any_message<T>(
    message: &Message<'_>,
    from_parts: fn(&str, Input<'_>) -> T,
) -> Result<T, DecodeError> {
    let Some(name) = message.name() else {
        let reason = "the message is neither a command nor an event".to_owned();
        return Err(DecodeError::new(String::new(), reason));
    };
    message.decode(|tape| Decoder::new(tape, false).run(0, |payload| from_parts(name, payload)))
}

/// Like [`any_message`], but keeps an event that does not match its schema.
pub fn any_event<T>(
    message: &Message<'_>,
    from_parts: fn(&str, Input<'_>) -> T,
    unrecognized: fn(UnrecognizedMessage) -> T,
) -> Result<T, DecodeError> {
    let raw = |name: &str, payload: Input<'_>| payload.unrecognized_message(name);
    any_message(message, from_parts).or_else(|_| any_message(message, raw).map(unrecognized))
}
