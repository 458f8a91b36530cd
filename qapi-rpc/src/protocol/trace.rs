//! Reports traffic through `tracing`. Payloads hold passwords, so they show only on request.

use tracing::{Span, debug, trace};

use super::decoder::Incoming;
use super::request::{Outgoing, Request};
use crate::error::Fault;

const TARGET: &str = "qapi_schema::client";

pub(crate) struct Tracer {
    span: Span,
    payloads: bool,
}

impl Tracer {
    pub(super) fn new(peer: &str, payloads: bool) -> Self {
        let span = tracing::debug_span!(target: TARGET, "connection", peer);
        Self { span, payloads }
    }

    pub(super) fn request(&self, request: &Request) {
        let (command, bytes) = (&*request.name, request.outgoing.rest().len());
        let (id, out_of_band) = (request.id, request.out_of_band);
        debug!(target: TARGET, parent: &self.span, command, id, out_of_band, bytes, "sending");
        self.payload(request.outgoing.rest());
    }

    pub(super) fn sync(&self, sync: &Outgoing) {
        debug!(target: TARGET, parent: &self.span, "syncing");
        self.payload(sync.rest());
    }

    pub(super) fn incoming(&self, incoming: &Incoming) {
        match incoming {
            Incoming::Message(message) => {
                debug!(
                    target: TARGET,
                    parent: &self.span,
                    kind = ?message.kind(),
                    name = message.name(),
                    id = message.id::<u64>(),
                    bytes = message.as_str().len(),
                    "received"
                );
                self.payload(message.as_str().as_bytes());
            }
            Incoming::Fault(fault) => self.fault("received bad input", fault),
            Incoming::Unknown(fault) => self.fault("ignored a message", fault),
            Incoming::Sentinel | Incoming::Skipped(_) => {}
        }
    }

    /// [`Awaited::Event`](crate::Awaited::Event) has no room for these names.
    pub(crate) fn event_timeout(&self, event: &str, command: Option<&str>) {
        debug!(target: TARGET, parent: &self.span, event, command, "timed out waiting for an event");
    }

    pub(super) fn fault(&self, what: &str, fault: &Fault) {
        match fault {
            // The description may quote the input.
            Fault::Protocol(_) if !self.payloads => {
                debug!(target: TARGET, parent: &self.span, fault = "Protocol", "{what}");
            }
            _ => debug!(target: TARGET, parent: &self.span, ?fault, "{what}"),
        }
    }

    fn payload(&self, bytes: &[u8]) {
        if self.payloads {
            trace!(
                target: TARGET,
                parent: &self.span,
                json = %String::from_utf8_lossy(bytes.trim_ascii_end()),
                "payload"
            );
        }
    }
}
