//! Moves a guest from one QEMU to another, or to and from a file.

mod destination;
mod error;
mod file;
mod source;
mod start;
mod verdict;

use std::fs::File;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use qapi_rpc::Error;
use qapi_rpc::portable::Client;

use crate::front_end::FrontEnd;
use crate::qmp::{Commands as _, MigrationCapability, MigrationCapabilityStatus, events};
use crate::waiting::{Deadline, PROGRESS_INTERVAL};
use crate::{Cancellation, Progress};
use destination::Destination;
pub use error::MigrationError;
use file::Draft;
use source::Source;
use verdict::{Receiving, Sending, Verdict, judge};

/// How long one end gets to catch up once the other is done. It normally takes milliseconds.
const PATIENCE: Duration = Duration::from_secs(10);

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

#[derive(Debug)]
enum Ends {
    Live(Source, Destination),
    Save(Source, Arc<Draft>),
    Restore(File, Destination),
}

/// An end that is certain, and so is kept for later calls.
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
        while self.shared.outcome.get().is_none() {
            // They start before the questions, so that a change right after an answer wakes us.
            let mut changes =
                [ends.first(), ends.last()].map(Client::subscribe::<events::Migration>);
            let (sending, receiving, progress) = ends.look::<F>(&deadline).await?;
            progress.map(&mut report);

            let is_overdue = patience.as_ref().is_some_and(Deadline::has_passed);
            let verdict = judge(&sending, &receiving, is_overdue);
            if verdict == Verdict::Settling {
                patience.get_or_insert_with(|| Deadline::after(PATIENCE, ends.first()));
            }
            let awaited = &mut changes[usize::from(sending != Sending::Active)];
            if let Some(outcome) = self.act_on(verdict, sending, receiving).await? {
                self.shared.outcome.get_or_init(|| outcome);
            } else if deadline.has_passed() {
                return Err(MigrationError::Timeout);
            } else {
                // Whatever ends this pause, the next look finds out what has happened.
                let pause = PROGRESS_INTERVAL.min(deadline.remaining());
                let _ = awaited.recv_timeout(pause).await;
            }
        }
        self.shared
            .outcome
            .get()
            .cloned()
            .map_or(Ok(()), Outcome::into_result)
    }

    pub(crate) async fn cancel<F: FrontEnd>(&self) -> Result<Cancellation, MigrationError> {
        let source = match &self.shared.ends {
            _ if self.shared.outcome.get().is_some() => None,
            Ends::Live(source, destination) => destination.hold().await.then_some(source),
            Ends::Save(source, _) => Some(source),
            Ends::Restore(..) => None,
        };
        if let Some(source) = source {
            match source.qemu.migrate_cancel().await {
                Ok(_) | Err(Error::Closed) => {}
                Err(error) => return Err(MigrationError::Source(error)),
            }
        }
        match self.wait::<F>(|_| {}).await {
            Ok(()) => Ok(Cancellation::TooLate),
            Err(MigrationError::Cancelled) => Ok(Cancellation::Cancelled),
            Err(error) => Err(error),
        }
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

impl Ends {
    /// The source, or else the destination.
    fn first(&self) -> &Client {
        match self {
            Self::Live(source, _) | Self::Save(source, _) => &source.qemu,
            Self::Restore(_, destination) => &destination.qemu,
        }
    }

    /// The destination, or else the source.
    fn last(&self) -> &Client {
        let destination = self.destination();
        destination.map_or(self.first(), |destination| &destination.qemu)
    }

    fn destination(&self) -> Option<&Destination> {
        match self {
            Self::Live(_, destination) | Self::Restore(_, destination) => Some(destination),
            Self::Save(..) => None,
        }
    }

    /// The source is asked first, so that the destination's answer is the more recent.
    async fn look<F: FrontEnd>(
        &self,
        deadline: &Deadline,
    ) -> Result<(Sending, Receiving, Option<Progress>), MigrationError> {
        let (sending, progress) = match self {
            Self::Live(source, _) | Self::Save(source, _) => match source.look(deadline).await {
                Ok(seen) => seen,
                Err(Error::Timeout(_)) => return Err(MigrationError::Timeout),
                Err(error) => return Err(MigrationError::Source(error)),
            },
            Self::Restore(..) => (Sending::FromFile, None),
        };
        let receiving = match self {
            Self::Live(_, destination) | Self::Restore(_, destination) => {
                (destination.look().await).map_err(MigrationError::Destination)?
            }
            Self::Save(_, draft) => {
                if sending == Sending::Completed {
                    let draft = Arc::clone(draft);
                    F::run_blocking(move || draft.commit()).await;
                } else if sending != Sending::Active {
                    draft.abandon();
                }
                draft.state()
            }
        };
        let progress = match self {
            Self::Restore(file, _) => file::reading_progress(file),
            _ => progress,
        };
        Ok((sending, receiving, progress))
    }

    async fn resume_source(&self) -> Result<(), Error> {
        match self {
            Self::Live(source, _) | Self::Save(source, _) if source.was_running() => {
                source.qemu.cont().await.map(drop)
            }
            _ => Ok(()),
        }
    }

    /// Lets the guest run at a destination that was held for a cancellation which came too late.
    async fn undo_hold(&self) -> Result<(), MigrationError> {
        match self {
            Self::Live(source, destination) if destination.is_held() && source.was_running() => {
                let resumed = destination.qemu.cont().await;
                resumed.map(drop).map_err(MigrationError::Destination)
            }
            _ => Ok(()),
        }
    }

    fn printed_by_destination(&self) -> Option<String> {
        self.destination()?.printed()
    }

    fn failure(&self, sending: Sending, receiving: Receiving) -> Outcome {
        let closed = || Error::Closed.to_string();
        Outcome::Failed {
            destination_reason: match receiving {
                Receiving::Failed(reason) => reason,
                Receiving::Unreachable => self.printed_by_destination().or_else(|| Some(closed())),
                _ => None,
            },
            source_reason: match sending {
                Sending::Failed(reason) => reason,
                Sending::Unreachable => Some(closed()),
                _ => None,
            },
        }
    }

    fn undecided(&self, doubt: &str) -> MigrationError {
        let reason = match self.printed_by_destination() {
            Some(printed) => format!("{doubt}; the destination printed: {printed}"),
            None => doubt.into(),
        };
        MigrationError::Undecided { reason }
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
