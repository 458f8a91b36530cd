//! Bounded queues of events, one for each subscription.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

use qapi_core::Message;

use super::settings::Settings;
use crate::Error;
use crate::error::Fault;

/// For how long after the handshake a new subscription also gets the events so far.
const EARLY: Duration = Duration::from_secs(1);

/// The peer chooses the names of events, so their number and length in [`Early::lost`] are bounded.
const MOST_LOST_NAMES: usize = 256;
const LONGEST_LOST_NAME: usize = 128;

pub(crate) type SubscriptionId = u64;

/// An event that the queues share. As a mere alias, its lifetime would keep rustc from proving
/// that the futures which hold one are `Send`.
#[derive(Clone)]
pub(crate) struct Event(pub(crate) Arc<Message<'static>>);

/// What a filtered wait has not looked at yet.
pub(crate) enum Inspection {
    Events(Vec<Event>),
    /// Nothing is left, and this many were lost, perhaps the awaited one among them.
    Lost(u64),
}

struct Queue {
    accepts: fn(&str) -> bool,
    events: VecDeque<Event>,
    bytes: usize,
    lost: u64,
    /// How many events at the front the current filtered wait has been shown.
    inspected: usize,
    /// Whether an event was lost that the current filtered wait has not been shown.
    missed: bool,
    waker: Option<Waker>,
}

/// Every event so far, while the user may still be making their first subscriptions.
struct Early {
    queue: Queue,
    /// How many events of each name did not fit. `None` counts those whose names did not either.
    lost: BTreeMap<Option<String>, u64>,
    until: Option<Instant>,
}

#[derive(Clone, Copy)]
struct Capacity {
    events: usize,
    bytes: usize,
}

pub(crate) struct Subscriptions {
    queues: BTreeMap<SubscriptionId, Queue>,
    next_id: SubscriptionId,
    early: Option<Box<Early>>,
    capacity: Capacity,
    ended: Option<Fault>,
}

impl Subscriptions {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            queues: BTreeMap::new(),
            next_id: 0,
            early: Some(Box::new(Early {
                queue: Queue::new(|_| true),
                lost: BTreeMap::new(),
                until: None,
            })),
            capacity: Capacity {
                events: settings.event_capacity.max(1),
                bytes: settings.message_limit,
            },
            ended: None,
        }
    }

    /// Starts the time within which subscriptions get early events.
    pub(super) fn connected(&mut self, now: Instant) {
        if let Some(early) = &mut self.early {
            early.until = Some(now + EARLY);
        }
    }

    /// From now on a new subscription starts empty.
    pub(crate) fn forget_early(&mut self) {
        self.early = None;
    }

    pub(crate) fn add(&mut self, accepts: fn(&str) -> bool, now: Instant) -> SubscriptionId {
        (self.early).take_if(|early| early.until.is_some_and(|until| now > until));
        let mut queue = Queue::new(accepts);
        if let Some(early) = &self.early {
            let lost = early.lost.iter();
            let lost = lost.filter(|(name, _)| name.as_deref().is_none_or(accepts));
            queue.lost = lost.map(|(_, count)| count).sum();
            for event in &early.queue.events {
                queue.offer(event, self.capacity, drop);
            }
        }
        self.next_id += 1;
        self.queues.insert(self.next_id, queue);
        self.next_id
    }

    pub(crate) fn remove(&mut self, id: SubscriptionId) {
        self.queues.remove(&id);
    }

    pub(super) fn publish(&mut self, event: Message<'static>, woken: &mut Vec<Waker>) {
        let event = Event(Arc::new(event));
        for queue in self.queues.values_mut() {
            if queue.offer(&event, self.capacity, drop) {
                woken.extend(queue.waker.take());
            }
        }
        if let Some(Early { queue, lost, .. }) = self.early.as_deref_mut() {
            queue.offer(&event, self.capacity, |Event(dropped)| {
                let fits =
                    |name: &&str| name.len() <= LONGEST_LOST_NAME && lost.len() < MOST_LOST_NAMES;
                let name = dropped.name().filter(fits).map(str::to_owned);
                *lost.entry(name).or_default() += 1;
            });
        }
    }

    pub(super) fn end(&mut self, fault: &Fault, woken: &mut Vec<Waker>) {
        self.ended = Some(fault.clone());
        let queues = self.queues.values_mut();
        woken.extend(queues.filter_map(|queue| queue.waker.take()));
    }

    /// Waits for a subscription's oldest event.
    pub(crate) fn poll_event(
        &mut self,
        id: SubscriptionId,
        waker: &Waker,
    ) -> Poll<Result<Event, Error>> {
        let popped = self.poll(id, waker, Queue::pop);
        popped.map(|popped| popped?.map_err(|count| Error::EventsLost { count }))
    }

    /// Makes [`Self::poll_inspection`] start over with the oldest event.
    pub(crate) fn start_inspection(&mut self, id: SubscriptionId) {
        self.reading(id).start_inspection();
    }

    /// Waits for events that it has not shown yet, and leaves them queued.
    pub(crate) fn poll_inspection(
        &mut self,
        id: SubscriptionId,
        waker: &Waker,
    ) -> Poll<Result<Inspection, Error>> {
        self.poll(id, waker, Queue::inspect)
    }

    /// Takes an inspected event out of its queue.
    pub(crate) fn claim(&mut self, id: SubscriptionId, event: &Event) {
        self.reading(id).claim(event);
    }

    /// The queue of a subscription that is being read.
    fn reading(&mut self, id: SubscriptionId) -> &mut Queue {
        self.forget_early();
        let queue = self.queues.get_mut(&id);
        queue.expect("a subscription keeps its queue until it is dropped")
    }

    fn poll<T>(
        &mut self,
        id: SubscriptionId,
        waker: &Waker,
        take: fn(&mut Queue) -> Option<T>,
    ) -> Poll<Result<T, Error>> {
        if let Some(taken) = take(self.reading(id)) {
            return Poll::Ready(Ok(taken));
        } else if let Some(fault) = &self.ended {
            return Poll::Ready(Err(fault.clone().into()));
        }
        self.reading(id).waker = Some(waker.clone());
        Poll::Pending
    }
}

