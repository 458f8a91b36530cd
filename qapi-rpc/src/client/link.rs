//! What a front end provides: I/O, a clock and a way to wait.

use std::io;
use std::sync::Arc;
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

use super::{Deadline, SharedSession};
use crate::protocol::Session;
use crate::{Address, Error};

/// How long a client that is closed waits for the agent to close its files.
pub(crate) const LONGEST_CLOSE: Duration = Duration::from_secs(3);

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

    /// Whether the operating system knows that the peer has gone.
    fn has_hung_up(&self) -> bool;

    /// Closes the session, and lets go of the transport when that has ended or after
    /// [`LONGEST_CLOSE`].
    fn close(self: &Arc<Self>);
}
