//! From a tape to generated types.

mod input;
mod members;

use std::cell::{Cell, RefCell};
use std::fmt;

use serde::de::Deserializer;

pub use input::{Input, JsonKind};
pub use members::Members;

use crate::codec::Wire;
use crate::strict::ambient_strictness;
use crate::tape::{self, Cursor, Strictness, Tape, TapeBuf};
use crate::{DecodeError, Message, UnrecognizedMessage};

/// One run of decoding, which keeps its first fault.
struct Decoder<'a> {
    tape: Tape<'a>,
    strictness: Strictness,
    has_failed: Cell<bool>,
    fault: RefCell<Option<DecodeError>>,
}

/// Decodes the value at `cursor` with `read`.
#[inline]
fn run<T>(cursor: Cursor<'_>, read: impl FnOnce(Input<'_>) -> T) -> Result<T, DecodeError> {
    let decoder = Decoder {
        tape: cursor.tape,
        strictness: cursor.strictness,
        has_failed: Cell::new(false),
        fault: RefCell::new(None),
    };
    let value = read(Input {
        decoder: &decoder,
        at: cursor.at,
    });
    match decoder.fault.into_inner() {
        None => Ok(value),
        Some(error) => Err(error),
    }
}

impl Decoder<'_> {
    /// Records a fault in the value at `at`, or in its `member`, unless there is one already.
    #[cold]
    fn fail(&self, at: u32, member: Option<&str>, reason: fmt::Arguments<'_>) {
        if self.has_failed.replace(true) {
            return;
        }
        let mut path = self.tape.path(at);
        if let Some(name) = member {
            tape::push_member(&mut path, name);
        }
        self.fault
            .replace(Some(DecodeError::new(path, reason.to_string())));
    }

    /// Lets the next fault take the place of the one recorded, which it explains.
    fn withdraw_fault(&self) {
        self.has_failed.set(false);
    }

    #[inline]
    fn has_failed(&self) -> bool {
        self.has_failed.get()
    }

    /// Whether to refuse what a newer peer might send.
    #[inline]
    fn is_strict(&self) -> bool {
        self.strictness.is_strict()
    }
}

/// The body of every generated `Deserialize`.
#[inline]
pub fn deserialize<'de, T: Wire, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let read = |cursor: Cursor<'_>| run(cursor, T::decode);
    tape::read_next(
        deserializer,
        &mut TapeBuf::default(),
        ambient_strictness,
        read,
    )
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
    message.decode(|tape| {
        run(tape.root(Strictness::Client), |payload| {
            from_parts(name, payload)
        })
    })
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