impl Queue {
    fn new(accepts: fn(&str) -> bool) -> Self {
        Self {
            accepts,
            events: VecDeque::new(),
            bytes: 0,
            lost: 0,
            inspected: 0,
            missed: false,
            waker: None,
        }
    }

    /// Queues the event if it is of interest, and hands the oldest ones to `lose` to make room.
    fn offer(&mut self, event: &Event, capacity: Capacity, mut lose: impl FnMut(Event)) -> bool {
        if !event.0.name().is_some_and(self.accepts) {
            return false;
        }
        let size = event.0.as_str().len();
        while self.events.len() >= capacity.events || self.bytes + size > capacity.bytes {
            self.missed |= self.inspected == 0;
            let Some(oldest) = self.remove(0) else { break };
            lose(oldest);
            self.lost += 1;
        }
        self.bytes += size;
        self.events.push_back(event.clone());
        true
    }

    fn remove(&mut self, index: usize) -> Option<Event> {
        let event = self.events.remove(index)?;
        self.bytes -= event.0.as_str().len();
        self.inspected -= usize::from(index < self.inspected);
        Some(event)
    }

    /// The oldest event, or the number lost before it.
    fn pop(&mut self) -> Option<Result<Event, u64>> {
        match std::mem::take(&mut self.lost) {
            0 => self.remove(0).map(Ok),
            lost => Some(Err(lost)),
        }
    }

    fn start_inspection(&mut self) {
        self.inspected = 0;
        self.missed = self.lost > 0;
    }

    fn inspect(&mut self) -> Option<Inspection> {
        let unseen: Vec<_> = self.events.range(self.inspected..).cloned().collect();
        self.inspected = self.events.len();
        if !unseen.is_empty() {
            return Some(Inspection::Events(unseen));
        }
        let missed = std::mem::take(&mut self.missed);
        missed.then(|| Inspection::Lost(std::mem::take(&mut self.lost)))
    }

    /// Takes out an event that [`Self::inspect`] has shown.
    fn claim(&mut self, event: &Event) {
        match self
            .events
            .iter()
            .position(|other| Arc::ptr_eq(&other.0, &event.0))
        {
            Some(index) => drop(self.remove(index)),
            // Dropped while the filter ran, but it reached the user after all.
            None => self.lost = self.lost.saturating_sub(1),
        }
    }
}
