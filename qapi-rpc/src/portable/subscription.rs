//! Receipt of events from either front end.

use std::time::Duration;

use qapi_core::FromEvent;

use crate::{Error, Received, blocking};

/// A queue of events of type `E`, from [`Client::subscribe`](super::Client::subscribe).
///
/// It behaves as a [`blocking::Subscription`] does. Cancelling any of its methods loses no event.
#[derive(Debug)]
#[must_use = "events are collected only while the subscription exists"]
pub struct Subscription<E>(FrontEnd<E>);

#[derive(Debug)]
enum FrontEnd<E> {
    Blocking(blocking::Subscription<E>),
    #[cfg(feature = "tokio")]
    Tokio(crate::tokio::Subscription<E>),
}

impl<E: FromEvent> Subscription<E> {
    /// Waits for the next event, for as long as it takes.
    pub async fn recv(&mut self) -> Result<Received<E>, Error> {
        self.recv_timeout(Duration::MAX).await
    }

    /// Like [`recv`](Self::recv), but gives up with [`Error::Timeout`].
    pub async fn recv_timeout(&mut self, timeout: Duration) -> Result<Received<E>, Error> {
        either!(&mut self.0, events => events.0.recv(timeout).await)
    }

    /// Takes the first event that `filter` accepts, as [`blocking::Subscription::wait_for`] does.
    pub async fn wait_for(
        &mut self,
        timeout: Duration,
        filter: impl FnMut(&E) -> bool,
    ) -> Result<Received<E>, Error> {
        either!(&mut self.0, events => events.0.wait_for(timeout, filter).await)
    }
}

impl<E> From<blocking::Subscription<E>> for Subscription<E> {
    fn from(subscription: blocking::Subscription<E>) -> Self {
        Self(FrontEnd::Blocking(subscription))
    }
}

#[cfg(feature = "tokio")]
impl<E> From<crate::tokio::Subscription<E>> for Subscription<E> {
    fn from(subscription: crate::tokio::Subscription<E>) -> Self {
        Self(FrontEnd::Tokio(subscription))
    }
}
