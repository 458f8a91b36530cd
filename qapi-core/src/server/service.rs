//! A handler joined to its binding's dispatch, with the types erased.

use std::fmt;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::task::Poll;

use super::built_in::Interface;
use super::{Call, Outcome, PendingOutcome, excerpt};
use crate::CommandError;

type Dispatch = dyn Fn(Call<'_>) -> Outcome + Send + Sync;

/// A handler that is ready to be served, by a blocking or a tokio server.
///
/// A binding's `server::service` makes one. Clones share the handler.
#[derive(Clone)]
pub struct Service {
    interface: &'static Interface,
    dispatch: Arc<Dispatch>,
}

#[doc(hidden)]
impl Service {
    pub fn new<H: Send + Sync + 'static>(
        interface: &'static Interface,
        handler: H,
        dispatch: fn(&H, Call<'_>) -> Outcome,
    ) -> Self {
        Self {
            interface,
            dispatch: Arc::new(move |call| dispatch(&handler, call)),
        }
    }

    pub fn interface(&self) -> &'static Interface {
        self.interface
    }

    /// Runs the handler. If that panics, the call fails.
    pub fn call(&self, call: Call<'_>) -> Outcome {
        catch_unwind(AssertUnwindSafe(|| (self.dispatch)(call))).unwrap_or_else(|_| panicked(call))
    }
}

/// A handler that is ready to be served by a tokio server.
///
/// A binding's `server::async_service` makes one, and every [`Service`] converts into one.
/// Clones share the handler.
#[derive(Clone)]
pub struct AsyncService {
    interface: &'static Interface,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    Blocking(Service),
    Async(Arc<dyn AsyncDispatch>),
}

/// A closure cannot return a future that borrows what it captured, so this is a trait.
trait AsyncDispatch: Send + Sync {
    fn start<'a>(&'a self, call: Call<'a>) -> PendingOutcome<'a>;
}

type Start<H> = for<'a> fn(&'a H, Call<'a>) -> PendingOutcome<'a>;

impl<H: Send + Sync> AsyncDispatch for (H, Start<H>) {
    fn start<'a>(&'a self, call: Call<'a>) -> PendingOutcome<'a> {
        let (handler, start) = self;
        start(handler, call)
    }
}

#[doc(hidden)]
impl AsyncService {
    pub fn new<H: Send + Sync + 'static>(
        interface: &'static Interface,
        handler: H,
        dispatch: Start<H>,
    ) -> Self {
        let kind = Kind::Async(Arc::new((handler, dispatch)));
        Self { interface, kind }
    }

    pub fn interface(&self) -> &'static Interface {
        self.interface
    }

    /// The service, if its handler may block and so belongs on a thread of its own.
    pub fn as_blocking(&self) -> Option<&Service> {
        match &self.kind {
            Kind::Blocking(service) => Some(service),
            Kind::Async(_) => None,
        }
    }

    /// Runs the handler. If that panics, the call fails.
    pub async fn call(&self, call: Call<'_>) -> Outcome {
        let mut pending = match &self.kind {
            Kind::Blocking(service) => return service.call(call),
            Kind::Async(dispatch) => dispatch.start(call),
        };
        poll_fn(|task| {
            catch_unwind(AssertUnwindSafe(|| pending.as_mut().poll(task)))
                .unwrap_or_else(|_| Poll::Ready(panicked(call)))
        })
        .await
    }
}

impl From<Service> for AsyncService {
    fn from(service: Service) -> Self {
        Self {
            interface: service.interface,
            kind: Kind::Blocking(service),
        }
    }
}

/// The panic's text is left to the panic hook: it is not meant for clients.
fn panicked(call: Call<'_>) -> Outcome {
    let name = excerpt(call.name());
    Err(CommandError::generic(format!(
        "the handler of {name} panicked"
    )))
}

impl fmt::Debug for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Service").finish_non_exhaustive()
    }
}

impl fmt::Debug for AsyncService {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AsyncService").finish_non_exhaustive()
    }
}
