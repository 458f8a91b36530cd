//! Bounded queues of events, one for each subscription.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::task::Waker;

use qapi_core::Message;

use super::Settings;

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

#[derive(Clone)]
pub(super) struct Queue {
    accepts: fn(&str) -> bool,
    events: VecDeque<Event>,
    bytes: usize,
    lost: u64,
    /// How many events at the front the current filtered wait has been shown.
    inspected: usize,
    /// Whether an event was lost that the current filtered wait has not been shown.
    missed: bool,
    pub(super) waker: Option<Waker>,
}

pub(super) struct Subscriptions {
    queues: BTreeMap<SubscriptionId, Queue>,
    next_id: SubscriptionId,
    /// Every event so far, while the user may still be making their first subscriptions.
    early: Option<Queue>,
    max_events: usize,
    max_bytes: usize,
}

impl Subscriptions {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            queues: BTreeMap::new(),
            next_id: 0,
            early: Some(Queue::new(|_| true)),
            max_events: settings.event_capacity.max(1),
            max_bytes: settings.message_limit,
        }
    }

    pub(super) fn add(&mut self, accepts: fn(&str) -> bool) -> SubscriptionId {
        let mut queue = Queue::new(accepts);
        if let Some(early) = &self.early {
            queue.lost = early.lost;
            for event in &early.events {
                queue.offer(event, self.max_events, self.max_bytes);
            }
        }
        self.next_id += 1;
        self.queues.insert(self.next_id, queue);
        self.next_id
    }

    pub(super) fn remove(&mut self, id: SubscriptionId) {
        self.queues.remove(&id);
    }

    /// From now on a new subscription starts empty.
    pub(super) fn forget_early(&mut self) {
        self.early = None;
    }

    /// The queue of a subscription that is being read.
    pub(super) fn reading(&mut self, id: SubscriptionId) -> &mut Queue {
        self.forget_early();
        let queue = self.queues.get_mut(&id);
        queue.expect("a subscription keeps its queue until it is dropped")
    }

    pub(super) fn publish(&mut self, event: Message<'static>, woken: &mut Vec<Waker>) {
        let event = Event(Arc::new(event));
        for queue in self.queues.values_mut().chain(&mut self.early) {
            if queue.offer(&event, self.max_events, self.max_bytes) {
                woken.extend(queue.waker.take());
            }
        }
    }

    pub(super) fn wake_all(&mut self, woken: &mut Vec<Waker>) {
        let queues = self.queues.values_mut();
        woken.extend(queues.filter_map(|queue| queue.waker.take()));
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

    /// Queues the event if it is of interest, dropping the oldest ones to make room.
    fn offer(&mut self, event: &Event, max_events: usize, max_bytes: usize) -> bool {
        if !event.0.name().is_some_and(self.accepts) {
            return false;
        }
        let size = event.0.as_str().len();
        while self.events.len() >= max_events || self.bytes + size > max_bytes {
            self.missed |= self.inspected == 0;
            if self.remove(0).is_none() {
                break;
            }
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
    pub(super) fn pop(&mut self) -> Option<Result<Event, u64>> {
        match std::mem::take(&mut self.lost) {
            0 => self.remove(0).map(Ok),
            lost => Some(Err(lost)),
        }
    }

    pub(super) fn start_inspection(&mut self) {
        self.inspected = 0;
        self.missed = self.lost > 0;
    }

    pub(super) fn inspect(&mut self) -> Option<Inspection> {
        let unseen: Vec<_> = self.events.range(self.inspected..).cloned().collect();
        self.inspected = self.events.len();
        if !unseen.is_empty() {
            return Some(Inspection::Events(unseen));
        }
        let missed = std::mem::take(&mut self.missed);
        missed.then(|| Inspection::Lost(std::mem::take(&mut self.lost)))
    }

    /// Takes out an event that [`Self::inspect`] has shown.
    pub(super) fn claim(&mut self, event: &Event) {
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
