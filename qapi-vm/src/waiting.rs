//! Deadlines, and events that have already arrived.

use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use qapi_core::FromEvent;
use qapi_rpc::Error;
use qapi_rpc::portable::{Client, Subscription};

/// How often QEMU is asked for progress, for which it has no event.
pub(crate) const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// A call gets this long even at the deadline, so that a very short wait still learns something.
const SHORTEST_CALL: Duration = Duration::from_secs(1);

/// A moment by a client's clock, or never.
#[derive(Debug)]
pub(crate) struct Deadline {
    clock: Client,
    moment: Option<Instant>,
}

impl Deadline {
    pub(crate) fn after(timeout: Duration, clock: &Client) -> Self {
        Self {
            moment: clock.now().checked_add(timeout),
            clock: clock.clone(),
        }
    }

    pub(crate) fn remaining(&self) -> Duration {
        let until = |moment: Instant| moment.saturating_duration_since(self.clock.now());
        self.moment.map_or(Duration::MAX, until)
    }

    pub(crate) fn has_passed(&self) -> bool {
        self.remaining().is_zero()
    }

    /// `qemu`, with this deadline in place of its timeout. A long operation needs that, since it
    /// can keep QEMU from answering: saving a snapshot does so from start to end.
    pub(crate) fn limit(&self, qemu: &Client) -> Client {
        qemu.with_timeout(self.remaining().max(SHORTEST_CALL))
    }
}

/// Takes the events that are queued, without waiting. Those that were lost are passed over.
pub(crate) fn arrived<E: FromEvent>(subscription: &mut Subscription<E>) -> Vec<E> {
    let mut events = Vec::new();
    loop {
        let next = pin!(subscription.recv_timeout(Duration::ZERO));
        match next.poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(Ok(received)) => events.push(received.event),
            Poll::Ready(Err(Error::EventsLost { .. } | Error::UndecodableEvent { .. })) => {}
            Poll::Ready(Err(_)) | Poll::Pending => return events,
        }
    }
}
