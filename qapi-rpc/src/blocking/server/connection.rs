//! The two threads of a connection.

use std::io;
use std::sync::Arc;

use crate::blocking::Transport;
use crate::blocking::wire::{Wire, is_transient};
use crate::client::Deadline;
use crate::protocol::Outgoing;
use crate::server::READ_SIZE;
use crate::server::hub::{Hub, Slot};
use crate::server::outbox::{Outbox, Queue};
use crate::server::session::{Responder, Session};

pub(super) struct Connection {
    /// Dropped before the slot, so that a server that has drained holds no socket.
    wire: Arc<Wire>,
    slot: Slot,
}

impl Connection {
    /// Takes a client in, or tells it why not.
    pub(super) fn admit(hub: &Arc<Hub>, transport: Transport) -> io::Result<Self> {
        let wire = Arc::new(Wire::new(transport.ends)?);
        let slot = hub.admit().inspect_err(|cause| {
            // The client is turned away whether or not it hears the reason.
            let _ = send(&wire, hub.refusal(cause));
        })?;
        let interrupted = Arc::downgrade(&wire);
        slot.outbox.on_close(move || {
            interrupted.upgrade().inspect(|wire| wire.shut_down());
        });
        Ok(Self { wire, slot })
    }

    /// Writes on this thread, and reads and runs requests on a new one, until the end.
    pub(super) fn run(self, responder: Arc<dyn Responder>) -> io::Result<()> {
        let (mut session, wire) = (Session::new(&self.slot), self.wire.clone());
        let reading = super::spawn("qapi-commands", move || {
            let outcome = read_all(&mut session, &wire, &*responder);
            session.outbox.finish(outcome);
        })?;
        let outbox = &self.slot.outbox;
        outbox.close(write_all(outbox, &self.wire));
        self.wire.drop_writer();
        if self.wire.is_pollable() {
            // The slot stays taken for as long as its handler runs, whose panics are caught.
            let _ = reading.join();
        }
        outbox.outcome()
    }
}

fn read_all(session: &mut Session, wire: &Wire, responder: &dyn Responder) -> io::Result<()> {
    let mut buffer = [0; READ_SIZE];
    loop {
        let mut bytes = match wire.read(&mut buffer, Deadline::Never) {
            Ok(0) => return Ok(()),
            Ok(count) => &buffer[..count],
            Err(error) if is_transient(&error) => continue,
            Err(error) => return Err(error),
        };
        while !bytes.is_empty() {
            if !session.outbox.queue.wait(Queue::turn) {
                return Ok(());
            }
            if let Some(request) = session.receive(&mut bytes) {
                responder.respond(&request, session);
            }
            session.outbox.end_turn();
        }
    }
}

fn write_all(outbox: &Outbox, wire: &Wire) -> io::Result<()> {
    while let Some(batch) = outbox.queue.wait(Queue::batch) {
        send(wire, batch)?;
        outbox.written();
    }
    Ok(())
}

fn send(wire: &Wire, bytes: Vec<u8>) -> io::Result<()> {
    let mut outgoing = Outgoing::from(bytes);
    wire.try_write(&mut outgoing)?;
    wire.write_all(&mut outgoing)
}
