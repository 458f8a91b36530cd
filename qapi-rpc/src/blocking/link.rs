//! Moves a session's bytes with threads.

use std::io::{self, Read};
use std::pin::pin;
use std::sync::{Arc, Mutex, mpsc};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, JoinHandle, Thread};
use std::time::{Duration, Instant};

use super::Transport;
use super::duplex::Duplex;
use super::turns::Turns;
use crate::client::{Deadline, LONGEST_CLOSE, Link, SharedSession};
use crate::error::Fault;
use crate::protocol::{Outgoing, Session};
use crate::sync::lock;
use crate::{Address, Channel, Error};

/// Runs the shared client code, which on a [`ThreadLink`] blocks instead of suspending.
pub(super) fn complete<T>(future: impl Future<Output = T>) -> T {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => output,
        Poll::Pending => unreachable!("a blocking link never suspends"),
    }
}

pub(crate) struct ThreadLink {
    session: SharedSession,
    turns: Turns<Channel<TimedReader>>,
    output: Mutex<Output>,
    threads: Mutex<Vec<JoinHandle<()>>>,
    is_pollable: bool,
    #[cfg(unix)]
    carries_descriptors: bool,
}

struct TimedReader {
    duplex: Arc<Duplex>,
    deadline: Deadline,
}

impl Read for TimedReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.duplex.read(buffer, self.deadline)
    }
}

/// Callers write what the socket takes at once. The rest goes to a thread, started on first need,
/// so that a caller can time out without leaving half a command on the wire.
struct Output {
    /// `None` once closed.
    duplex: Option<Arc<Duplex>>,
    writer: Option<mpsc::Sender<Outgoing>>,
    is_writer_busy: bool,
}

impl Link for ThreadLink {
    type Transport = Transport;

    fn now() -> Instant {
        Instant::now()
    }

    async fn sleep(duration: Duration) {
        thread::sleep(duration);
    }

    async fn dial(address: &Address, deadline: Deadline) -> io::Result<Transport> {
        Transport::dial(address, deadline)
    }

    fn describe(transport: &Transport) -> String {
        transport.peer.clone()
    }

    fn open(
        transport: Transport,
        session: SharedSession,
        message_limit: usize,
    ) -> Result<Arc<Self>, Error> {
        let duplex = Duplex::new(transport.ends);
        let duplex = Arc::new(duplex.map_err(|error| Error::io("set up the connection", error))?);
        let reader = TimedReader {
            duplex: Arc::clone(&duplex),
            deadline: Deadline::Never,
        };
        let link = Arc::new(Self {
            session,
            turns: Turns::new(Channel::with_message_limit(reader, message_limit)),
            threads: Mutex::default(),
            is_pollable: duplex.is_pollable(),
            #[cfg(unix)]
            carries_descriptors: duplex.carries_descriptors(),
            output: Mutex::new(Output {
                duplex: Some(duplex),
                writer: None,
                is_writer_busy: false,
            }),
        });
        let started = link.spawn("qapi-reader", Self::read_in_background);
        started.map_err(|error| Error::io("start a thread", error))?;
        Ok(link)
    }

    fn session(&self) -> &SharedSession {
        &self.session
    }

    #[cfg(unix)]
    fn carries_descriptors(&self) -> bool {
        self.carries_descriptors
    }

    fn flush(self: &Arc<Self>) {
        let mut output = lock(&self.output);
        if let Err(error) = self.write_ready(&mut output) {
            self.write_failed(&error);
        }
    }

    async fn wait<T>(
        self: &Arc<Self>,
        deadline: Deadline,
        mut poll: impl FnMut(&mut Session, &Waker) -> Poll<T>,
    ) -> Option<T> {
        let waker = Waker::from(Arc::new(Unpark(thread::current())));
        let mut ticket = self.is_pollable.then(|| self.turns.join());
        let mut is_overdue = false;
        loop {
            // Before polling, or the previous reader could deliver our message unnoticed.
            let reader = ticket.as_mut().and_then(|ticket| ticket.try_turn());
            if let Poll::Ready(outcome) = self.session.with(|session| poll(session, &waker)) {
                return Some(outcome);
            } else if is_overdue {
                return None;
            }
            match reader {
                Some(channel) => self.read(channel, deadline),
                None => thread::park_timeout(deadline.remaining(Instant::now())),
            }
            is_overdue = deadline.has_passed(Instant::now());
        }
    }

