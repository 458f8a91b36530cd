//! Receiving typed events.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;
#[cfg(feature = "tokio")]
use std::task::{Poll, Waker};
use std::time::Duration;

use qapi_core::{FromEvent, Message, Timestamp};
use serde::de::DeserializeOwned;

use super::{Deadline, Handle, Link};
use crate::protocol::{Event, Inspection, Request, SubscriptionId};
use crate::{Awaited, Error};

/// An event, and when it happened.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Received<E> {
    /// The event's data.
    pub event: E,
    /// The time by the peer's clock, unless it sent none.
    pub timestamp: Option<Timestamp>,
}

impl<E: FromEvent> Received<E> {
    fn decode(Event(message): &Event) -> Result<Self, Error> {
        let event = E::from_event(message).map_err(|error| Error::UndecodableEvent {
            error,
            message: Box::new(Message::clone(message)),
        })?;
        let timestamp = message.timestamp();
        Ok(Self { event, timestamp })
    }
}

pub(crate) struct Subscriber<L: Link, E> {
    link: Arc<L>,
    id: SubscriptionId,
    /// Whether iterating has reported the end of the connection.
    exhausted: bool,
    event: PhantomData<fn() -> E>,
}

impl<L: Link> Handle<L> {
    pub(crate) fn subscribe<E: FromEvent>(&self) -> Subscriber<L, E> {
        let link = Arc::clone(self.link());
        Subscriber {
            id: link
                .session()
                .with(|session| session.subscriptions().add(E::accepts, L::now())),
            link,
            exhausted: false,
            event: PhantomData,
        }
    }

    pub(crate) async fn call_and_wait<T: DeserializeOwned, E: FromEvent>(
        &self,
        request: Result<Request, Error>,
        filter: impl FnMut(&E) -> bool,
    ) -> Result<(T, Received<E>), Error> {
        let (request, deadline) = (request?, self.deadline());
        self.link()
            .session()
            .with(|session| session.subscriptions().forget_early());
        let mut subscriber = self.subscribe();
        let command = request.name.clone();
        let returned = self.call_until(request, deadline).await?;
        Ok((
            returned,
            subscriber
                .wait_until(deadline, filter, Some(&command))
                .await?,
        ))
    }
}

impl<L: Link, E: FromEvent> Subscriber<L, E> {
    pub(crate) async fn recv(&mut self, timeout: Duration) -> Result<Received<E>, Error> {
        let (id, deadline) = (self.id, Deadline::after(L::now(), timeout));
        let event = self.link.wait(deadline, |session, waker| {
            session.subscriptions().poll_event(id, waker)
        });
        Received::decode(&event.await.ok_or_else(|| self.timeout(None))??)
    }

    /// [`Self::recv`] for a link that reads without the help of its waiters.
    #[cfg(feature = "tokio")]
    pub(crate) fn poll_recv(&mut self, waker: &Waker) -> Poll<Result<Received<E>, Error>> {
        let event = self
            .link
            .session()
            .with(|session| session.subscriptions().poll_event(self.id, waker));
        event.map(|event| Received::decode(&event?))
    }

    /// Turns what `recv` gave into an iterator's item. A close just ends the iteration; any other
    /// end of the connection is reported first.
    pub(crate) fn item(
        &mut self,
        received: Result<Received<E>, Error>,
    ) -> Option<Result<Received<E>, Error>> {
        match received {
            Ok(_) | Err(Error::EventsLost { .. } | Error::UndecodableEvent { .. }) => {
                Some(received)
            }
            Err(Error::Closed) => None,
            Err(_) => (!std::mem::replace(&mut self.exhausted, true)).then_some(received),
        }
    }

    pub(crate) async fn wait_for(
        &mut self,
        timeout: Duration,
        filter: impl FnMut(&E) -> bool,
    ) -> Result<Received<E>, Error> {
        self.wait_until(Deadline::after(L::now(), timeout), filter, None)
            .await
    }

    /// The filter runs with nothing locked, so it may use the client. An event that does not decode
    /// may be the awaited one, so if no other matches, that is the error.
    async fn wait_until(
        &mut self,
        deadline: Deadline,
        mut filter: impl FnMut(&E) -> bool,
        command: Option<&str>,
    ) -> Result<Received<E>, Error> {
        let (link, id) = (&self.link, self.id);
        let claim = |event| {
            link.session()
                .with(|session| session.subscriptions().claim(id, &event))
        };
        link.session()
            .with(|session| session.subscriptions().start_inspection(id));
        let (mut undecodable, mut is_last_look) = (None, false);
        let failure = loop {
            if is_last_look {
                break None;
            }
            // Or a flood of other events would keep this going for ever.
            is_last_look = deadline.has_passed(L::now());
            let unseen = link.wait(deadline, |session, waker| {
                session.subscriptions().poll_inspection(id, waker)
            });
            let events = match unseen.await {
                Some(Ok(Inspection::Events(events))) => events,
                Some(Ok(Inspection::Lost(count))) => return Err(Error::EventsLost { count }),
                Some(Err(ended)) => break Some(ended),
                None => break None,
            };
            for event in events {
                match Received::decode(&event) {
                    Ok(received) if filter(&received.event) => {
                        claim(event);
                        return Ok(received);
                    }
                    Ok(_) => {}
                    Err(error) => undecodable = undecodable.or(Some((event, error))),
                }
            }
        };
        if let Some((event, error)) = undecodable {
            claim(event);
            return Err(error);
        }
        Err(failure.unwrap_or_else(|| self.timeout(command)))
    }

    fn timeout(&self, command: Option<&str>) -> Error {
        let event = std::any::type_name::<E>();
        (self.link.session()).with(|session| session.tracer().event_timeout(event, command));
        Error::Timeout(Awaited::Event)
    }
}

impl<L: Link, E> Drop for Subscriber<L, E> {
    fn drop(&mut self) {
        self.link
            .session()
            .with(|session| session.subscriptions().remove(self.id));
    }
}

impl<L: Link, E> fmt::Debug for Subscriber<L, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(std::any::type_name::<E>())
    }
}
