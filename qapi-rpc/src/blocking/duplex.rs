//! Reads and writes on the two kinds of blocking transport.

#[cfg(unix)]
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
#[cfg(unix)]
use std::os::fd::AsFd;
#[cfg(unix)]
use std::os::unix::net::UnixStream;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec};

use crate::client::Deadline;
use crate::hang_up::has_hung_up;
use crate::protocol::Outgoing;
use crate::sync::lock;

/// Outside Unix, shutting a socket down may not interrupt a poll. The hour suits every `poll`.
const LONGEST_POLL: Duration = Duration::from_millis(if cfg!(unix) { 3_600_000 } else { 100 });

/// A transport as the threads of one connection share it.
pub(super) struct Duplex {
    ends: Ends,
    is_shut_down: AtomicBool,
}

pub(super) enum Ends {
    Tcp(TcpStream),
    #[cfg(unix)]
    Unix(UnixStream),
    #[cfg(unix)]
    Pipes {
        input: File,
        output: File,
        /// Pipes have no `shutdown`, so a poll also watches this pair, which has.
        interrupt: (UnixStream, UnixStream),
    },
    /// The user's own, on which any call may block for as long as it likes.
    Streams {
        reader: Mutex<Box<dyn Read + Send>>,
        writer: Mutex<Option<Box<dyn Write + Send>>>,
    },
}

impl Duplex {
    pub(super) fn new(ends: Ends) -> io::Result<Self> {
        match &ends {
            Ends::Tcp(socket) => {
                socket.set_nodelay(true)?;
                socket.set_nonblocking(true)?;
            }
            #[cfg(unix)]
            Ends::Unix(socket) => socket.set_nonblocking(true)?,
            #[cfg(unix)]
            Ends::Pipes { input, output, .. } => {
                rustix::io::ioctl_fionbio(input, true)?;
                rustix::io::ioctl_fionbio(output, true)?;
            }
            Ends::Streams { .. } => {}
        }
        let is_shut_down = AtomicBool::new(false);
        Ok(Self { ends, is_shut_down })
    }

    pub(super) fn ends(&self) -> &Ends {
        &self.ends
    }

    /// Whether reads keep to their deadline, and [`Self::shut_down`] interrupts them.
    pub(super) fn is_pollable(&self) -> bool {
        !matches!(self.ends, Ends::Streams { .. })
    }

    #[cfg(unix)]
    pub(super) fn carries_descriptors(&self) -> bool {
        matches!(self.ends, Ends::Unix(_))
    }

    pub(super) fn has_hung_up(&self) -> bool {
        match &self.ends {
            Ends::Tcp(socket) => has_hung_up(socket),
            #[cfg(unix)]
            Ends::Unix(socket) => has_hung_up(socket),
            #[cfg(unix)]
            Ends::Pipes { input, output, .. } => has_hung_up(input) || has_hung_up(output),
            Ends::Streams { .. } => false,
        }
    }

    /// Reads once. `WouldBlock` means that nothing came, perhaps before the deadline.
    pub(super) fn read(&self, buffer: &mut [u8], deadline: Deadline) -> io::Result<usize> {
        self.wait(PollFlags::IN, deadline)?;
        match &self.ends {
            Ends::Tcp(socket) => (&*socket).read(buffer),
            #[cfg(unix)]
            Ends::Unix(socket) => (&*socket).read(buffer),
            #[cfg(unix)]
            Ends::Pipes { input, .. } => (&*input).read(buffer),
            Ends::Streams { reader, .. } => pause_if_not_ready(|| lock(reader).read(buffer)),
        }
    }

    /// Writes what fits at once, and returns whether that was all.
    pub(super) fn try_write(&self, outgoing: &mut Outgoing) -> io::Result<bool> {
        if self.is_pollable() {
            self.write_once(outgoing)?;
        }
        Ok(outgoing.rest().is_empty())
    }

