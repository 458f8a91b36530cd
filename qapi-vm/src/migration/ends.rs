//! The two ends of a migration, of which one may be a file.

use std::fs::File;
use std::sync::Arc;

use qapi_rpc::Error;
use qapi_rpc::portable::Client;

use super::destination::Destination;
use super::file::{self, Draft};
use super::source::Source;
use super::verdict::{Receiving, Sending};
use super::{MigrationError, Outcome};
use crate::Progress;
use crate::front_end::FrontEnd;
use crate::qmp::Commands as _;
use crate::waiting::Deadline;

#[derive(Debug)]
pub(super) enum Ends {
    Live(Source, Destination),
    Save(Source, Arc<Draft>),
    Restore(File, Destination),
}

impl Ends {
    /// The source, or else the destination.
    pub(super) fn first(&self) -> &Client {
        match self {
            Self::Live(source, _) | Self::Save(source, _) => &source.qemu,
            Self::Restore(_, destination) => &destination.qemu,
        }
    }

    /// The destination, or else the source.
    pub(super) fn last(&self) -> &Client {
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
    pub(super) async fn look<F: FrontEnd>(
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

    pub(super) async fn resume_source(&self) -> Result<(), Error> {
        match self {
            Self::Live(source, _) | Self::Save(source, _) if source.was_running() => {
                source.qemu.cont().await.map(drop)
            }
            _ => Ok(()),
        }
    }

    /// Lets the guest run at a destination that was held for a cancellation which came too late.
    pub(super) async fn undo_hold(&self) -> Result<(), MigrationError> {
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

    pub(super) fn failure(&self, sending: Sending, receiving: Receiving) -> Outcome {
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

    pub(super) fn undecided(&self, doubt: &str) -> MigrationError {
        let reason = match self.printed_by_destination() {
            Some(printed) => format!("{doubt}; the destination printed: {printed}"),
            None => doubt.into(),
        };
        MigrationError::Undecided { reason }
    }
}
