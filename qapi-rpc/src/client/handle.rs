//! Calls, and the life of a connection.

use std::collections::BTreeSet;
use std::fmt;
#[cfg(unix)]
use std::os::fd::BorrowedFd;
use std::sync::{Arc, OnceLock};
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

use qapi_core::{Command, OobCommand, Release};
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
    /// Which release of QEMU the peer is, if it has said.
    pub(super) release: Option<Release>,
}

impl<L: Link> Handle<L> {
    /// Starts a connection, and waits for the end of its handshake.
    pub(super) async fn open(
        transport: L::Transport,
        kind: Peer,
        options: &Options,
        deadline: Deadline,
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
        let handle = Self {
            connection: Arc::new(connection),
            timeout: options.timeout,
            release: None,
        };
        handle.drive(deadline, Session::poll_connected).await;
        (handle.link().session()).with(|session| session.finish_connecting(L::now()))?;
        Ok(handle)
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
        !self.link().session().with(|session| session.is_usable()) || self.link().has_hung_up()
    }

    /// Encodes a command, unless the peer's release would misread it.
    pub(crate) fn request<C: Command>(&self, command: &C) -> Result<Request, Error> {
        self.check(command)?;
        Request::typed(command)
    }

    pub(crate) fn out_of_band_request<C: OobCommand>(&self, command: &C) -> Result<Request, Error> {
        self.check(command)?;
        Request::out_of_band(command)
    }

    fn check(&self, command: &impl Command) -> Result<(), Error> {
        let reason = self
            .release
            .and_then(|release| command.unsupported_by(release));
        reason.map_or(Ok(()), |reason| Err(Error::unsupported(reason)))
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
        Ok(self.request(command)?.with_descriptor(copy))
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
        let cancel = CancelOnDrop { link, id };
        self.drive(deadline, |session, waker| session.poll_call(id, waker))
            .await;
        std::mem::forget(cancel);
        // This tells what happened, timeouts included.
        let outcome = link.session().with(|session| session.take_outcome(id));
        if !matches!(outcome, Ok(Reply::Message(_))) {
            // The call may have held up others.
            link.flush();
        }
        outcome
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
struct CancelOnDrop<'a, L: Link> {
    link: &'a Arc<L>,
    id: CallId,
}

impl<L: Link> Drop for CancelOnDrop<'_, L> {
    fn drop(&mut self) {
        self.link.session().with(|session| session.cancel(self.id));
        self.link.flush();
    }
}

impl<L: Link> Clone for Handle<L> {
    fn clone(&self) -> Self {
        Self {
            connection: Arc::clone(&self.connection),
            timeout: self.timeout,
            release: self.release,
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
