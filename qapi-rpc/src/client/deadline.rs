//! Moments at which to give up.

use std::time::{Duration, Instant};

/// Longer timeouts count as none, which keeps every clock's arithmetic from overflowing.
const FOREVER: Duration = Duration::from_secs(30 * 365 * 24 * 60 * 60);

/// Ordered from soonest to latest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Deadline {
    At(Instant),
    Never,
}

impl Deadline {
    pub(crate) fn after(now: Instant, timeout: Duration) -> Self {
        let moment = now.checked_add(timeout).filter(|_| timeout < FOREVER);
        moment.map_or(Self::Never, Self::At)
    }

    /// The time left, which is at most [`FOREVER`].
    pub(crate) fn remaining(self, now: Instant) -> Duration {
        match self {
            Self::At(moment) => moment.saturating_duration_since(now),
            Self::Never => FOREVER,
        }
    }

    pub(crate) fn has_passed(self, now: Instant) -> bool {
        self <= Self::At(now)
    }
}
