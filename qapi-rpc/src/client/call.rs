//! The future of one command.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use crate::Error;

/// A command's reply, to be awaited. It borrows nothing, so it can be spawned or stored, and it
/// keeps the connection open.
///
/// The command is queued, and its timeout starts, when this is first polled.
///
/// # Cancelling
///
/// Dropping it is safe for the connection. A command that is still queued is never sent. One
/// that has begun to be written is written in full and may take effect, and its reply is dropped.
#[must_use = "a command is not sent until its call is awaited"]
pub struct Call<T>(Pin<Box<dyn Future<Output = Result<T, Error>> + Send>>);

impl<T> Call<T> {
    pub(crate) fn new(reply: impl Future<Output = Result<T, Error>> + Send + 'static) -> Self {
        Self(Box::pin(reply))
    }
}

impl<T> Future for Call<T> {
    type Output = Result<T, Error>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        self.0.as_mut().poll(context)
    }
}

impl<T> fmt::Debug for Call<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call").finish_non_exhaustive()
    }
}
