//! The threads of a connection: a writer, a reader and, with `oob`, a worker.

use std::net::Shutdown;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::{io, thread};

use crate::blocking::Transport;
use crate::blocking::duplex::{Duplex, Ends, is_transient};
use crate::client::Deadline;
use crate::protocol::Outgoing;
use crate::server::READ_SIZE;
use crate::server::client::{Backlog, Client, Responder};
use crate::server::hub::{Hub, Slot};
use crate::server::outbox::{Outbox, Queue};
use crate::server::session::Session;

pub(super) struct Connection {
    /// Dropped before the slot, so that a server that has drained holds no socket.
    duplex: Arc<Duplex>,
    slot: Slot,
}

impl Connection {
    /// Takes a client in, or tells it why not.
    pub(super) fn admit(hub: &Arc<Hub>, transport: Transport) -> io::Result<Self> {
        let duplex = Arc::new(Duplex::new(transport.ends)?);
        let slot = hub.admit().inspect_err(|cause| {
            // The client is turned away whether or not it hears the reason.
            let _ = send(&duplex, hub.refusal(cause));
        })?;
        let interrupted = Arc::downgrade(&duplex);
        slot.outbox.on_close(move || {
            interrupted.upgrade().inspect(|duplex| duplex.shut_down());
        });
        Ok(Self { duplex, slot })
    }

    /// Writes on this thread, and reads and runs requests on a new one, until the end.
    pub(super) fn run(self, responder: Arc<dyn Responder>) -> io::Result<()> {
        let (mut session, duplex) = (Session::new(&self.slot), self.duplex.clone());
        let reading = super::spawn("qapi-commands", move || {
            let outcome = serve_requests(&mut session, &duplex, &*responder);
            session.client.outbox.finish(outcome);
            discard_rest(&duplex);
        })?;
        let outbox = &self.slot.outbox;
        outbox.close(write_all(outbox, &self.duplex).map(|()| self.linger()));
        self.duplex.drop_writer();
        if self.duplex.is_pollable() {
            // The slot stays taken for as long as its handler runs, whose panics are caught.
            let _ = reading.join();
        }
        outbox.outcome()
    }

    /// Gives a TCP client the time to read what has been written.
    fn linger(&self) {
        if let Ends::Tcp(socket) = self.duplex.ends() {
            // It fails only if the client has gone, and then the input ends too.
            let _ = socket.shutdown(Shutdown::Write);
            let timeout = self.slot.hub.settings.shutdown_timeout;
            self.slot.outbox.queue.wait_for(timeout, Queue::input_ended);
        }
    }
}

fn serve_requests(
    session: &mut Session,
    duplex: &Duplex,
    responder: &dyn Responder,
) -> io::Result<()> {
    let client = session.client.clone();
    thread::scope(|scope| {
        if client.hub.settings.offers_oob() {
            let worker = thread::Builder::new().name("qapi-in-band".into());
            worker.spawn_scoped(scope, || work_off_backlog(&client, responder))?;
        }
        // The scope waits for the worker, even if the user's stream panics.
        let outcome = catch_unwind(AssertUnwindSafe(|| read_all(session, duplex, responder)));
        client.end_backlog();
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    })
}

fn read_all(session: &mut Session, duplex: &Duplex, responder: &dyn Responder) -> io::Result<()> {
    let (client, mut buffer) = (session.client.clone(), [0; READ_SIZE]);
    loop {
        let mut bytes = match read(session, duplex, &mut buffer) {
            Ok(0) => return Ok(()),
            Ok(count) => &buffer[..count],
            Err(error) if is_transient(&error) => continue,
            Err(error) => return Err(error),
        };
        while !bytes.is_empty() {
            let Some(turn) = client.wait_for_turn() else {
                return Ok(());
            };
            if let Some(request) = session.receive(&mut bytes) {
                responder.respond(&request);
            }
            drop(turn);
            client.backlog.wait(Backlog::has_room);
        }
    }
}

#[cfg_attr(not(unix), allow(unused_variables))]
fn read(session: &mut Session, duplex: &Duplex, buffer: &mut [u8]) -> io::Result<usize> {
    #[cfg(unix)]
    if let (Ends::Unix(socket), true) = (duplex.ends(), session.client.hub.settings.receive_fds) {
        use rustix::event::{PollFd, PollFlags};
        crate::blocking::duplex::poll(&mut [PollFd::new(socket, PollFlags::IN)], Deadline::Never)?;
        return session.read_with_descriptor(socket, buffer);
    }
    duplex.read(buffer, Deadline::Never)
}

fn work_off_backlog(client: &Client, responder: &dyn Responder) {
    while client.backlog.wait(Backlog::has_work) {
        let turn = client.wait_for_turn();
        if let Some(request) = client.take_from_backlog(turn.as_ref()) {
            responder.respond(&request);
        }
    }
}

/// Reads until the connection ends, so that a client which is still writing gets on to reading.
/// The user's own stream is left alone, as nothing could interrupt that read.
fn discard_rest(duplex: &Duplex) {
    let mut buffer = [0; READ_SIZE];
    while duplex.is_pollable() {
        match duplex.read(&mut buffer, Deadline::Never) {
            Ok(1..) => {}
            Err(error) if is_transient(&error) => {}
            Ok(0) | Err(_) => return,
        }
    }
}

fn write_all(outbox: &Outbox, duplex: &Duplex) -> io::Result<()> {
    while let Some(batch) = outbox.queue.wait(Queue::batch) {
        send(duplex, batch)?;
        outbox.written();
    }
    Ok(())
}

fn send(duplex: &Duplex, bytes: Vec<u8>) -> io::Result<()> {
    let mut outgoing = Outgoing::from(bytes);
    duplex.try_write(&mut outgoing)?;
    duplex.write_all(&mut outgoing)
}
