//! Moves a guest from one QEMU to another, or to and from a file.

mod destination;
mod ends;
mod error;
mod file;
mod source;
mod start;
mod verdict;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use qapi_rpc::Error;
use qapi_rpc::portable::Client;

use crate::front_end::FrontEnd;
use crate::qmp::{Commands as _, MigrationCapability, MigrationCapabilityStatus, events};
use crate::waiting::{Deadline, PROGRESS_INTERVAL};
use crate::{Cancellation, Progress};
use destination::Hold;
use ends::Ends;
pub use error::MigrationError;
use verdict::{Receiving, Sending, Verdict, judge};

/// How long one end gets to catch up once the other is done. It normally takes milliseconds.
const PATIENCE: Duration = Duration::from_secs(10);

const NOT_CANCELLED: &str =
    "the destination does not answer and may have all of the guest, so nothing was cancelled";

#[derive(Debug, Clone)]
pub(crate) struct Migration {
    shared: Arc<Shared>,
    timeout: Duration,
}

#[derive(Debug)]
struct Shared {
    ends: Ends,
    /// Whether we have cancelled a source that was stuck, which is then a failure.
    has_given_up: AtomicBool,
    outcome: OnceLock<Outcome>,
}

/// A result that is certain, and so is kept for later calls.
#[derive(Debug, Clone)]
enum Outcome {
    Moved,
    Cancelled,
    Failed {
        destination_reason: Option<String>,
        source_reason: Option<String>,
    },
}

impl Migration {
    fn new(ends: Ends) -> Self {
        let shared = Shared {
            ends,
            has_given_up: false.into(),
            outcome: OnceLock::new(),
        };
        Self {
            shared: Arc::new(shared),
            timeout: Duration::MAX,
        }
    }

    pub(crate) fn with_timeout(&self, timeout: Duration) -> Self {
        let shared = Arc::clone(&self.shared);
        Self { shared, timeout }
    }

    pub(crate) async fn wait<F: FrontEnd>(
        &self,
        mut report: impl FnMut(Progress),
    ) -> Result<(), MigrationError> {
        let ends = &self.shared.ends;
        let deadline = Deadline::after(self.timeout, ends.first());
        let mut patience: Option<Deadline> = None;
        loop {
            if let Some(outcome) = self.shared.outcome.get() {
                return outcome.clone().into_result();
            }
            // They start before the questions, so that a change right after an answer wakes us.
            let at_first = ends.first().subscribe::<events::Migration>();
            let at_last = ends.last().subscribe::<events::Migration>();
            let (sending, receiving, progress) = ends.look::<F>(&deadline).await?;
            if let Some(progress) = progress {
                report(progress);
            }

            let is_overdue = patience.as_ref().is_some_and(Deadline::has_passed);
            let verdict = judge(&sending, &receiving, is_overdue);
            if verdict == Verdict::Settling {
                patience.get_or_insert_with(|| Deadline::after(PATIENCE, ends.first()));
            }
            let mut changes = match sending {
                Sending::Active => at_first,
                _ => at_last,
            };
            if let Some(outcome) = self.act_on(verdict, sending, receiving).await? {
                self.shared.outcome.get_or_init(|| outcome);
            } else if deadline.has_passed() {
                return Err(MigrationError::Timeout);
            } else {
                // Whatever ends this pause, the next look finds out what has happened.
                let pause = PROGRESS_INTERVAL.min(deadline.remaining());
                let _ = changes.recv_timeout(pause).await;
            }
        }
    }

    pub(crate) async fn cancel<F: FrontEnd>(&self) -> Result<Cancellation, MigrationError> {
        let is_over = self.shared.outcome.get().is_some();
        if !is_over {
            match self.stop_sending().await {
                Ok(()) | Err(MigrationError::Source(Error::Closed)) => {}
                Err(error) => return Err(error),
            }
        }
        match self.wait::<F>(|_| {}).await {
            Ok(()) if is_over => Ok(Cancellation::TooLate),
            // Another waiter may have found the outcome before our hold took effect.
            Ok(()) => (self.shared.ends.undo_hold().await).map(|()| Cancellation::TooLate),
            Err(MigrationError::Cancelled) => Ok(Cancellation::Cancelled),
            Err(error) => Err(error),
        }
    }

