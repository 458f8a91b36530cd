//! What all of a server's connections share.

use std::collections::HashMap;
use std::io;
use std::sync::Arc;
use std::time::SystemTime;

use qapi_core::server::built_in::Interface;
use qapi_core::server::{Handle, Host};
use qapi_core::{CommandError, Greeting, Timestamp, envelope};

use super::Settings;
use super::outbox::Outbox;
use super::watched::Watched;

pub(crate) struct Hub {
    pub(crate) settings: Settings,
    pub(super) interface: &'static Interface,
    pub(crate) registry: Watched<Registry>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Running,
    Stopping,
    Stopped,
}

/// The open connections. Its methods are the conditions that front ends wait for.
#[derive(Default)]
pub(crate) struct Registry {
    outboxes: HashMap<u64, Arc<Outbox>>,
    admitted: u64,
    phase: Phase,
}

impl Registry {
    pub(crate) fn stopping(&mut self) -> Option<()> {
        (self.phase != Phase::Running).then_some(())
    }

    pub(crate) fn drained(&mut self) -> Option<()> {
        self.outboxes.is_empty().then_some(())
    }

    pub(crate) fn stopped(&mut self) -> Option<()> {
        (self.phase == Phase::Stopped).then_some(())
    }
}

/// One of the connections that the limit allows. Dropping it closes the connection.
pub(crate) struct Slot {
    pub(crate) hub: Arc<Hub>,
    pub(crate) outbox: Arc<Outbox>,
    pub(super) number: u64,
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.outbox.close(Ok(()));
        let registry = &self.hub.registry;
        registry.update(|registry| registry.outboxes.remove(&self.number));
    }
}

impl Hub {
    pub(crate) fn new(settings: Settings, interface: &'static Interface) -> Arc<Self> {
        Arc::new(Self {
            settings,
            interface,
            registry: Watched::default(),
        })
    }

    pub(crate) fn handle(self: &Arc<Self>) -> Handle {
        Handle::new(self.clone())
    }

    /// Takes in a new client, with its greeting queued.
    pub(crate) fn admit(self: &Arc<Self>) -> io::Result<Slot> {
        let outbox = Arc::new(Outbox::new(self.settings.output_limit));
        if !self.settings.guest_agent {
            let mut message = Vec::new();
            envelope::write_greeting(&mut message, &self.greeting()).map_err(io::Error::other)?;
            outbox.push_reply(self.line(message));
        }
        let limit = self.settings.connection_limit;
        let admitted = self.registry.visit(|registry| {
            if registry.phase != Phase::Running {
                return Err("the server has been shut down".to_owned());
            }
            if registry.outboxes.len() >= limit {
                return Err(format!("the server is at its limit of {limit} connections"));
            }
            registry.admitted += 1;
            registry.outboxes.insert(registry.admitted, outbox.clone());
            Ok(registry.admitted)
        });
        let refused = |problem| io::Error::new(io::ErrorKind::ConnectionRefused, problem);
        let number = admitted.map_err(refused)?;
        Ok(Slot {
            hub: self.clone(),
            outbox,
            number,
        })
    }

    pub(crate) fn greeting(&self) -> Greeting {
        let mut greeting = Greeting::new(self.settings.version.unwrap_or(self.interface.version));
        greeting.package.clone_from(&self.settings.package);
        if self.settings.offers_oob() {
            greeting.capabilities.push("oob".into());
        }
        greeting
    }

    /// What to tell a client that was not admitted.
    pub(crate) fn refusal(&self, cause: &io::Error) -> Vec<u8> {
        self.error_line(&CommandError::generic(cause.to_string()), None)
    }

    pub(super) fn error_line(&self, error: &CommandError, raw_id: Option<&str>) -> Vec<u8> {
        let mut message = Vec::new();
        envelope::write_error(&mut message, error, raw_id).expect("two strings can be encoded");
        self.line(message)
    }

    pub(super) fn line(&self, mut message: Vec<u8>) -> Vec<u8> {
        if !self.settings.guest_agent {
            message.push(b'\r');
        }
        message.push(b'\n');
        message
    }

    /// Visits the connections under the lock, which puts events in one order for all clients.
    pub(crate) fn each_outbox(&self, mut visit: impl FnMut(&Outbox)) {
        self.registry
            .visit(|registry| registry.outboxes.values().for_each(|outbox| visit(outbox)));
    }

    /// During a shutdown, lets the connections close once no command runs on any of them. Until
    /// then one may still emit an event, which every client is owed.
    pub(super) fn let_go_if_idle(&self) {
        self.registry.visit(|registry| {
            if registry.outboxes.values().all(|outbox| outbox.is_idle()) {
                registry
                    .outboxes
                    .values()
                    .for_each(|outbox| outbox.let_go());
            }
        });
    }

    /// Ends a shutdown, cutting the connections that are left.
    pub(crate) fn stop(&self) {
        self.shut_down();
        self.each_outbox(Outbox::abandon);
        self.registry
            .update(|registry| registry.phase = Phase::Stopped);
    }
}

impl Host for Hub {
    fn now(&self) -> Timestamp {
        SystemTime::now().into()
    }

    fn broadcast(&self, event: Vec<u8>) {
        let event = self.line(event);
        self.each_outbox(|outbox| outbox.push_event(&event));
    }

    fn shut_down(&self) {
        self.registry.update(|registry| {
            if registry.phase == Phase::Running {
                registry.phase = Phase::Stopping;
                for outbox in registry.outboxes.values() {
                    outbox.finish_with_the_others();
                }
            }
        });
        self.let_go_if_idle();
    }
}
