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
/// The reader takes a [`Queue::turn`] for each request and gives it back with
/// [`end_turn`](Self::end_turn). The writer takes each [`Queue::batch`], reports it
/// [`written`](Self::written), and ends with [`close`](Self::close).
pub(crate) struct Outbox {
    pub(crate) queue: Watched<Queue>,
    interrupt: OnceLock<Interrupt>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Open,
    /// No further request is taken. The one that is running is answered, and output is flushed.
    Closing,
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
    in_turn: bool,
    is_cut: bool,
    phase: Phase,
    fault: Option<io::Error>,
}

impl Queue {
    /// Whether the reader may take another request; `None` while too much output is unread.
    pub(crate) fn turn(&mut self) -> Option<bool> {
        let backlog = self.waiting.len() + self.writing.all;
        if self.phase == Phase::Open && backlog > self.limit {
            return None;
        }
        self.in_turn = self.phase == Phase::Open;
        Some(self.in_turn)
    }

    /// The bytes to write next, or `Some(None)` once there will be no more.
    pub(crate) fn batch(&mut self) -> Option<Option<Vec<u8>>> {
        if self.waiting.is_empty() {
            let is_over = match self.phase {
                Phase::Open => false,
                Phase::Closing => !self.in_turn,
                Phase::Closed => true,
            };
            return is_over.then_some(None);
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

    /// Ready once nothing more will be written.
    #[cfg(feature = "tokio")]
    pub(crate) fn closed(&mut self) -> Option<()> {
        (self.phase == Phase::Closed).then_some(())
    }

    /// Ready once the server no longer waits for the command that is running.
    #[cfg(feature = "tokio")]
    pub(crate) fn cut(&mut self) -> Option<()> {
        self.is_cut.then_some(())
    }

    fn push(&mut self, message: Vec<u8>) {
        match self.phase {
            Phase::Closed => {}
            _ if self.waiting.is_empty() => self.waiting = message,
            _ => self.waiting.extend_from_slice(&message),
        }
    }
}

impl Outbox {
    pub(crate) fn new(limit: usize) -> Self {
        let queue = Watched::<Queue>::default();
        queue.quietly(|queue| queue.limit = limit);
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
            if !queue.subscribed || queue.phase == Phase::Closed {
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

    pub(crate) fn end_turn(&self) {
        let is_awaited = self.queue.quietly(|queue| {
            queue.in_turn = false;
            queue.phase == Phase::Closing
        });
        if is_awaited {
            self.queue.update(|_| ());
        }
    }

    pub(crate) fn written(&self) {
        let is_awaited = self.queue.quietly(|queue| {
            let backlog = queue.waiting.len() + std::mem::take(&mut queue.writing).all;
            backlog > queue.limit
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

    /// Closes a connection that has outlasted the server's shutdown.
    pub(super) fn cut(&self) {
        let problem = "the server stopped before the connection had ended";
        self.close(Err(io::Error::new(io::ErrorKind::TimedOut, problem)));
        self.queue.update(|queue| queue.is_cut = true);
    }

    /// Why the connection ended. A client that just leaves is no fault.
    pub(crate) fn outcome(&self) -> io::Result<()> {
        match self.queue.quietly(|queue| queue.fault.take()) {
            Some(error) if !means_peer_left(&error) => Err(error),
            _ => Ok(()),
        }
    }
}
