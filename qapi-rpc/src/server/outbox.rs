//! What waits to be written to one client, and the life cycle of its connection.

use std::io;
use std::sync::OnceLock;

use super::watched::Watched;
use crate::error::means_peer_left;

/// Ends a blocked read or write on the connection.
type Interrupt = Box<dyn Fn() + Send + Sync>;

/// Stands between a connection's reader, its writer and whoever emits events. Nothing that adds to
/// it ever waits for the client.
///
/// Each request is handled in a [`Queue::turn`], which is given back with
/// [`end_turn`](Self::end_turn). The writer takes each [`Queue::batch`], reports it
/// [`written`](Self::written), and ends with [`close`](Self::close).
pub(crate) struct Outbox {
    pub(crate) queue: Watched<Queue>,
    interrupt: OnceLock<Interrupt>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    #[default]
    Open,
    /// No further request is taken. Those that are running are answered, and output is flushed.
    Closing,
    /// The system has all the output, but the client may not have read it yet.
    ///
    /// A TCP socket that is closed answers any further input with a reset, which destroys the
    /// output that is still on its way. So over TCP the writer now ends only its own direction, and
    /// waits for [`Queue::input_ended`].
    Flushed,
    Closed,
}

#[derive(Debug, Clone, Copy, Default)]
struct Tally {
    all: usize,
    events: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Queue {
    limit: usize,
    waiting: Vec<u8>,
    waiting_events: usize,
    writing: Tally,
    subscribed: bool,
    /// How many requests are being handled: at most one in band and one out of band.
    turns: usize,
    /// Whether a shutdown keeps the connection open for the events of other clients' commands.
    awaits_others: bool,
    has_input_ended: bool,
    is_abandoned: bool,
    phase: Phase,
    fault: Option<io::Error>,
}

impl Queue {
    /// Whether another request may be handled; `None` while too much output is unread.
    pub(crate) fn turn(&mut self) -> Option<bool> {
        if self.phase == Phase::Open && self.unwritten() > self.limit {
            return None;
        }
        let is_granted = self.phase == Phase::Open;
        self.turns += usize::from(is_granted);
        Some(is_granted)
    }

    /// The bytes to write next, or `Some(None)` once there will be no more.
    pub(crate) fn batch(&mut self) -> Option<Option<Vec<u8>>> {
        if self.waiting.is_empty() {
            if self.phase == Phase::Closing && self.turns == 0 && !self.awaits_others {
                self.phase = Phase::Flushed;
            }
            return (self.phase >= Phase::Flushed).then_some(None);
        }
        self.writing = Tally {
            all: self.waiting.len(),
            events: std::mem::take(&mut self.waiting_events),
        };
        Some(Some(std::mem::take(&mut self.waiting)))
    }

    /// Ready once no further request will be taken.
    pub(crate) fn ending(&mut self) -> Option<()> {
        (self.phase != Phase::Open).then_some(())
    }

    /// Ready once the client has stopped sending, or nobody reads what it sends.
    pub(crate) fn input_ended(&mut self) -> Option<()> {
        (self.has_input_ended || self.phase == Phase::Closed).then_some(())
    }

    /// Ready once the connection is over.
    #[cfg(feature = "tokio")]
    pub(crate) fn closed(&mut self) -> Option<()> {
        (self.phase == Phase::Closed).then_some(())
    }

    /// Ready once the server no longer waits for the command that is running.
    #[cfg(feature = "tokio")]
    pub(crate) fn abandoned(&mut self) -> Option<()> {
        self.is_abandoned.then_some(())
    }

    fn unwritten(&self) -> usize {
        self.waiting.len() + self.writing.all
    }

    fn push(&mut self, message: Vec<u8>) {
        match self.phase {
            Phase::Flushed | Phase::Closed => {}
            _ if self.waiting.is_empty() => self.waiting = message,
            _ => self.waiting.extend_from_slice(&message),
        }
    }
}

impl Outbox {
    pub(crate) fn new(limit: usize) -> Self {
        let queue = Watched::<Queue>::default();
        queue.visit(|queue| queue.limit = limit);
        let interrupt = OnceLock::new();
        Self { queue, interrupt }
    }

    /// Has [`close`](Self::close) call `interrupt`. Set it before the first read or write.
    pub(crate) fn on_close(&self, interrupt: impl Fn() + Send + Sync + 'static) {
        self.interrupt.get_or_init(|| Box::new(interrupt));
    }

