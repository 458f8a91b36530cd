//! The ways to reach a peer.

#[cfg(unix)]
use std::any::Any;
#[cfg(unix)]
use std::os::fd::AsFd;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::{fmt, io};

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream, tcp};
#[cfg(unix)]
use tokio::net::{UnixListener, UnixStream, unix::OwnedWriteHalf};
#[cfg(unix)]
use tokio::process::ChildStdin;

use super::deadline::before;
use crate::client::{Deadline, dial_failure};
use crate::hang_up::has_hung_up;
use crate::protocol::Outgoing;
#[cfg(unix)]
use crate::unix;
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
    Unix(OwnedWriteHalf),
    #[cfg(unix)]
    Child(ChildStdin),
    Stream(Pin<Box<dyn AsyncWrite + Send>>),
}

impl Transport {
    /// Any reader and writer: the standard output and input of a `tokio::process::Child`, say, or
    /// the halves that [`tokio::io::split`] makes of one stream.
    ///
    /// A write to a child that has exited is [`Error::Closed`], and raises no `SIGPIPE`.
    pub fn new(
        reader: impl AsyncRead + Send + 'static,
        writer: impl AsyncWrite + Send + 'static,
    ) -> Self {
        Self {
            reader: Box::pin(reader),
            writer: WriteHalf::new(writer),
            peer: "a stream".into(),
        }
    }

    pub(super) async fn dial(address: &Address) -> io::Result<Self> {
        let transport: Self = match address {
            #[cfg(unix)]
            Address::Unix(path) => dial_unix(&unix::path_address(path)?)?,
            #[cfg(unix)]
            Address::Abstract(name) => dial_unix(&unix::abstract_address(name.as_bytes())?)?,
            #[cfg(not(unix))]
            Address::Unix(_) | Address::Abstract(_) => {
                return Err(io::ErrorKind::Unsupported.into());
            }
            Address::Tcp { host, port } => dial_tcp(host, *port).await?.into(),
        };
        let peer = address.to_string();
        Ok(Self { peer, ..transport })
    }
}

#[cfg(unix)]
fn dial_unix(address: &rustix::net::SocketAddrUnix) -> io::Result<Transport> {
    Ok(UnixStream::from_std(unix::dial(address)?)?.into())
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
    /// A child's standard input is told from other writers, since its pipe can be asked about.
    fn new(writer: impl AsyncWrite + Send + 'static) -> Self {
        let mut writer = Some(writer);
        #[cfg(unix)]
        if let Some(stdin) = <dyn Any>::downcast_mut(&mut writer).and_then(Option::take) {
            return Self::Child(stdin);
        }
        Self::Stream(Box::pin(writer.take().expect("only a child's is taken")))
    }

    pub(super) fn has_hung_up(&self) -> bool {
        match self {
            Self::Tcp(socket) => has_hung_up(socket.as_ref()),
            #[cfg(unix)]
            Self::Unix(socket) => has_hung_up(socket.as_ref()),
            #[cfg(unix)]
            Self::Child(stdin) => has_hung_up(stdin),
            Self::Stream(_) => false,
        }
    }

    pub(super) fn poll_write(
        &mut self,
        context: &mut Context<'_>,
        outgoing: &Outgoing,
    ) -> Poll<io::Result<usize>> {
        if outgoing.ends_peer() && self.has_hung_up() {
            return Poll::Ready(Err(io::ErrorKind::BrokenPipe.into()));
        }
        match self {
            Self::Tcp(socket) => Pin::new(socket).poll_write(context, outgoing.rest()),
            #[cfg(unix)]
            Self::Unix(socket) => loop {
                let socket: &UnixStream = socket.as_ref();
                std::task::ready!(socket.poll_write_ready(context))?;
                let send = || unix::send(socket, outgoing);
                match socket.try_io(tokio::io::Interest::WRITABLE, send) {
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                    written => break Poll::Ready(written),
                }
            },
            #[cfg(unix)]
            Self::Child(stdin) => {
                let _guard = unix::guard_pipe(stdin.as_fd())?;
                Pin::new(stdin).poll_write(context, outgoing.rest())
            }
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
