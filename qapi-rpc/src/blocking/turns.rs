//! Decides which thread reads.
//!
//! A thread that waits for a reply reads the socket itself, so a round trip costs no thread
//! switch. Other waiters sleep until it has read their message or passes the turn on. A
//! background thread takes the turn once nobody has wanted it for a while, so that events and a
//! close are noticed in between calls.

use std::sync::Mutex;
use std::thread::{self, Thread};
use std::time::Duration;

use crate::sync::lock;

/// The background thread steps in after a quiet spell of one to two times this.
const IDLE_AFTER: Duration = Duration::from_millis(10);

/// Lends out a reader of type `R` to one thread at a time.
pub(super) struct Turns<R>(Mutex<State<R>>);

struct State<R> {
    /// `None` while a thread has its turn, and once closed.
    reader: Option<R>,
    is_closed: bool,
    waiting: Vec<Thread>,
    /// Counts the waits that have begun, to show whether the connection is busy.
    visits: u64,
    /// The background thread, while it sleeps through one long turn.
    dormant: Option<Thread>,
}

/// A thread's place in the line, or its turn. Dropping it passes the turn on.
pub(super) struct Ticket<'a, R> {
    turns: &'a Turns<R>,
    reader: Option<R>,
    visits: u64,
}

impl<R> Turns<R> {
    pub(super) fn new(reader: R) -> Self {
        Self(Mutex::new(State {
            reader: Some(reader),
            is_closed: false,
            waiting: Vec::new(),
            visits: 0,
            dormant: None,
        }))
    }

    /// Joins the line. The calling thread is unparked when the turn may be free.
    pub(super) fn join(&self) -> Ticket<'_, R> {
        let mut state = lock(&self.0);
        state.visits += 1;
        state.waiting.push(thread::current());
        Ticket {
            turns: self,
            reader: None,
            visits: state.visits,
        }
    }

    /// Takes the turn once nobody else wants it. Gives `None` once closed and unparked.
    pub(super) fn when_idle(&self) -> Option<Ticket<'_, R>> {
        let mut seen = None;
        loop {
            let mut state = lock(&self.0);
            if state.is_closed {
                return None;
            }
            let visits = state.visits;
            if seen.replace(visits) != Some(visits) {
                drop(state);
                thread::park_timeout(IDLE_AFTER);
            } else if let reader @ Some(_) = state.reader.take() {
                let turns = self;
                return Some(Ticket {
                    turns,
                    reader,
                    visits,
                });
            } else {
                state.dormant = Some(thread::current());
                drop(state);
                thread::park();
                seen = None;
            }
        }
    }

    /// Drops the reader, now or when its turn ends.
    pub(super) fn close(&self) {
        let mut state = lock(&self.0);
        state.is_closed = true;
        state.reader = None;
    }
}

impl<R> Ticket<'_, R> {
    /// The reader, if this thread has the turn or can take it.
    pub(super) fn try_turn(&mut self) -> Option<&mut R> {
        if self.reader.is_none() {
            self.reader = lock(&self.turns.0).reader.take();
        }
        self.reader.as_mut()
    }

    /// Whether another thread has begun to wait since this ticket was made.
    pub(super) fn is_contended(&self) -> bool {
        lock(&self.turns.0).visits != self.visits
    }
}

impl<R> Drop for Ticket<'_, R> {
    fn drop(&mut self) {
        let me = thread::current().id();
        let mut state = lock(&self.turns.0);
        state.waiting.retain(|thread| thread.id() != me);
        if self.reader.is_some() && !state.is_closed {
            state.reader = self.reader.take();
        }
        // Also without having had the turn: this thread may have been the one told to take it.
        if state.reader.is_some() {
            let next = state
                .waiting
                .first()
                .cloned()
                .or_else(|| state.dormant.take());
            drop(state);
            next.inspect(Thread::unpark);
        }
    }
}