    pub(super) fn write_all(&self, outgoing: &mut Outgoing) -> io::Result<()> {
        while !outgoing.rest().is_empty() {
            self.wait(PollFlags::OUT, Deadline::Never)?;
            self.write_once(outgoing)?;
        }
        match &self.ends {
            Ends::Streams { writer, .. } => lock(writer).as_mut().map_or(Ok(()), Write::flush),
            _ => Ok(()),
        }
    }

    fn write_once(&self, outgoing: &mut Outgoing) -> io::Result<()> {
        if outgoing.ends_peer() && self.has_hung_up() {
            return Err(ErrorKind::BrokenPipe.into());
        }
        let written = match &self.ends {
            Ends::Tcp(socket) => (&*socket).write(outgoing.rest()),
            #[cfg(unix)]
            Ends::Unix(socket) => crate::unix::send(socket, outgoing),
            #[cfg(unix)]
            Ends::Pipes { output, .. } => {
                let _guard = crate::unix::guard_pipe(output.as_fd())?;
                (&*output).write(outgoing.rest())
            }
            Ends::Streams { writer, .. } => match &mut *lock(writer) {
                Some(writer) => pause_if_not_ready(|| writer.write(outgoing.rest())),
                None => Err(ErrorKind::BrokenPipe.into()),
            },
        };
        match written {
            Err(error) if is_transient(&error) => Ok(()),
            written => outgoing.advance(written?),
        }
    }

    /// Returns when the transport may be ready, and at the latest at the deadline.
    fn wait(&self, readiness: PollFlags, deadline: Deadline) -> io::Result<()> {
        if self.is_shut_down.load(Ordering::Acquire) {
            return Err(ErrorKind::BrokenPipe.into());
        }
        match &self.ends {
            Ends::Tcp(socket) => poll(&mut [PollFd::new(socket, readiness)], deadline),
            #[cfg(unix)]
            Ends::Unix(socket) => poll(&mut [PollFd::new(socket, readiness)], deadline),
            #[cfg(unix)]
            Ends::Pipes {
                input,
                output,
                interrupt,
            } => {
                let pipe = if readiness == PollFlags::IN {
                    input
                } else {
                    output
                };
                let interrupt = PollFd::new(&interrupt.1, PollFlags::IN);
                poll(&mut [PollFd::new(pipe, readiness), interrupt], deadline)
            }
            Ends::Streams { .. } => return Ok(()),
        }
        .map(drop)
    }

    /// Tells the peer that this is the end, and interrupts every wait that can be.
    pub(super) fn shut_down(&self) {
        self.is_shut_down.store(true, Ordering::Release);
        // It fails only on a socket that is down already.
        let _ = match &self.ends {
            Ends::Tcp(socket) => socket.shutdown(Shutdown::Both),
            #[cfg(unix)]
            Ends::Unix(socket)
            | Ends::Pipes {
                interrupt: (socket, _),
                ..
            } => socket.shutdown(Shutdown::Both),
            Ends::Streams { .. } => Ok(()),
        };
    }

    /// Drops the user's writer, which for most peers is the cue to end the stream that we read.
    pub(super) fn drop_writer(&self) {
        if let Ends::Streams { writer, .. } = &self.ends {
            lock(writer).take();
        }
    }
}

/// Waits once for any of `sources`, and returns whether one is ready.
pub(super) fn poll(sources: &mut [PollFd<'_>], deadline: Deadline) -> io::Result<bool> {
    let timeout = deadline.remaining(Instant::now()).min(LONGEST_POLL);
    let timeout = Timespec::try_from(timeout).map_err(io::Error::other)?;
    match rustix::event::poll(sources, Some(&timeout)) {
        Err(rustix::io::Errno::INTR) => Ok(false),
        ready => Ok(ready? > 0),
    }
}

pub(super) fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

/// Keeps a stream that has a timeout, or does not block, from being retried in a tight loop.
fn pause_if_not_ready(attempt: impl FnOnce() -> io::Result<usize>) -> io::Result<usize> {
    attempt().map_err(|error| match error.kind() {
        ErrorKind::WouldBlock | ErrorKind::TimedOut => {
            std::thread::sleep(Duration::from_millis(1));
            ErrorKind::WouldBlock.into()
        }
        _ => error,
    })
}
