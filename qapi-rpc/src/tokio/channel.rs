//! Whole messages over an asynchronous byte stream.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use qapi_core::envelope::Dispatch;
use qapi_core::{Command, Message};
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, ReadBuf};

use crate::Error;
use crate::channel::line_of;
use crate::error::Fault;
use crate::protocol::{Decoder, encode_command};

/// Sends and receives [`Message`]s over any tokio byte stream, as [`crate::Channel`] does over a
/// blocking one.
#[derive(Debug)]
pub struct Channel<S>(crate::Channel<S>);

impl<S> Channel<S> {
    /// A channel that accepts messages of up to 65 MiB.
    pub fn new(stream: S) -> Self {
        Self(crate::Channel::new(stream))
    }

    /// A channel that accepts messages of up to `limit` bytes.
    pub fn with_message_limit(stream: S, limit: usize) -> Self {
        Self(crate::Channel::with_message_limit(stream, limit))
    }

    /// The stream.
    pub fn get_ref(&self) -> &S {
        self.0.get_ref()
    }

    /// The stream. Bytes read from it directly are lost to the channel.
    pub fn get_mut(&mut self) -> &mut S {
        self.0.get_mut()
    }

    pub(super) fn decoder(&mut self) -> &mut Decoder {
        &mut self.0.decoder
    }
}

impl<S: AsyncRead + Unpin> Channel<S> {
    /// Waits for the next message, with the errors of [`crate::Channel::recv`].
    ///
    /// Cancelling loses nothing: a partial message is kept for the next call.
    pub async fn recv(&mut self) -> Result<Message<'static>, Error> {
        loop {
            if let Some(message) = self.decoder().next_message() {
                return Ok(message?);
            }
            poll_fn(|context| self.poll_fill(context)).await?;
        }
    }

    /// Reads once into the decoder.
    pub(super) fn poll_fill(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Fault>> {
        let crate::Channel { stream, decoder } = &mut self.0;
        let mut spare = ReadBuf::new(decoder.spare());
        let read = ready!(Pin::new(stream).poll_read(context, &mut spare));
        let count = spare.filled().len();
        read.map_err(|error| Fault::reading(&error))?;
        Poll::Ready(decoder.filled(count))
    }
}

impl<S: AsyncWrite + Unpin> Channel<S> {
    /// Sends a message as it is, and flushes the stream.
    ///
    /// Cancelling may leave half the message on the stream.
    pub async fn send(&mut self, message: &Message<'_>) -> Result<(), Error> {
        self.write(&line_of(message)).await
    }

    /// Sends a command, with an `id` if one is given, and flushes the stream.
    ///
    /// Cancelling may leave half the command on the stream.
    pub async fn send_command<C: Command>(
        &mut self,
        command: &C,
        id: Option<u64>,
    ) -> Result<(), Error> {
        self.write(&encode_command(Dispatch::InBand, command, id)?)
            .await
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let failed = |error| Fault::writing(&error);
        self.get_mut().write_all(bytes).await.map_err(failed)?;
        Ok(self.get_mut().flush().await.map_err(failed)?)
    }
}