    /// Queues a reply of any size. [`Queue::turn`] keeps replies from piling up.
    pub(super) fn push_reply(&self, message: Vec<u8>) {
        self.queue.update(|queue| queue.push(message));
    }

    /// Queues the reply that ends negotiation. Every event after it is delivered, and none before.
    pub(super) fn push_reply_and_subscribe(&self, message: Vec<u8>) {
        self.queue.update(|queue| {
            queue.push(message);
            queue.subscribed = true;
        });
    }

    /// Queues an event. QMP cannot tell a client that it missed some, so one that has fallen too
    /// far behind is disconnected.
    pub(super) fn push_event(&self, message: &[u8]) {
        let passed_limit = self.queue.update(|queue| {
            if !queue.subscribed || queue.phase >= Phase::Flushed {
                return None;
            }
            if queue.waiting_events + queue.writing.events > queue.limit {
                return Some(queue.limit);
            }
            queue.waiting.extend_from_slice(message);
            queue.waiting_events += message.len();
            None
        });
        if let Some(limit) = passed_limit {
            let problem = format!("the client left over {limit} bytes of events unread");
            self.close(Err(io::Error::other(problem)));
        }
    }

    /// Gives a turn back, and tells whether a shutdown is waiting for the commands to end.
    pub(super) fn end_turn(&self) -> bool {
        let (is_closing, awaits_others) = self.queue.visit(|queue| {
            queue.turns -= 1;
            (queue.phase == Phase::Closing, queue.awaits_others)
        });
        if is_closing {
            self.queue.update(|_| ());
        }
        awaits_others
    }

    pub(super) fn is_idle(&self) -> bool {
        self.queue.visit(|queue| queue.turns == 0)
    }

    pub(crate) fn written(&self) {
        let is_awaited = self.queue.visit(|queue| {
            let was_over_limit = queue.unwritten() > queue.limit;
            queue.writing = Tally::default();
            was_over_limit
        });
        if is_awaited {
            self.queue.update(|_| ());
        }
    }

    /// Takes no further request, and closes once the client has all that it is owed.
    pub(crate) fn finish(&self, outcome: io::Result<()>) {
        self.queue.update(|queue| {
            if queue.phase == Phase::Open {
                queue.phase = Phase::Closing;
                queue.fault = outcome.err();
            }
        });
    }

    /// Like [`finish`](Self::finish), but stays open for events until [`let_go`](Self::let_go).
    pub(super) fn finish_with_the_others(&self) {
        self.queue.visit(|queue| queue.awaits_others = true);
        self.finish(Ok(()));
    }

    pub(super) fn let_go(&self) {
        self.queue.update(|queue| queue.awaits_others = false);
    }

    /// Notes that the reader is gone, for whatever reason.
    pub(super) fn end_input(&self) {
        self.queue.update(|queue| queue.has_input_ended = true);
        self.finish(Ok(()));
    }

    /// Ends the connection now, dropping what is queued. The first fault is kept.
    pub(crate) fn close(&self, outcome: io::Result<()>) {
        self.queue.update(|queue| {
            if queue.phase != Phase::Closed {
                queue.phase = Phase::Closed;
                queue.waiting = Vec::new();
                queue.fault = queue.fault.take().or(outcome.err());
            }
        });
        if let Some(interrupt) = self.interrupt.get() {
            interrupt();
        }
    }

    /// Closes a connection that has outlasted the server's shutdown. That is a fault only if the
    /// client is still owed something.
    pub(super) fn abandon(&self) {
        let is_owed = |queue: &mut Queue| queue.turns > 0 || queue.unwritten() > 0;
        let problem = "the server stopped before the connection had ended";
        self.close(match self.queue.visit(is_owed) {
            true => Err(io::Error::new(io::ErrorKind::TimedOut, problem)),
            false => Ok(()),
        });
        self.queue.update(|queue| queue.is_abandoned = true);
    }

    /// Why the connection ended. A client that just leaves is no fault.
    pub(crate) fn outcome(&self) -> io::Result<()> {
        match self.queue.visit(|queue| queue.fault.take()) {
            Some(error) if !means_peer_left(&error) => Err(error),
            _ => Ok(()),
        }
    }
}
