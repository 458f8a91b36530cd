//! The two directions of a client's transport.

use std::future::poll_fn;
use std::io;
use std::sync::Mutex;
use std::task::{Context, Poll};

use tokio::io::AsyncReadExt;

use crate::protocol::Outgoing;
use crate::server::session::Session;
use crate::sync::lock;
use crate::tokio::transport::{ReadHalf, WriteHalf};

pub(super) struct Writer {
    /// Shared with the [`Reader`], since only this half gives access to a Unix socket itself.
    /// It is `None` once closed.
    half: Mutex<Option<WriteHalf>>,
    pub(super) is_tcp: bool,
    is_socket: bool,
}

impl Writer {
    pub(super) fn new(half: WriteHalf) -> Self {
        Self {
            is_tcp: matches!(half, WriteHalf::Tcp(_)),
            is_socket: !matches!(half, WriteHalf::Stream(_)),
            half: Mutex::new(Some(half)),
        }
    }

    pub(super) async fn send(&self, bytes: Vec<u8>) -> io::Result<()> {
        let mut outgoing = Outgoing::from(bytes);
        while !outgoing.rest().is_empty() {
            let written = self.with(|half, task| half.poll_write(task, &outgoing));
            let written = written.await?;
            outgoing.advance(written)?;
        }
        self.with(WriteHalf::poll_flush).await
    }

    /// Tells the client that there is no more output.
    pub(super) async fn hang_up(&self) {
        // All output has been flushed, so a failure here costs the client nothing.
        let _ = self.with(WriteHalf::poll_shutdown).await;
        self.close();
    }

    /// Drops the half, which for a socket shuts that direction down.
    pub(super) fn close(&self) {
        lock(&self.half).take();
    }

    async fn with<T>(
        &self,
        mut poll: impl FnMut(&mut WriteHalf, &mut Context<'_>) -> Poll<io::Result<T>>,
    ) -> io::Result<T> {
        poll_fn(|task| match &mut *lock(&self.half) {
            Some(half) => poll(half, task),
            None => Poll::Ready(Err(io::ErrorKind::BrokenPipe.into())),
        })
        .await
    }
}

pub(super) struct Reader<'a> {
    half: ReadHalf,
    writer: &'a Writer,
}

impl<'a> Reader<'a> {
    pub(super) fn new(half: ReadHalf, writer: &'a Writer) -> Self {
        Self { half, writer }
    }

    /// Reads once, and leaves with `session` any descriptor that it wants.
    #[cfg_attr(not(unix), allow(unused_variables))]
    pub(super) async fn read(
        &mut self,
        session: &mut Session,
        buffer: &mut [u8],
    ) -> io::Result<usize> {
        #[cfg(unix)]
        if session.client.hub.settings.receive_fds && self.writer.is_socket && !self.writer.is_tcp {
            let poll = |half: &mut WriteHalf, task: &mut Context<'_>| match half {
                WriteHalf::Unix(half) => poll_read_unix(half.as_ref(), task, session, buffer),
                _ => unreachable!("any other socket is TCP"),
            };
            return self.writer.with(poll).await;
        }
        self.half.read(buffer).await
    }

    /// Reads a socket to its end, so that a client which is still writing gets on to reading.
    pub(super) async fn discard_rest(&mut self) {
        if self.writer.is_socket {
            // An error ends the input as well.
            let _ = tokio::io::copy(&mut self.half, &mut tokio::io::sink()).await;
        }
    }
}

#[cfg(unix)]
fn poll_read_unix(
    socket: &tokio::net::UnixStream,
    task: &mut Context<'_>,
    session: &mut Session,
    buffer: &mut [u8],
) -> Poll<io::Result<usize>> {
    loop {
        std::task::ready!(socket.poll_read_ready(task))?;
        let read = || session.read_with_descriptor(socket, buffer);
        match socket.try_io(tokio::io::Interest::READABLE, read) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            outcome => return Poll::Ready(outcome),
        }
    }
}
