//! The two threads of a connection.

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::thread::JoinHandle;

use crate::server::READ_SIZE;
use crate::server::hub::{Hub, Slot};
use crate::server::outbox::{Outbox, Queue};
use crate::server::session::{Responder, Session};

/// Takes a client in, or tells it why not.
pub(super) fn admit(hub: &Arc<Hub>, writer: &mut dyn Write) -> io::Result<Slot> {
    hub.admit().inspect_err(|cause| {
        // The client is turned away whether or not it hears the reason.
        let _ = send(writer, &hub.refusal(cause));
    })
}

/// Starts the thread that reads requests and runs them.
pub(super) fn start_reading(
    slot: &Slot,
    mut reader: impl Read + Send + 'static,
    responder: Arc<dyn Responder>,
) -> io::Result<JoinHandle<()>> {
    let mut session = Session::new(slot);
    super::spawn("qmp-commands", move || {
        let outcome = read_all(&mut session, &mut reader, &*responder);
        session.outbox.finish(outcome);
    })
}

fn read_all(
    session: &mut Session,
    reader: &mut dyn Read,
    responder: &dyn Responder,
) -> io::Result<()> {
    let mut buffer = [0; READ_SIZE];
    loop {
        let mut bytes = match reader.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(count) => &buffer[..count],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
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

/// Writes the connection's output until there will be no more, then closes it.
pub(super) fn write_all(outbox: &Outbox, writer: &mut dyn Write) {
    while let Some(batch) = outbox.queue.wait(Queue::batch) {
        if let Err(error) = send(writer, &batch) {
            return outbox.close(Err(error));
        }
        outbox.written();
    }
    outbox.close(Ok(()));
}

fn send(writer: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    writer.write_all(bytes)?;
    writer.flush()
}
