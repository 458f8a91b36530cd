//! Calls, and the life of a connection.

use std::collections::BTreeSet;
use std::fmt;
#[cfg(unix)]
use std::os::fd::BorrowedFd;
use std::sync::{Arc, OnceLock};
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

use qapi_core::Command;
use serde::de::DeserializeOwned;

use super::builder::Options;
use super::{Deadline, Link, SharedSession};
use crate::Error;
use crate::protocol::{CallId, Peer, Reply, Request, Session};

/// What the clones of a client share. Subscriptions hold only the link, and do not keep it open.
struct Connection<L: Link> {
    link: Arc<L>,
    peer: String,
    message_limit: usize,
    supported: OnceLock<BTreeSet<String>>,
}

impl<L: Link> Drop for Connection<L> {
    fn drop(&mut self) {
        self.link.close();
    }
}

/// A share in a connection, with a timeout of its own.
pub(crate) struct Handle<L: Link> {
    connection: Arc<Connection<L>>,
    pub(crate) timeout: Duration,
}

impl<L: Link> Handle<L> {
    pub(super) fn open(
        transport: L::Transport,
        kind: Peer,
        options: &Options,
    ) -> Result<Self, Error> {
        let peer = L::describe(&transport);
        let message_limit = options.settings.message_limit;
        let session = SharedSession::new(Session::new(kind, &options.settings, &peer));
        let connection = Connection {
            link: L::open(transport, session, message_limit)?,
            peer,
            message_limit,
            supported: OnceLock::new(),
        };
        Ok(Self {
            connection: Arc::new(connection),
            timeout: options.timeout,
        })
    }

    pub(super) fn link(&self) -> &Arc<L> {
        &self.connection.link
    }

    pub(super) fn message_limit(&self) -> usize {
        self.connection.message_limit
    }

    /// The names of the peer's commands and events, once it has been asked.
    pub(super) fn supported(&self) -> &OnceLock<BTreeSet<String>> {
        &self.connection.supported
    }

    pub(crate) fn now(&self) -> Instant {
        L::now()
    }

    pub(crate) async fn sleep(&self, duration: Duration) {
        L::sleep(duration).await;
    }

    /// When a call that starts now times out.
    pub(super) fn deadline(&self) -> Deadline {
        Deadline::after(L::now(), self.timeout)
    }

    pub(crate) fn close(&self) {
        self.link().close();
    }

    pub(crate) fn is_closed(&self) -> bool {
        !self.link().session().with(|session| session.is_writable())
    }

    /// Encodes a command together with a copy of `descriptor`, which the request then owns.
    #[cfg(unix)]
    pub(crate) fn descriptor_request<C: Command>(
        &self,
        command: &C,
        descriptor: BorrowedFd<'_>,
    ) -> Result<Request, Error> {
        if !self.link().carries_descriptors() {
            return Err(Error::unsupported(
                "a file descriptor can only be passed over a Unix socket",
            ));
        }
        let copy = descriptor.try_clone_to_owned();
        let copy = copy.map_err(|error| Error::io("duplicate the file descriptor", error))?;
        Ok(Request::typed(command)?.with_descriptor(copy))
    }

    pub(super) async fn execute<C: Command>(&self, command: &C) -> Result<C::Returns, Error> {
        self.call(Request::typed(command)).await
    }

    /// Runs a request, if encoding it has worked.
    pub(crate) async fn call<T: DeserializeOwned>(
        &self,
        request: Result<Request, Error>,
    ) -> Result<T, Error> {
        self.call_until(request?, self.deadline()).await
    }

    /// Like [`Self::call`], for a future that must borrow nothing.
    pub(crate) async fn into_call<T: DeserializeOwned>(
        self,
        request: Result<Request, Error>,
    ) -> Result<T, Error> {
        self.call(request).await
    }

    pub(super) async fn call_until<T: DeserializeOwned>(
        &self,
        request: Request,
        deadline: Deadline,
    ) -> Result<T, Error> {
        let name = request.name.clone();
        self.exchange(request, deadline).await?.decode(&name)
    }

    async fn exchange(&self, request: Request, deadline: Deadline) -> Result<Reply, Error> {
        let (link, id) = (self.link(), request.id);
        link.session().with(|session| session.submit(request))?;
        let mut call = OpenCall { link, id: Some(id) };
        // Closing the call tells what happened, timeouts included.
        self.drive(deadline, |session, waker| session.poll_call(id, waker))
            .await;
        call.close()
    }

    /// Sends a command without waiting, from a destructor.
    pub(super) fn execute_detached<C: Command>(&self, command: &C) {
        if let Ok(request) = Request::typed(command) {
            self.link()
                .session()
                .with(|session| session.submit_detached(request));
            self.link().flush();
        }
    }

    /// Waits like [`Link::wait`], and meanwhile keeps the session's output and timers going.
    pub(super) async fn drive<T>(
        &self,
        deadline: Deadline,
        mut poll: impl FnMut(&mut Session, &Waker) -> Poll<T>,
    ) -> Option<T> {
        let link = self.link();
        loop {
            link.flush();
            let tick = link.session().with(|session| session.tick(L::now()));
            let until = deadline.min(tick.map_or(Deadline::Never, Deadline::At));
            let outcome = link.wait(until, &mut poll).await;
            if outcome.is_some() || until == deadline {
                return outcome;
            }
        }
    }
}

/// Withdraws a call whose future is dropped.
struct OpenCall<'a, L: Link> {
    link: &'a Arc<L>,
    id: Option<CallId>,
}

impl<L: Link> OpenCall<'_, L> {
    fn close(&mut self) -> Result<Reply, Error> {
        let id = self.id.take().ok_or(Error::Closed)?;
        let outcome = self.link.session().with(|session| session.close(id));
        if !matches!(outcome, Ok(Reply::Message(_))) {
            // The call may have held up others.
            self.link.flush();
        }
        outcome
    }
}

impl<L: Link> Drop for OpenCall<'_, L> {
    fn drop(&mut self) {
        let _ = self.close();
    }
}

impl<L: Link> Clone for Handle<L> {
    fn clone(&self) -> Self {
        Self {
            connection: Arc::clone(&self.connection),
            timeout: self.timeout,
        }
    }
}

impl<L: Link> fmt::Debug for Handle<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connection")
            .field("peer", &self.connection.peer)
            .field("timeout", &self.timeout)
            .field("closed", &self.is_closed())
            .finish()
    }
}
