//! One QMP message, decoded in two phases.

mod error;
mod scan;

use std::borrow::Cow;
use std::fmt;
use std::num::NonZeroU32;

use serde::Deserialize;

pub use error::{ParseError, ParseErrorKind};

use crate::tape::{self, Strictness, Tape, TapeBuf};
use crate::{DecodeError, MAX_PAYLOAD_DEPTH, Timestamp};

/// What a [`Message`] is, as told by its members.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MessageKind {
    /// A server's first message. Its payload is a [`Greeting`](crate::Greeting).
    Greeting,
    /// A request. Its payload is the arguments.
    Execute,
    /// An out-of-band request. Its payload is the arguments.
    ExecOob,
    /// A successful reply. Its payload is the return value.
    Return,
    /// An error reply. Its payload is a [`CommandError`](crate::CommandError).
    Error,
    /// An event. Its payload is the data.
    Event,
}

/// Any message in either direction, with its payload not decoded yet.
///
/// A reply does not say what type it holds, so decoding has two phases: [`parse`](Self::parse)
/// tells the kind, name and id, and [`payload`](Self::payload) decodes the rest once the type is
/// known. The text is scanned only once.
///
/// `Debug` leaves out the payload, which may hold passwords.
#[derive(Clone)]
pub struct Message<'a> {
    text: Cow<'a, str>,
    /// The envelope's keys and values in turn, up to `members_end`.
    tape: TapeBuf,
    members_end: u32,
    kind: MessageKind,
    name: Place,
    payload: Place,
    id: Place,
    timestamp: Place,
}

/// Where the value of one of the envelope's members lies. The default is an absent member.
#[derive(Clone, Copy, Default)]
struct Place {
    token: u32,
    start: u32,
    end: u32,
    depth: u32,
    /// The token of the first number in the value that is not finite.
    non_finite: Option<NonZeroU32>,
}

impl Place {
    #[inline]
    fn is_present(self) -> bool {
        self.end != 0
    }

    #[inline]
    fn text(self, message: &str) -> Option<&str> {
        let text = message.get(self.start as usize..self.end as usize);
        text.filter(|_| self.is_present())
    }
}

impl<'a> Message<'a> {
    /// Checks that `bytes` are one JSON object, and classifies it. Unknown members are allowed.
    ///
    /// QEMU can print a float as `inf` or `nan`, which is not JSON. A reply or event that holds one
    /// is accepted here, so that its name and id are known, and [`payload`](Self::payload) fails.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, ParseError> {
        scan::scan(bytes)
    }

    /// The same message with a copy of the text, so that it outlives the buffer.
    pub fn into_owned(self) -> Message<'static> {
        Message {
            text: Cow::Owned(self.text.into_owned()),
            ..self
        }
    }

    /// What the message is.
    #[inline]
    pub fn kind(&self) -> MessageKind {
        self.kind
    }

    /// The name of the command or event.
    #[inline]
    pub fn name(&self) -> Option<&str> {
        let tape = self.tape.value(&self.text, self.name.token);
        tape.string(tape.token(0))
            .filter(|_| self.name.is_present())
    }

    /// The `id` as JSON text.
    #[inline]
    pub fn raw_id(&self) -> Option<&str> {
        self.id.text(&self.text)
    }

    /// The `id`, if there is one and it is a `T`.
    pub fn id<'m, T: Deserialize<'m>>(&'m self) -> Option<T> {
        self.member(self.id)
    }

    /// The time of an event, if it has a valid one.
    pub fn timestamp(&self) -> Option<Timestamp> {
        self.member(self.timestamp)
    }

    /// The names of all the envelope's members, known or not, in order.
    pub fn member_names(&self) -> impl Iterator<Item = &str> {
        let tape = self.tape.value(&self.text, 0);
        let values =
            std::iter::successors(Some(1), move |&at| Some(at + tape.token(at).span() + 1));
        values
            .take_while(|&at| at < self.members_end)
            .map(move |at| tape.key(at))
    }

    /// Decodes the payload: see [`MessageKind`]. Missing `arguments` or `data` count as `{}`.
    ///
    /// Generated types skip unknown members and keep unknown enum values and tags, as a client of
    /// a newer peer needs. Any other `Deserialize` type works too. An integer may be spelt as a
    /// float, such as `1e3`, if a 64-bit float holds it exactly. For integers past 64 bits and
    /// serde_json's `RawValue`, use [`raw_payload`](Self::raw_payload).
    #[inline]
    pub fn payload<'m, T: Deserialize<'m>>(&'m self) -> Result<T, DecodeError> {
        self.decode(|tape| tape::to_type(tape.root(Strictness::Client)))
    }

    /// Decodes the payload as QEMU does: unknown members, enum values and tags are errors, and so
    /// is an integer that is spelt as a float.
    pub fn payload_strict<'m, T: Deserialize<'m>>(&'m self) -> Result<T, DecodeError> {
        self.decode(|tape| tape::to_type(tape.root(Strictness::Server)))
    }

    /// The payload as JSON text.
    pub fn raw_payload(&self) -> &str {
        self.payload.text(&self.text).unwrap_or("{}")
    }

    /// The whole message as it came.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Runs `read` on the payload's tape, and names this message in its error.
    #[inline]
    pub(crate) fn decode<'m, T>(
        &'m self,
        read: impl FnOnce(Tape<'m>) -> Result<T, DecodeError>,
    ) -> Result<T, DecodeError> {
        self.tape_of(self.payload)
            .and_then(read)
            .map_err(|error| match self.name() {
                Some(name) => error.in_command(name),
                None => error,
            })
    }

    #[inline]
    fn tape_of(&self, place: Place) -> Result<Tape<'_>, DecodeError> {
        if place.depth as usize > MAX_PAYLOAD_DEPTH {
            return Err(tape::too_deep());
        }
        let tape = self.tape.value(&self.text, place.token);
        if let Some(token) = place.non_finite {
            let path = tape.path(token.get() - place.token);
            let reason = "the number is infinite or NaN, which JSON cannot hold";
            return Err(DecodeError::new(path, reason.to_owned()));
        }
        Ok(tape)
    }

    fn member<'m, T: Deserialize<'m>>(&'m self, place: Place) -> Option<T> {
        if !place.is_present() {
            return None;
        }
        tape::to_type(self.tape_of(place).ok()?.root(Strictness::Client)).ok()
    }
}

impl fmt::Debug for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Message")
            .field("kind", &self.kind)
            .field("name", &self.name())
            .field("id", &self.raw_id())
            .finish_non_exhaustive()
    }
}
