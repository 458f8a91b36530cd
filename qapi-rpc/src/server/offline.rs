//! A server with one client and no I/O, for fuzzing and for tests of the protocol.

use std::{fmt, io};

use super::client::Responder;
use super::hub::{Hub, Slot};
use super::outbox::Queue;
use super::session::Session;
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
        let (client, outbox) = (self.session.client.clone(), &self.slot.outbox);
        let mut output = Vec::new();
        loop {
            output.extend(
                outbox
                    .queue
                    .visit(Queue::batch)
                    .flatten()
                    .unwrap_or_default(),
            );
            outbox.written();
            // Nothing is left unread, so this does not wait.
            let Some(turn) = client.wait_for_turn().filter(|_| !input.is_empty()) else {
                return output;
            };
            let request = self.session.receive(&mut input);
            if let Some(request) = request.or_else(|| client.take_from_backlog(Some(&turn))) {
                self.service.respond(&request);
            }
        }
    }
}

impl fmt::Debug for Offline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Offline").finish_non_exhaustive()
    }
}
