//! Blocking receipt of events.

use std::time::Duration;

use qapi_core::FromEvent;

use super::link::{ThreadLink, complete};
use crate::client::Subscriber;
use crate::{Error, Received};

/// A queue of events of type `E`, from [`Client::subscribe`](super::Client::subscribe).
///
/// Each subscription has its own bounded queue, and one that is never read holds up nothing. It
/// does not keep the connection open. As an iterator it ends when the connection does.
#[derive(Debug)]
#[must_use = "events are collected only while the subscription exists"]
pub struct Subscription<E>(pub(crate) Subscriber<ThreadLink, E>);

impl<E: FromEvent> Subscription<E> {
    /// Waits for the next event, for as long as it takes.
    ///
    /// The subscription goes on after [`Error::EventsLost`] and [`Error::UndecodableEvent`]. The
    /// end of the connection is reported once all events before it have been read.
    pub fn recv(&mut self) -> Result<Received<E>, Error> {
        self.recv_timeout(Duration::MAX)
    }

    /// Like [`recv`](Self::recv), but gives up with [`Error::Timeout`].
    pub fn recv_timeout(&mut self, timeout: Duration) -> Result<Received<E>, Error> {
        complete(self.0.recv(timeout))
    }

    /// Takes the first event that `filter` accepts, queued or yet to come, and leaves all others
    /// queued.
    ///
    /// It is [`Error::EventsLost`] if none in the queue matches and the awaited one may be among
    /// those lost. An event that does not decode may be it too, and so is taken and given as
    /// [`Error::UndecodableEvent`] in place of the timeout.
    pub fn wait_for(
        &mut self,
        timeout: Duration,
        filter: impl FnMut(&E) -> bool,
    ) -> Result<Received<E>, Error> {
        complete(self.0.wait_for(timeout, filter))
    }
}

impl<E: FromEvent> Iterator for Subscription<E> {
    type Item = Result<Received<E>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let received = self.recv();
        self.0.item(received)
    }
}
