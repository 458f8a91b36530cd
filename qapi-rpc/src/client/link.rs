//! What a front end provides: I/O, a clock and a way to wait.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

use super::Deadline;
use crate::protocol::{Decoder, Session};
use crate::{Address, Error};

/// Joins a [`Session`] to a transport, and keeps feeding it input.
pub(crate) trait Link: Sized {
    type Transport;

    fn now() -> Instant;

    async fn sleep(duration: Duration);

    /// Tries once to connect. `WouldBlock` means that the listener's backlog is full.
    async fn dial(address: &Address, deadline: Deadline) -> io::Result<Self::Transport>;

    /// The name of a transport's other end, for traces.
    fn describe(transport: &Self::Transport) -> String;

    fn open(
        transport: Self::Transport,
        session: SharedSession,
        message_limit: usize,
    ) -> Result<Arc<Self>, Error>;

    fn session(&self) -> &SharedSession;

    #[cfg(unix)]
    fn carries_descriptors(&self) -> bool;

    /// Sees to it that the session's output is written, without waiting.
    fn flush(self: &Arc<Self>);

    /// Polls until ready, or gives `None` at the deadline. It polls at least once.
    async fn wait<T>(
        self: &Arc<Self>,
        deadline: Deadline,
        poll: impl FnMut(&mut Session, &Waker) -> Poll<T>,
    ) -> Option<T>;

    /// Ends the session and lets go of the transport.
    fn close(&self);
}

/// A session that threads or tasks share.
pub(crate) struct SharedSession(Mutex<Session>);

impl SharedSession {
    pub(super) fn new(session: Session) -> Self {
        Self(Mutex::new(session))
    }

    /// Runs one step, then wakes whoever that concerns.
    pub(crate) fn with<T>(&self, step: impl FnOnce(&mut Session) -> T) -> T {
        let mut session = lock(&self.0);
        let outcome = step(&mut session);
        let woken = session.take_woken();
        drop(session);
        woken.into_iter().for_each(Waker::wake);
        outcome
    }

    /// Hands over every complete message.
    pub(crate) fn feed(&self, decoder: &mut Decoder) {
        while let Some(input) = decoder.next_input() {
            self.with(|session| session.receive(input));
        }
    }

    pub(crate) fn is_ended(&self) -> bool {
        lock(&self.0).is_ended()
    }
}

/// Locks in spite of poison, so that a panic in the user's stream can still close the connection.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Pauses that double, for asking again about something that sends no notice.
pub(super) struct Backoff(Duration);

impl Backoff {
    const LONGEST: Duration = Duration::from_millis(200);

    pub(super) fn new() -> Self {
        Self(Duration::from_millis(2))
    }

    /// Pauses, and returns whether there is time for another try.
    pub(super) async fn pause<L: Link>(&mut self, deadline: Deadline) -> bool {
        L::sleep(self.0.min(deadline.remaining(L::now()))).await;
        self.0 = Self::LONGEST.min(self.0 * 2);
        !deadline.has_passed(L::now())
    }
}
