//! A command, encoded and ready to send.

use std::borrow::Cow;
#[cfg(unix)]
use std::os::fd::OwnedFd;

use qapi_core::envelope::{self, Dispatch};
use qapi_core::{Command, EncodeError, OobCommand};
use serde_json::Value;

use super::ids::{self, CallId};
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
    pub(super) outgoing: Outgoing,
}

/// Bytes that must be written in full before any others.
pub(crate) struct Outgoing {
    bytes: Vec<u8>,
    written: usize,
    descriptor: Option<OwnedFd>,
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
        Self::typed_as(Dispatch::InBand, ids::next(), command)
    }

    pub(crate) fn out_of_band<C: OobCommand>(command: &C) -> Result<Self, Error> {
        Self::typed_as(Dispatch::OutOfBand, ids::next(), command)
    }

    /// The first command of a connection.
    pub(crate) fn handshake<C: Command>(command: &C) -> Result<Self, Error> {
        Self::typed_as(Dispatch::InBand, ids::random(), command)
    }

    pub(crate) fn raw(name: &str, arguments: &Value) -> Result<Self, Error> {
        let id = ids::next();
        Ok(Self {
            id,
            name: name.to_owned().into(),
            out_of_band: false,
            silent: SILENT_COMMANDS.contains(&name),
            outgoing: line(|bytes| {
                envelope::write_command(bytes, Dispatch::InBand, name, arguments, Some(&id))
            })?
            .into(),
        })
    }

    fn typed_as<C: Command>(dispatch: Dispatch, id: CallId, command: &C) -> Result<Self, Error> {
        Ok(Self {
            id,
            name: C::NAME.into(),
            out_of_band: matches!(dispatch, Dispatch::OutOfBand),
            silent: !C::SUCCESS_RESPONSE,
            outgoing: encode_command(dispatch, command, Some(id))?.into(),
        })
    }

    /// A harmless command whose reply shows that a monitor is done with all that came before.
    pub(super) fn barrier() -> Self {
        let id = ids::next();
        let line = format!("{{\"execute\":\"query-version\",\"id\":{id}}}\n");
        Self {
            id,
            name: "query-version".into(),
            out_of_band: false,
            silent: false,
            outgoing: line.into_bytes().into(),
        }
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
        }
    }
}
