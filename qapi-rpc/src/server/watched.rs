//! Shared state that both threads and tasks can wait on.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

#[derive(Debug, Default)]
pub(crate) struct Watched<T> {
    guarded: Mutex<Guarded<T>>,
    threads: Condvar,
    #[cfg(feature = "tokio")]
    tasks: tokio::sync::Notify,
}

#[derive(Debug, Default)]
struct Guarded<T> {
    state: T,
    /// Waking a condition variable is a system call even when nobody sleeps on it.
    sleepers: usize,
}

impl<T> Watched<T> {
    fn lock(&self) -> MutexGuard<'_, Guarded<T>> {
        self.guarded.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads the state, or changes it without waking anyone.
    pub(crate) fn visit<R>(&self, visit: impl FnOnce(&mut T) -> R) -> R {
        visit(&mut self.lock().state)
    }

    /// Changes the state and has every waiter look again.
    pub(crate) fn update<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        let mut guarded = self.lock();
        let result = change(&mut guarded.state);
        let sleepers = guarded.sleepers;
        drop(guarded);
        if sleepers > 0 {
            self.threads.notify_all();
        }
        #[cfg(feature = "tokio")]
        self.tasks.notify_waiters();
        result
    }

    /// Blocks until `ready` returns a value.
    pub(crate) fn wait<R>(&self, mut ready: impl FnMut(&mut T) -> Option<R>) -> R {
        loop {
            if let Some(result) = self.wait_for(Duration::from_secs(3600), &mut ready) {
                return result;
            }
        }
    }

    /// Blocks until `ready` returns a value, or for `timeout`.
    pub(crate) fn wait_for<R>(
        &self,
        timeout: Duration,
        mut ready: impl FnMut(&mut T) -> Option<R>,
    ) -> Option<R> {
        let start = Instant::now();
        let mut guarded = self.lock();
        loop {
            if let Some(result) = ready(&mut guarded.state) {
                return Some(result);
            }
            let left = timeout.checked_sub(start.elapsed())?;
            guarded.sleepers += 1;
            let woken = self.threads.wait_timeout(guarded, left);
            guarded = woken.unwrap_or_else(PoisonError::into_inner).0;
            guarded.sleepers -= 1;
        }
    }

    /// Waits until `ready` returns a value. Dropping the future loses nothing.
    #[cfg(feature = "tokio")]
    pub(crate) async fn until<R>(&self, mut ready: impl FnMut(&mut T) -> Option<R>) -> R {
        loop {
            // Made before the look, as it sees every `notify_waiters` from then on.
            let changed = self.tasks.notified();
            if let Some(result) = self.visit(&mut ready) {
                return result;
            }
            changed.await;
        }
    }
}
