//! Runs a future from blocking code.

use std::pin::pin;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::task::{Context, Poll, Wake, Waker};

use crate::sync::lock;

/// Runs `future` to its end on the calling thread, with no async runtime.
///
/// Use it for a helper whose [`Client`](super::Client) was made from a blocking one.
///
/// # Panics
///
/// If the future needs tokio's runtime, as a client that was made from tokio's does.
pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    let signal = Arc::new(Signal::default());
    let waker = Waker::from(Arc::clone(&signal));
    let mut future = pin!(future);
    loop {
        if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(&waker)) {
            return output;
        }
        signal.wait();
    }
}

/// Remembers a wake-up. Unparking the thread would not do, because a blocking call inside the
/// future parks the same thread and would use the wake-up up.
#[derive(Default)]
struct Signal {
    is_set: Mutex<bool>,
    changed: Condvar,
}

impl Signal {
    fn wait(&self) {
        let woken = self
            .changed
            .wait_while(lock(&self.is_set), |is_set| !*is_set);
        *woken.unwrap_or_else(PoisonError::into_inner) = false;
    }
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        *lock(&self.is_set) = true;
        self.changed.notify_one();
    }
}