    /// Cancels on the source, unless that could leave the guest running at both ends.
    async fn stop_sending(&self) -> Result<(), MigrationError> {
        let ends = &self.shared.ends;
        let source = match ends {
            Ends::Live(source, destination) => match destination.hold().await {
                Hold::Confirmed => source,
                Hold::TooLate => return Ok(()),
                Hold::Unconfirmed => match source.pause_in_time().await {
                    Ok(true) => source,
                    Ok(false) => return Err(ends.undecided(NOT_CANCELLED)),
                    Err(error) => return Err(MigrationError::Source(error)),
                },
            },
            Ends::Save(source, _) => source,
            Ends::Restore(..) => return Ok(()),
        };
        source.cancel().await.map_err(MigrationError::Source)
    }

    /// Sees to it that the guest runs at the right end and no other. `None` means to wait on.
    async fn act_on(
        &self,
        verdict: Verdict,
        sending: Sending,
        receiving: Receiving,
    ) -> Result<Option<Outcome>, MigrationError> {
        let Shared {
            ends, has_given_up, ..
        } = &*self.shared;
        if let (Ends::Live(source, _), Sending::Cancelled | Sending::Failed(_)) = (ends, &sending) {
            source.undo_pause().await.map_err(MigrationError::Source)?;
        }
        let source = ends.first();
        Ok(Some(match verdict {
            Verdict::Pending | Verdict::Settling => return Ok(None),
            Verdict::SourceStuck => {
                has_given_up.store(true, Relaxed);
                let cancelled = source.migrate_cancel().await;
                return cancelled.map(|_| None).map_err(MigrationError::Source);
            }
            Verdict::Moved => {
                ends.undo_hold().await?;
                Outcome::Moved
            }
            Verdict::Cancelled | Verdict::Failed => {
                // What is still on its way must not start a second copy.
                if let (Ends::Live(_, destination), Receiving::Active) = (ends, &receiving) {
                    destination.hold().await;
                }
                if verdict == Verdict::Cancelled && !has_given_up.load(Relaxed) {
                    Outcome::Cancelled
                } else {
                    ends.failure(sending, receiving)
                }
            }
            Verdict::FailedUnknownToSource => {
                let refusal = ends.resume_source().await.err();
                let reason = refusal.map(|error| format!("the guest stays paused: {error}"));
                ends.failure(Sending::Failed(reason), receiving)
            }
            Verdict::RunningTwice => {
                source.stop().await.map_err(MigrationError::Source)?;
                return Err(ends.undecided(
                    "the source gave up just as the destination began to run the guest, so both \
                     ran it; the source is now paused",
                ));
            }
            Verdict::Undecided(reason) => return Err(ends.undecided(reason)),
        }))
    }
}

impl Outcome {
    fn into_result(self) -> Result<(), MigrationError> {
        match self {
            Self::Moved => Ok(()),
            Self::Cancelled => Err(MigrationError::Cancelled),
            Self::Failed {
                destination_reason,
                source_reason,
            } => Err(MigrationError::Failed {
                destination_reason,
                source_reason,
            }),
        }
    }
}

/// Turns on `MIGRATION` events. With a return path, the source waits for the destination's word
/// before it calls the migration complete; a file has none.
async fn set_capabilities(qemu: &Client, has_return_path: bool) -> Result<(), Error> {
    let capabilities = vec![
        MigrationCapabilityStatus::new(MigrationCapability::Events, true),
        MigrationCapabilityStatus::new(MigrationCapability::ReturnPath, has_return_path),
    ];
    qemu.migrate_set_capabilities(capabilities).await.map(drop)
}
