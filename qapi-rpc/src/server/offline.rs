//! A server with one client and no I/O, for fuzzing and for tests of the protocol.

use std::{fmt, io};

use super::hub::{Hub, Slot};
use super::session::{Responder, Session};
use super::{ServerBuilder, Service};

/// The request path of a server: bytes in, bytes out.
pub struct Offline {
    service: Service,
    session: Session,
    slot: Slot,
}

impl ServerBuilder<Offline> {
    /// Connects the one client.
    pub fn start(self, service: Service) -> io::Result<Offline> {
        let slot = Hub::new(self.settings, service.interface()).admit()?;
        let session = Session::new(&slot);
        Ok(Offline {
            service,
            session,
            slot,
        })
    }
}

impl Offline {
    /// The options, which are those of any server.
    pub fn builder() -> ServerBuilder<Self> {
        ServerBuilder::new()
    }

    /// Runs the requests in `input`, and returns all output since the last call.
    pub fn exchange(&mut self, mut input: &[u8]) -> Vec<u8> {
        let outbox = &self.slot.outbox;
        let mut output = Vec::new();
        loop {
            output.extend(
                outbox
                    .queue
                    .quietly(|queue| queue.batch())
                    .flatten()
                    .unwrap_or_default(),
            );
            outbox.written();
            if input.is_empty() || outbox.queue.quietly(|queue| queue.turn()) != Some(true) {
                return output;
            }
            if let Some(request) = self.session.receive(&mut input) {
                self.service.respond(&request, &mut self.session);
            }
            outbox.end_turn();
        }
    }
}

impl fmt::Debug for Offline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Offline").finish_non_exhaustive()
    }
}
