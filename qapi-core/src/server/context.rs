//! A handler's way back to its server.

use std::fmt;
#[cfg(unix)]
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
#[cfg(unix)]
use std::sync::{Mutex, MutexGuard, PoisonError};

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
        self.emit_borrowed(&event)
    }

    /// [`emit`](Self::emit) for the mock, which may send one event many times.
    #[doc(hidden)]
    pub fn emit_borrowed<E: Event + Serialize>(&self, event: &E) -> Result<(), EncodeError> {
        let mut message = Vec::new();
        write_event(&mut message, E::NAME, event, self.0.now())?;
        self.0.broadcast(message);
        Ok(())
    }

    /// Begins a clean shutdown and returns at once. Commands that are running are still answered,
    /// and their events reach every client.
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
    wants_shutdown: AtomicBool,
    #[cfg(unix)]
    descriptor: Mutex<Option<OwnedFd>>,
}

impl Context {
    /// Sends `event` to every client that has negotiated. The caller gets it before the reply.
    ///
    /// # Errors
    ///
    /// As for [`Handle::emit`].
    pub fn emit<E: Event + Serialize>(&self, event: E) -> Result<(), EncodeError> {
        self.handle.emit(event)
    }

    /// Shuts the server down after this command has been answered, as `quit` does. Until then the
    /// server runs as usual, however long the handler takes.
    pub fn shut_down(&self) {
        self.wants_shutdown.store(true, Ordering::Relaxed);
    }

    /// Takes the file descriptor that came with this command, as QEMU's `getfd` does. One that is
    /// not taken is closed when the handler returns.
    ///
    /// It is `None` if the client sent none, if it has been taken already, and always unless the
    /// server was built with `receive_fds(true)` and the client is on a Unix socket.
    #[cfg(unix)]
    pub fn take_fd(&self) -> Option<OwnedFd> {
        self.descriptor().take()
    }

    #[cfg(unix)]
    fn descriptor(&self) -> MutexGuard<'_, Option<OwnedFd>> {
        self.descriptor
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// A handle for work that goes on after the reply.
    pub fn handle(&self) -> Handle {
        self.handle.clone()
    }
}

#[doc(hidden)]
impl Context {
    pub fn new(handle: Handle) -> Self {
        Self {
            handle,
            wants_shutdown: AtomicBool::new(false),
            #[cfg(unix)]
            descriptor: Mutex::new(None),
        }
    }

    #[cfg(unix)]
    pub fn set_fd(&self, descriptor: Option<OwnedFd>) {
        *self.descriptor() = descriptor;
    }

    #[cfg(unix)]
    pub fn has_fd(&self) -> bool {
        self.descriptor().is_some()
    }

    /// Closes a descriptor that was not taken, and begins a shutdown that was asked for.
    pub fn end_command(&self) {
        #[cfg(unix)]
        self.set_fd(None);
        if self.wants_shutdown.swap(false, Ordering::Relaxed) {
            self.handle.shut_down();
        }
    }
}

/// A handler that is cancelled never gets to an answer, but its shutdown still happens.
impl Drop for Context {
    fn drop(&mut self) {
        self.end_command();
    }
}

impl From<EncodeError> for CommandError {
    fn from(error: EncodeError) -> Self {
        Self::generic(format!("cannot encode a message: {error}"))
    }
}
