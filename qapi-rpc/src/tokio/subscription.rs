//! Asynchronous receipt of events.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use qapi_core::FromEvent;

use super::link::TaskLink;
use crate::client::Subscriber;
use crate::{Error, Received};

/// A queue of events of type `E`, from [`Client::subscribe`](super::Client::subscribe).
///
/// Each subscription has its own bounded queue, and one that is never read holds up nothing. It
/// does not keep the connection open. As a [`Stream`](futures_core::Stream) it ends when the
/// connection does.
///
/// Cancelling any of its methods loses no event.
#[derive(Debug)]
#[must_use = "events are collected only while the subscription exists"]
pub struct Subscription<E>(pub(crate) Subscriber<TaskLink, E>);

impl<E: FromEvent> Subscription<E> {
    /// Waits for the next event, for as long as it takes. Cancelling loses none.
    ///
    /// The subscription goes on after [`Error::EventsLost`] and [`Error::UndecodableEvent`]. The
    /// end of the connection is reported once all events before it have been read.
    pub async fn recv(&mut self) -> Result<Received<E>, Error> {
        self.0.recv(Duration::MAX).await
    }

    /// Like [`recv`](Self::recv), but gives up with [`Error::Timeout`]. Cancelling loses no event.
    pub async fn recv_timeout(&mut self, timeout: Duration) -> Result<Received<E>, Error> {
        self.0.recv(timeout).await
    }

    /// Takes the first event that `filter` accepts, queued or yet to come, and leaves all others
    /// queued. Cancelling loses none.
    ///
    /// It is [`Error::EventsLost`] if none in the queue matches and the awaited one may be among
    /// those lost. An event that does not decode may be it too, and so is taken and given as
    /// [`Error::UndecodableEvent`] in place of the timeout.
    pub async fn wait_for(
        &mut self,
        timeout: Duration,
        filter: impl FnMut(&E) -> bool,
    ) -> Result<Received<E>, Error> {
        self.0.wait_for(timeout, filter).await
    }
}

impl<E: FromEvent> futures_core::Stream for Subscription<E> {
    type Item = Result<Received<E>, Error>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let received = self.0.poll_recv(context.waker());
        received.map(|received| self.0.item(received))
    }
}