    fn has_hung_up(&self) -> bool {
        let duplex = lock(&self.output).duplex.clone();
        duplex.is_some_and(|duplex| duplex.has_hung_up())
    }

    fn close(self: &Arc<Self>) {
        self.session.with(Session::close);
        self.flush();
        let deadline = Deadline::after(Instant::now(), LONGEST_CLOSE);
        complete(self.wait(deadline, Session::poll_ended));
        self.end(Fault::ClosedLocally);
        let threads = std::mem::take(&mut *lock(&self.threads));
        if self.is_pollable {
            // A thread that panicked has closed the connection, which is all that is left to do.
            threads.into_iter().for_each(|thread| drop(thread.join()));
        }
    }
}

impl ThreadLink {
    fn spawn(
        self: &Arc<Self>,
        name: &str,
        work: impl FnOnce(&Arc<Self>) + Send + 'static,
    ) -> io::Result<()> {
        /// Without either thread, calls would wait in vain.
        struct EndOnExit(Arc<ThreadLink>);

        impl Drop for EndOnExit {
            fn drop(&mut self) {
                self.0.end(Fault::ClosedLocally);
            }
        }

        let link = Arc::clone(self);
        let thread = super::spawn(name, move || work(&EndOnExit(link).0))?;
        lock(&self.threads).push(thread);
        Ok(())
    }

    fn read(self: &Arc<Self>, channel: &mut Channel<TimedReader>, deadline: Deadline) {
        channel.get_mut().deadline = deadline;
        match channel.fill() {
            Ok(_) => self.session.feed(&mut channel.decoder),
            Err(fault) => self.end(fault),
        }
        match self.session.is_ended() {
            true => self.end(Fault::ClosedLocally),
            // A reply makes room for the next command.
            false => self.flush(),
        }
    }

    fn read_in_background(self: &Arc<Self>) {
        while let Some(mut ticket) = self.turns.when_idle() {
            while !self.session.is_ended() && !ticket.is_contended() {
                let Some(channel) = ticket.try_turn() else {
                    break;
                };
                self.read(channel, Deadline::Never);
            }
        }
    }

    fn write_ready(self: &Arc<Self>, output: &mut Output) -> io::Result<()> {
        while let (Some(duplex), false) = (&output.duplex, output.is_writer_busy) {
            let Some(mut outgoing) = self.session.with(Session::next_output) else {
                break;
            };
            if duplex.try_write(&mut outgoing)? {
                continue;
            }
            let writer = match &output.writer {
                Some(writer) => writer,
                None => output.writer.insert(self.spawn_writer(Arc::clone(duplex))?),
            };
            writer
                .send(outgoing)
                .map_err(|_| io::ErrorKind::BrokenPipe)?;
            output.is_writer_busy = true;
        }
        Ok(())
    }

    fn spawn_writer(self: &Arc<Self>, duplex: Arc<Duplex>) -> io::Result<mpsc::Sender<Outgoing>> {
        let (sender, receiver) = mpsc::channel();
        self.spawn("qapi-writer", move |link| {
            for mut outgoing in receiver {
                match duplex.write_all(&mut outgoing) {
                    Ok(()) => link.session.with(Session::written),
                    Err(error) => link.write_failed(&error),
                }
                lock(&link.output).is_writer_busy = false;
                link.flush();
            }
            duplex.drop_writer();
        })?;
        Ok(sender)
    }

    fn write_failed(&self, error: &io::Error) {
        let fault = Fault::writing(error);
        self.session.with(|session| session.write_failed(fault));
    }

    /// Ends the session, and tells every thread to let go of the transport.
    fn end(&self, fault: Fault) {
        self.session.with(|session| session.end(fault));
        self.turns.close();
        let mut output = lock(&self.output);
        let (duplex, writer) = (output.duplex.take(), output.writer.take());
        drop(output);
        if let Some(duplex) = duplex {
            duplex.shut_down();
            // Otherwise the writing thread, which may be inside it, does this as it ends.
            if writer.is_none() {
                duplex.drop_writer();
            }
        }
        for thread in lock(&self.threads).iter() {
            thread.thread().unpark();
        }
    }
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}
