//! The lock around a session.

use std::sync::Mutex;
use std::task::Waker;

use crate::protocol::{Decoder, Session};
use crate::sync::lock;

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
        while let Some(incoming) = decoder.next_incoming() {
            self.with(|session| session.receive(incoming));
        }
    }

    pub(crate) fn is_ended(&self) -> bool {
        lock(&self.0).is_ended()
    }
}
