//! The two threads of a connection.

use std::io;
use std::sync::Arc;

use crate::blocking::Transport;
use crate::blocking::duplex::{Duplex, is_transient};
use crate::client::Deadline;
use crate::protocol::Outgoing;
use crate::server::READ_SIZE;
use crate::server::hub::{Hub, Slot};
use crate::server::outbox::{Outbox, Queue};
use crate::server::session::{Responder, Session};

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
            let outcome = read_all(&mut session, &duplex, &*responder);
            session.outbox.finish(outcome);
        })?;
        let outbox = &self.slot.outbox;
        outbox.close(write_all(outbox, &self.duplex));
        self.duplex.drop_writer();
        if self.duplex.is_pollable() {
            // The slot stays taken for as long as its handler runs, whose panics are caught.
            let _ = reading.join();
        }
        outbox.outcome()
    }
}

fn read_all(session: &mut Session, duplex: &Duplex, responder: &dyn Responder) -> io::Result<()> {
    let mut buffer = [0; READ_SIZE];
    loop {
        let mut bytes = match duplex.read(&mut buffer, Deadline::Never) {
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
