//! Asking again.

use std::time::Duration;

use super::{Deadline, Link};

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
