//! Whole messages over a byte stream.

use std::fmt;
use std::io::{self, Read, Write};

use qapi_core::envelope::Dispatch;
use qapi_core::{Command, Message};

use crate::error::Fault;
use crate::protocol::{DEFAULT_MESSAGE_LIMIT, Decoder, encode_command};
use crate::{Awaited, Error};

/// Sends and receives [`Message`]s over any blocking byte stream.
///
/// This is the layer under the clients, for proxies, recorders and tests. It does no handshake
/// and matches no replies. Messages are told apart by their brackets, so pretty-printed ones and
/// ones without a line end both work.
///
/// ```
/// use qapi_schema::Channel;
///
/// let mut channel = Channel::new(&br#"{"event": "STOP"}{"return": 7}"#[..]);
/// assert_eq!(channel.recv()?.name(), Some("STOP"));
/// assert_eq!(channel.recv()?.payload::<u8>()?, 7);
/// # Ok::<(), qapi_schema::Error>(())
/// ```
pub struct Channel<S> {
    pub(crate) stream: S,
    pub(crate) decoder: Decoder,
}

impl<S> Channel<S> {
    /// A channel that accepts messages of up to 65 MiB.
    pub fn new(stream: S) -> Self {
        Self::with_message_limit(stream, DEFAULT_MESSAGE_LIMIT)
    }

    /// A channel that accepts messages of up to `limit` bytes.
    pub fn with_message_limit(stream: S, limit: usize) -> Self {
        let decoder = Decoder::new(limit);
        Self { stream, decoder }
    }

    /// The stream.
    pub fn get_ref(&self) -> &S {
        &self.stream
    }

    /// The stream. Bytes read from it directly are lost to the channel.
    pub fn get_mut(&mut self) -> &mut S {
        &mut self.stream
    }
}

impl<S: Read> Channel<S> {
    /// Waits for the next message.
    ///
    /// The end of the stream is [`Error::Closed`]. After [`Error::Protocol`] or
    /// [`Error::MessageTooLarge`] the bad input is skipped and the channel can be read again.
    /// A read timeout on the stream gives [`Error::Timeout`] and keeps any partial message.
    pub fn recv(&mut self) -> Result<Message<'static>, Error> {
        loop {
            if let Some(message) = self.decoder.next_message() {
                return Ok(message?);
            }
            if !self.fill()? {
                return Err(Error::Timeout(Awaited::Message));
            }
        }
    }

    /// Reads once into the decoder. Returns `false` if the stream timed out instead.
    pub(crate) fn fill(&mut self) -> Result<bool, Fault> {
        match self.stream.read(self.decoder.spare()) {
            Ok(count) => self.decoder.filled(count).map(|()| true),
            Err(error) => match error.kind() {
                io::ErrorKind::Interrupted => Ok(true),
                io::ErrorKind::WouldBlock => Ok(false),
                // On Unix this kind means that TCP has given the connection up.
                io::ErrorKind::TimedOut if cfg!(not(unix)) => Ok(false),
                _ => Err(Fault::reading(&error)),
            },
        }
    }
}

impl<S: Write> Channel<S> {
    /// Sends a message as it is, and flushes the stream.
    pub fn send(&mut self, message: &Message<'_>) -> Result<(), Error> {
        self.write(&line_of(message))
    }

    /// Sends a command, with an `id` if one is given, and flushes the stream.
    pub fn send_command<C: Command>(&mut self, command: &C, id: Option<u64>) -> Result<(), Error> {
        self.write(&encode_command(Dispatch::InBand, command, id)?)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let written = self.stream.write_all(bytes);
        let flushed = written.and_then(|()| self.stream.flush());
        flushed.map_err(|error| Fault::writing(&error).into())
    }
}

pub(crate) fn line_of(message: &Message<'_>) -> Vec<u8> {
    [message.as_str().as_bytes(), b"\n"].concat()
}

impl<S> fmt::Debug for Channel<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Channel").finish_non_exhaustive()
    }
}
