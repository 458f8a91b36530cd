//! A command, encoded and ready to send.

use std::borrow::Cow;
#[cfg(unix)]
use std::os::fd::OwnedFd;

use qapi_core::envelope::{self, Dispatch};
use qapi_core::{Command, EncodeError, OobCommand};
use serde_json::Value;

use super::ids::{self, CallId, IdStyle};
use crate::Error;

#[cfg(not(unix))]
type OwnedFd = std::convert::Infallible;

/// The guest agent's commands with `'success-response': false`, for calls made by name.
const SILENT_COMMANDS: [&str; 4] = [
    "guest-shutdown",
    "guest-suspend-disk",
    "guest-suspend-hybrid",
    "guest-suspend-ram",
];

pub(crate) struct Request {
    pub(crate) id: CallId,
    pub(crate) name: Cow<'static, str>,
    pub(super) out_of_band: bool,
    /// Whether the peer answers only on failure.
    pub(super) silent: bool,
    pub(super) file_use: FileUse,
    pub(super) outgoing: Outgoing,
}

/// What a command to the guest agent does to the set of open files.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FileUse {
    None,
    /// `is_users` unless a helper of ours opens it.
    Open {
        is_users: bool,
    },
    Close {
        opened_by: CallId,
    },
}

/// What to send next.
pub(super) enum Next {
    Request(Request),
    Sync(Outgoing),
}

/// Bytes that must be written in full before any others.
pub(crate) struct Outgoing {
    bytes: Vec<u8>,
    written: usize,
    descriptor: Option<OwnedFd>,
    ends_peer: bool,
}

pub(crate) fn encode_command(
    dispatch: Dispatch,
    command: &impl Command,
    id: Option<u64>,
) -> Result<Vec<u8>, Error> {
    line(|bytes| envelope::write_typed_command(bytes, dispatch, command, id.as_ref()))
}

/// A command and a line end, which QEMU does not need but line-based proxies do.
fn line(write: impl FnOnce(&mut Vec<u8>) -> Result<(), EncodeError>) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::with_capacity(128);
    write(&mut bytes)?;
    super::parser_limits::check(&bytes)?;
    bytes.push(b'\n');
    Ok(bytes)
}

impl Request {
    pub(crate) fn typed<C: Command>(command: &C) -> Result<Self, Error> {
        Self::typed_as(Dispatch::InBand, command)
    }

    pub(crate) fn out_of_band<C: OobCommand>(command: &C) -> Result<Self, Error> {
        Self::typed_as(Dispatch::OutOfBand, command)
    }

    fn typed_as<C: Command>(dispatch: Dispatch, command: &C) -> Result<Self, Error> {
        let id = ids::next();
        let line = encode_command(dispatch, command, Some(id))?;
        Ok(Self {
            out_of_band: dispatch == Dispatch::OutOfBand,
            ..Self::new(id, C::NAME.into(), !C::SUCCESS_RESPONSE, line)
        })
    }

    pub(crate) fn raw(name: &str, arguments: &Value) -> Result<Self, Error> {
        let id = ids::next();
        let line = line(|bytes| {
            envelope::write_command(bytes, Dispatch::InBand, name, arguments, Some(&id))
        })?;
        let silent = SILENT_COMMANDS.contains(&name);
        Ok(Self::new(id, name.to_owned().into(), silent, line))
    }

    /// A command that the protocol itself needs, with its arguments as JSON text.
    pub(super) fn fixed(name: &'static str, arguments: Option<&str>, id: CallId) -> Self {
        let arguments = arguments.map_or(String::new(), |json| format!(",\"arguments\":{json}"));
        let line = format!("{{\"execute\":\"{name}\"{arguments},\"id\":{id}}}\n");
        Self::new(id, name.into(), false, line.into())
    }

    /// Closes the guest file that has this handle, and that the call `opened_by` opened.
    pub(crate) fn close_file(handle: i64, opened_by: CallId) -> Self {
        let arguments = format!("{{\"handle\":{handle}}}");
        let request = Self::fixed("guest-file-close", Some(&arguments), ids::next());
        request.with_file_use(FileUse::Close { opened_by })
    }

    /// `line` ends with the id, as a number.
    fn new(id: CallId, name: Cow<'static, str>, silent: bool, line: Vec<u8>) -> Self {
        Self {
            id,
            out_of_band: false,
            silent,
            file_use: match &*name {
                "guest-file-open" => FileUse::Open { is_users: true },
                _ => FileUse::None,
            },
            outgoing: Outgoing {
                ends_peer: silent || name == "quit",
                ..line.into()
            },
            name,
        }
    }

    pub(crate) fn with_file_use(self, file_use: FileUse) -> Self {
        Self { file_use, ..self }
    }

    /// Rewrites the id for a peer that does not take numbers.
    pub(super) fn with_id_style(mut self, style: IdStyle) -> Self {
        let member = match style {
            IdStyle::Number => return self,
            IdStyle::Text => format!(",\"id\":\"{}\"", self.id),
            IdStyle::Omitted => String::new(),
        };
        let bytes = &mut self.outgoing.bytes;
        let [comma, brace] = [b',', b'}'].map(|mark| bytes.iter().rposition(|&byte| byte == mark));
        if let (Some(comma), Some(brace)) = (comma, brace) {
            bytes.splice(comma..brace, member.bytes());
        }
        self
    }

    #[cfg(unix)]
    pub(crate) fn with_descriptor(mut self, descriptor: OwnedFd) -> Self {
        // Not even the line end may follow: see `Monitor::is_passing_descriptor`.
        self.outgoing.bytes.pop();
        self.outgoing.descriptor = Some(descriptor);
        self
    }

    pub(crate) fn has_descriptor(&self) -> bool {
        self.outgoing.descriptor.is_some()
    }
}

impl Outgoing {
    /// What is left to write.
    pub(crate) fn rest(&self) -> &[u8] {
        &self.bytes[self.written..]
    }

    /// Whether the peer's hanging up after this would count as its success. It must then not be
    /// written to a peer that has hung up already, which TCP would allow.
    pub(crate) fn ends_peer(&self) -> bool {
        self.ends_peer && self.written == 0
    }

    /// The descriptor to attach to the next write.
    #[cfg(unix)]
    pub(crate) fn descriptor(&self) -> Option<&OwnedFd> {
        self.descriptor.as_ref()
    }

    /// Records a write. The descriptor went with it, however short it was.
    pub(crate) fn advance(&mut self, count: usize) -> std::io::Result<()> {
        if count == 0 {
            return Err(std::io::ErrorKind::WriteZero.into());
        }
        self.written = self.bytes.len().min(self.written + count);
        self.descriptor = None;
        Ok(())
    }
}

impl From<Vec<u8>> for Outgoing {
    fn from(bytes: Vec<u8>) -> Self {
        Self {
            bytes,
            written: 0,
            descriptor: None,
            ends_peer: false,
        }
    }
}
