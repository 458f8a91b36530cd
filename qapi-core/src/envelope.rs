//! Writes whole messages as bytes. [`Message`](crate::Message) reads them.
//!
//! Each function appends one JSON object to a buffer, in ASCII and with no line ending. On an
//! error the buffer is left as it was.

use std::fmt;

use serde::Serialize;

use crate::characters::is_noncharacter;
use crate::{Command, CommandError, Greeting, Timestamp};

/// A value cannot be sent.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct EncodeError(String);

impl EncodeError {
    #[cold]
    fn from_json(error: serde_json::Error) -> Self {
        Self(error.to_string())
    }
}

impl fmt::Display for EncodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for EncodeError {}

/// How the peer is to schedule a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dispatch {
    /// In order, as `execute`.
    InBand,
    /// Ahead of queued commands, as `exec-oob`.
    OutOfBand,
}

/// Writes a request. Empty `arguments` are left out, and so are those that serialize as null.
///
/// # Errors
///
/// If `arguments` is not an object, and for what QEMU would answer with a parse error, which has
/// no id: a Unicode noncharacter such as U+FFFF and, in a generated type, a repeated member or a
/// float that is not finite.
pub fn write_command<A: Serialize + ?Sized, I: Serialize + ?Sized>(
    buffer: &mut Vec<u8>,
    dispatch: Dispatch,
    name: &str,
    arguments: &A,
    id: Option<&I>,
) -> Result<(), EncodeError> {
    write_message(buffer, Noncharacters::Refuse, |buffer| {
        let opening = match dispatch {
            Dispatch::InBand => "{\"execute\":",
            Dispatch::OutOfBand => "{\"exec-oob\":",
        };
        member(buffer, opening, name)?;
        payload(buffer, ",\"arguments\":", arguments)?;
        id.map_or(Ok(()), |id| member(buffer, ",\"id\":", id))
    })
}

/// The same as [`write_command`], for a command that knows its name.
pub fn write_typed_command<C: Command, I: Serialize + ?Sized>(
    buffer: &mut Vec<u8>,
    dispatch: Dispatch,
    command: &C,
    id: Option<&I>,
) -> Result<(), EncodeError> {
    write_command(buffer, dispatch, C::NAME, command, id)
}

/// Writes a successful reply. `raw_id` is JSON text, as from
/// [`Message::raw_id`](crate::Message::raw_id).
pub fn write_return<T: Serialize + ?Sized>(
    buffer: &mut Vec<u8>,
    value: &T,
    raw_id: Option<&str>,
) -> Result<(), EncodeError> {
    write_reply(buffer, "{\"return\":", value, raw_id)
}

/// Writes a successful reply whose value is JSON text already.
pub(crate) fn write_raw_return(
    buffer: &mut Vec<u8>,
    json: &str,
    raw_id: Option<&str>,
) -> Result<(), EncodeError> {
    write_message(buffer, Noncharacters::Allow, |buffer| {
        let id = raw_id.map_or(["", ""], |id| [",\"id\":", id]);
        for part in ["{\"return\":", json].into_iter().chain(id) {
            buffer.extend_from_slice(part.as_bytes());
        }
        Ok(())
    })
}

/// Writes an error reply. `raw_id` is JSON text.
pub fn write_error(
    buffer: &mut Vec<u8>,
    error: &CommandError,
    raw_id: Option<&str>,
) -> Result<(), EncodeError> {
    write_reply(buffer, "{\"error\":", error, raw_id)
}

/// Writes an event. Empty `data` is left out, as QEMU does.
pub fn write_event<T: Serialize + ?Sized>(
    buffer: &mut Vec<u8>,
    name: &str,
    data: &T,
    timestamp: Timestamp,
) -> Result<(), EncodeError> {
    write_message(buffer, Noncharacters::Allow, |buffer| {
        member(buffer, "{\"timestamp\":", &timestamp)?;
        member(buffer, ",\"event\":", name)?;
        payload(buffer, ",\"data\":", data)
    })
}

/// Writes a greeting.
pub fn write_greeting(buffer: &mut Vec<u8>, greeting: &Greeting) -> Result<(), EncodeError> {
    write_reply(buffer, "{\"QMP\":", greeting, None)
}

fn write_reply<T: Serialize + ?Sized>(
    buffer: &mut Vec<u8>,
    opening: &str,
    value: &T,
    raw_id: Option<&str>,
) -> Result<(), EncodeError> {
    write_message(buffer, Noncharacters::Allow, |buffer| {
        member(buffer, opening, value)?;
        if let Some(id) = raw_id {
            buffer.extend_from_slice(b",\"id\":");
            buffer.extend_from_slice(id.as_bytes());
        }
        Ok(())
    })
}

#[inline(always)]
fn member<T: Serialize + ?Sized>(
    buffer: &mut Vec<u8>,
    key: &str,
    value: &T,
) -> Result<(), EncodeError> {
    buffer.extend_from_slice(key.as_bytes());
    serde_json::to_writer(buffer, value).map_err(EncodeError::from_json)
}

/// Writes a member that must be an object, and takes it back if it is empty.
#[inline(always)]
fn payload<T: Serialize + ?Sized>(
    buffer: &mut Vec<u8>,
    key: &str,
    value: &T,
) -> Result<(), EncodeError> {
    let start = buffer.len();
    member(buffer, key, value)?;
    match &buffer[start + key.len()..] {
        b"{}" | b"null" => buffer.truncate(start),
        [b'{', ..] => {}
        _ => {
            return Err(EncodeError(
                "arguments and event data must be a JSON object".into(),
            ));
        }
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Noncharacters {
    Allow,
    Refuse,
}

#[inline]
fn write_message(
    buffer: &mut Vec<u8>,
    noncharacters: Noncharacters,
    write_members: impl FnOnce(&mut Vec<u8>) -> Result<(), EncodeError>,
) -> Result<(), EncodeError> {
    let start = buffer.len();
    let mut outcome = write_members(buffer);
    if outcome.is_ok() && !buffer[start..].is_ascii() {
        outcome = escape_to_ascii(buffer, start, noncharacters);
    }
    match outcome {
        Ok(()) => buffer.push(b'}'),
        Err(_) => buffer.truncate(start),
    }
    outcome
}

/// JSON has other characters only inside strings, where any of them may be written as an escape.
#[cold]
fn escape_to_ascii(
    buffer: &mut Vec<u8>,
    start: usize,
    noncharacters: Noncharacters,
) -> Result<(), EncodeError> {
    let unescaped = buffer.split_off(start);
    for character in String::from_utf8_lossy(&unescaped).chars() {
        let code = u32::from(character);
        if is_noncharacter(character) && noncharacters == Noncharacters::Refuse {
            return Err(EncodeError(format!(
                "a string holds U+{code:04X}, a noncharacter that QEMU cannot parse"
            )));
        }
        if character.is_ascii() {
            buffer.push(code as u8);
            continue;
        }
        for unit in character.encode_utf16(&mut [0; 2]) {
            buffer.extend_from_slice(format!("\\u{unit:04X}").as_bytes());
        }
    }
    Ok(())
}
