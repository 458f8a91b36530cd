//! The ways to reach a peer.

use std::fmt;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{IpAddr, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
#[cfg(unix)]
use std::os::fd::OwnedFd;
#[cfg(unix)]
use std::os::unix::net::{UnixListener, UnixStream};
use std::process::Child;
use std::sync::{Mutex, mpsc};
use std::time::Instant;

use rustix::event::{PollFd, PollFlags};

use super::duplex::{self, Ends};
use crate::client::{Deadline, dial_failure};
#[cfg(unix)]
use crate::unix;
use crate::{Address, Awaited, Error};

/// An open byte stream to a peer, for a builder's `attach`.
///
/// A `TcpStream` or a `UnixStream` converts into one, and is put in non-blocking mode.
pub struct Transport {
    pub(super) ends: Ends,
    pub(super) peer: String,
}

impl Transport {
    /// Any reader and writer, each served by a thread of its own.
    ///
    /// Nothing can interrupt a thread inside them. When the client closes, each is dropped, and
    /// its thread ends, as soon as the call that it is in returns. A read timeout on the stream
    /// bounds that, and is otherwise ignored.
    pub fn new(reader: impl Read + Send + 'static, writer: impl Write + Send + 'static) -> Self {
        let ends = Ends::Streams {
            reader: Mutex::new(Box::new(reader)),
            writer: Mutex::new(Some(Box::new(writer))),
        };
        let peer = "a stream".into();
        Self { ends, peer }
    }

    /// Takes the standard input and output of a child, such as a QEMU with `-qmp stdio`. Both
    /// must be [piped](std::process::Stdio::piped). Closing them does not end QEMU.
    ///
    /// A write to a child that has exited is [`Error::Closed`], and raises no `SIGPIPE`.
    pub fn child(child: &mut Child) -> Result<Self, Error> {
        let (stdout, stdin) = match (child.stdout.take(), child.stdin.take()) {
            (Some(stdout), Some(stdin)) => (stdout, stdin),
            pipes => {
                (child.stdout, child.stdin) = pipes;
                return Err(Error::unsupported(
                    "the child's standard input and output must both be piped",
                ));
            }
        };
        #[cfg(unix)]
        let ends = Ends::Pipes {
            input: OwnedFd::from(stdout).into(),
            output: OwnedFd::from(stdin).into(),
            interrupt: UnixStream::pair()
                .map_err(|error| Error::io("create a socket pair", error))?,
        };
        #[cfg(not(unix))]
        let ends = Self::new(stdout, stdin).ends;
        let peer = format!("process {}", child.id());
        Ok(Self { ends, peer })
    }

    pub(super) fn dial(address: &Address, deadline: Deadline) -> io::Result<Self> {
        let ends = match address {
            #[cfg(unix)]
            Address::Unix(path) => Ends::Unix(unix::dial(&unix::path_address(path)?)?),
            #[cfg(unix)]
            Address::Abstract(name) => {
                Ends::Unix(unix::dial(&unix::abstract_address(name.as_bytes())?)?)
            }
            #[cfg(not(unix))]
            Address::Unix(_) | Address::Abstract(_) => return Err(ErrorKind::Unsupported.into()),
            Address::Tcp { host, port } => Ends::Tcp(dial_tcp(host, *port, deadline)?),
        };
        let peer = address.to_string();
        Ok(Self { ends, peer })
    }
}

impl From<TcpStream> for Transport {
    fn from(socket: TcpStream) -> Self {
        let peer = crate::client::describe_tcp(socket.peer_addr());
        let ends = Ends::Tcp(socket);
        Self { ends, peer }
    }
}

#[cfg(unix)]
impl From<UnixStream> for Transport {
    fn from(socket: UnixStream) -> Self {
        let (ends, peer) = (Ends::Unix(socket), "a Unix socket".into());
        Self { ends, peer }
    }
}

impl fmt::Debug for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Transport").field(&self.peer).finish()
    }
}

fn dial_tcp(host: &str, port: u16, deadline: Deadline) -> io::Result<TcpStream> {
    let mut failures = Vec::new();
    for candidate in resolve(host, port, deadline)? {
        let remaining = deadline.remaining(Instant::now());
        if remaining.is_zero() {
            return Err(ErrorKind::TimedOut.into());
        }
        match TcpStream::connect_timeout(&candidate, remaining) {
            Ok(socket) => return Ok(socket),
            Err(error) => failures.push(error),
        }
    }
    Err(dial_failure(failures))
}

/// The system's resolver takes no deadline, so a name is looked up on a thread that can be left.
fn resolve(host: &str, port: u16, deadline: Deadline) -> io::Result<Vec<SocketAddr>> {
    if let Ok(ip) = host.parse::<IpAddr>() {
        return Ok(vec![(ip, port).into()]);
    }
    let (sender, receiver) = mpsc::channel();
    let endpoint = (host.to_owned(), port);
    let look_up = move || drop(sender.send(endpoint.to_socket_addrs().map(Vec::from_iter)));
    super::spawn("qapi-resolver", look_up)?;
    let found = receiver.recv_timeout(deadline.remaining(Instant::now()));
    found.unwrap_or_else(|_| Err(ErrorKind::TimedOut.into()))
}

/// What a builder's `accept` takes: a reference to a `TcpListener` or a `UnixListener`.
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
    pub(super) fn accept(self, deadline: Deadline) -> Result<Transport, Error> {
        loop {
            match self.try_accept(deadline) {
                Err(error) if duplex::is_transient(&error) => {}
                accepted => return accepted.map_err(|error| Error::io("accept a peer", error)),
            }
            if deadline.has_passed(Instant::now()) {
                return Err(Error::Timeout(Awaited::Peer));
            }
        }
    }

    fn try_accept(self, deadline: Deadline) -> io::Result<Transport> {
        let source = match self.0 {
            Listening::Tcp(listener) => PollFd::new(listener, PollFlags::IN),
            #[cfg(unix)]
            Listening::Unix(listener) => PollFd::new(listener, PollFlags::IN),
        };
        if !duplex::poll(&mut [source], deadline)? {
            return Err(ErrorKind::WouldBlock.into());
        }
        Ok(match self.0 {
            Listening::Tcp(listener) => listener.accept()?.0.into(),
            #[cfg(unix)]
            Listening::Unix(listener) => listener.accept()?.0.into(),
        })
    }
}
