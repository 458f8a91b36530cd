//! The ways to reach a peer.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::{fmt, io};

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream, tcp};
#[cfg(unix)]
use tokio::net::{UnixListener, UnixStream, unix};

use super::deadline::before;
use crate::client::{Deadline, dial_failure};
use crate::protocol::Outgoing;
use crate::{Address, Awaited, Error};

/// An open byte stream to a peer, for a builder's `attach`.
///
/// Tokio's `TcpStream` and `UnixStream` convert into one.
pub struct Transport {
    pub(super) reader: ReadHalf,
    pub(super) writer: WriteHalf,
    pub(super) peer: String,
}

pub(super) type ReadHalf = Pin<Box<dyn AsyncRead + Send>>;

pub(super) enum WriteHalf {
    Tcp(tcp::OwnedWriteHalf),
    #[cfg(unix)]
    Unix(unix::OwnedWriteHalf),
    Stream(Pin<Box<dyn AsyncWrite + Send>>),
}

impl Transport {
    /// Any reader and writer: the standard output and input of a `tokio::process::Child`, say, or
    /// the halves that [`tokio::io::split`] makes of one stream.
    pub fn new(
        reader: impl AsyncRead + Send + 'static,
        writer: impl AsyncWrite + Send + 'static,
    ) -> Self {
        Self {
            reader: Box::pin(reader),
            writer: WriteHalf::Stream(Box::pin(writer)),
            peer: "a stream".into(),
        }
    }

    pub(super) async fn dial(address: &Address) -> io::Result<Self> {
        let transport: Self = match address {
            #[cfg(unix)]
            Address::Unix(path) => UnixStream::connect(path).await?.into(),
            #[cfg(not(unix))]
            Address::Unix(_) => return Err(io::ErrorKind::Unsupported.into()),
            Address::Tcp { host, port } => dial_tcp(host, *port).await?.into(),
        };
        let peer = address.to_string();
        Ok(Self { peer, ..transport })
    }
}

async fn dial_tcp(host: &str, port: u16) -> io::Result<TcpStream> {
    let mut failures = Vec::new();
    for candidate in tokio::net::lookup_host((host, port)).await? {
        match TcpStream::connect(candidate).await {
            Ok(socket) => return Ok(socket),
            Err(error) => failures.push(error),
        }
    }
    Err(dial_failure(failures))
}

impl From<TcpStream> for Transport {
    fn from(socket: TcpStream) -> Self {
        // Only speed depends on it, and a socket that refuses is about to report worse.
        let _ = socket.set_nodelay(true);
        let peer = crate::client::describe_tcp(socket.peer_addr());
        let (reader, writer) = socket.into_split();
        let (reader, writer) = (Box::pin(reader), WriteHalf::Tcp(writer));
        Self {
            reader,
            writer,
            peer,
        }
    }
}

#[cfg(unix)]
impl From<UnixStream> for Transport {
    fn from(socket: UnixStream) -> Self {
        let (reader, writer) = socket.into_split();
        Self {
            reader: Box::pin(reader),
            writer: WriteHalf::Unix(writer),
            peer: "a Unix socket".into(),
        }
    }
}

impl fmt::Debug for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Transport").field(&self.peer).finish()
    }
}

impl WriteHalf {
    pub(super) fn poll_write(
        &mut self,
        context: &mut Context<'_>,
        outgoing: &Outgoing,
    ) -> Poll<io::Result<usize>> {
        match self {
            Self::Tcp(socket) => Pin::new(socket).poll_write(context, outgoing.rest()),
            #[cfg(unix)]
            Self::Unix(socket) => loop {
                let socket: &UnixStream = socket.as_ref();
                std::task::ready!(socket.poll_write_ready(context))?;
                let send = || crate::client::descriptor::send(socket, outgoing);
                match socket.try_io(tokio::io::Interest::WRITABLE, send) {
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                    written => break Poll::Ready(written),
                }
            },
            Self::Stream(stream) => stream.as_mut().poll_write(context, outgoing.rest()),
        }
    }

    pub(super) fn poll_flush(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        match self {
            Self::Stream(stream) => stream.as_mut().poll_flush(context),
            _ => Poll::Ready(Ok(())),
        }
    }

    /// A socket's half shuts down when it is dropped, but the user's stream may not.
    pub(super) fn poll_shutdown(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        match self {
            Self::Stream(stream) => stream.as_mut().poll_shutdown(context),
            _ => Poll::Ready(Ok(())),
        }
    }
}

/// What a builder's `accept` takes: a reference to tokio's `TcpListener` or `UnixListener`.
#[derive(Debug, Clone, Copy)]
pub struct ListenerRef<'a>(Listening<'a>);

#[derive(Debug, Clone, Copy)]
enum Listening<'a> {
    Tcp(&'a TcpListener),
    #[cfg(unix)]
    Unix(&'a UnixListener),
}

impl<'a> From<&'a TcpListener> for ListenerRef<'a> {
    fn from(listener: &'a TcpListener) -> Self {
        Self(Listening::Tcp(listener))
    }
}

#[cfg(unix)]
impl<'a> From<&'a UnixListener> for ListenerRef<'a> {
    fn from(listener: &'a UnixListener) -> Self {
        Self(Listening::Unix(listener))
    }
}

impl ListenerRef<'_> {
    pub(super) async fn accept(self, deadline: Deadline) -> Result<Transport, Error> {
        let accept = async {
            Ok(match self.0 {
                Listening::Tcp(listener) => listener.accept().await?.0.into(),
                #[cfg(unix)]
                Listening::Unix(listener) => listener.accept().await?.0.into(),
            })
        };
        let accepted = before(deadline, accept)
            .await
            .ok_or(Error::Timeout(Awaited::Peer))?;
        accepted.map_err(|error| Error::io("accept a peer", error))
    }
}
