//! A handler's way back to its server.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use crate::envelope::write_event;
use crate::{CommandError, EncodeError, Event, Timestamp};

/// The running server, which has the clock and the connections.
pub trait Host: Send + Sync {
    /// The time to stamp on an event.
    fn now(&self) -> Timestamp;
    /// Queues an encoded event for every client that has negotiated.
    fn broadcast(&self, event: Vec<u8>);
    /// Begins a clean shutdown.
    fn shut_down(&self);
}

/// Emits a server's events, or shuts it down, from any thread or task.
///
/// It does not keep the server running, and does nothing once that has stopped.
#[derive(Clone)]
pub struct Handle(Arc<dyn Host>);

impl Handle {
    #[doc(hidden)]
    pub fn new(host: Arc<dyn Host>) -> Self {
        Self(host)
    }

    /// Sends `event` to every client that has negotiated. It never waits for a client, and all
    /// clients see events in the same order.
    ///
    /// # Errors
    ///
    /// If JSON cannot hold the event, as with a float that is not finite. In a handler, `?` turns
    /// that into the command's error.
    pub fn emit<E: Event + Serialize>(&self, event: E) -> Result<(), EncodeError> {
        let mut message = Vec::new();
        write_event(&mut message, E::NAME, &event, self.0.now())?;
        self.0.broadcast(message);
        Ok(())
    }

    /// Begins a clean shutdown and returns at once. Commands that are running are still answered.
    pub fn shut_down(&self) {
        self.0.shut_down();
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Handle").finish_non_exhaustive()
    }
}

/// What a handler gets beside its arguments.
#[derive(Debug)]
pub struct Context {
    handle: Handle,
}

impl Context {
    #[doc(hidden)]
    pub fn new(handle: Handle) -> Self {
        Self { handle }
    }

    /// Sends `event` to every client that has negotiated. The caller gets it before the reply.
    ///
    /// # Errors
    ///
    /// As for [`Handle::emit`].
    pub fn emit<E: Event + Serialize>(&self, event: E) -> Result<(), EncodeError> {
        self.handle.emit(event)
    }

    /// Shuts the server down after this command has been answered, as `quit` does.
    pub fn shut_down(&self) {
        self.handle.shut_down();
    }

    /// A handle for work that goes on after the reply.
    pub fn handle(&self) -> Handle {
        self.handle.clone()
    }
}

impl From<EncodeError> for CommandError {
    fn from(error: EncodeError) -> Self {
        Self::generic(format!("cannot encode a message: {error}"))
    }
}
