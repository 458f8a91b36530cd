//! What jobs and migrations both report.

/// How far a job or a migration has come.
///
/// The unit is bytes for a migration and for a job that copies a disk. Both numbers are estimates
/// while the guest runs: `total` can grow, and in a migration `done` can fall.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The work that is done.
    pub done: u64,
    /// All the work, or 0 while QEMU does not know yet.
    pub total: u64,
}

impl Progress {
    /// From QMP's signed integers.
    pub(crate) fn new(done: i64, total: i64) -> Self {
        let [done, total] = [done, total].map(|amount| amount.try_into().unwrap_or(0));
        Self { done, total }
    }
}

/// What came of cancelling a job or a migration.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cancellation {
    /// It was cancelled.
    Cancelled,
    /// It succeeded before it could be cancelled.
    TooLate,
}
