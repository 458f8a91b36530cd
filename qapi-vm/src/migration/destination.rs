//! The QEMU that receives a guest.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use qapi_core::Release;
use qapi_rpc::Error;
use qapi_rpc::portable::{Client, Subscription};

use super::set_capabilities;
use super::verdict::Receiving;
use crate::lock;
use crate::process::Output;
use crate::qmp::{Commands as _, MigrationStatus, RunState, commands, events};
use crate::vm::outputs;
use crate::waiting::arrived;

/// A destination that hangs must not keep us from watching or cancelling on the source.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(2);

/// From this release a destination can stay after a failure, and say what it was.
const KEEPS_ITS_ERROR: Release = Release::new(9, 1);

/// What came of telling a destination not to run the guest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Hold {
    Confirmed,
    /// It has the guest already.
    TooLate,
    /// It did not answer, and may yet run a guest that arrives.
    Unconfirmed,
}

#[derive(Debug)]
pub(super) struct Destination {
    pub(super) qemu: Client,
    /// A destination that fails may exit at once, and leave only an event to tell of it.
    changes: Mutex<Subscription<events::Migration>>,
    has_announced_failure: AtomicBool,
    is_held: AtomicBool,
    /// The output of its `Vm`, and how long that was at the start.
    output: Option<(Arc<Output>, u64)>,
}

impl Destination {
    pub(super) async fn prepare(qemu: Client, has_return_path: bool) -> Result<Self, Error> {
        set_capabilities(&qemu, has_return_path).await?;
        Ok(Self {
            changes: Mutex::new(qemu.subscribe()),
            has_announced_failure: false.into(),
            is_held: false.into(),
            output: outputs::find(&qemu).map(|output| (Arc::clone(&output), output.length())),
            qemu,
        })
    }

    /// Whether it waits at an address already, from `-incoming` or from an earlier attempt.
    pub(super) async fn is_listening(&self) -> Result<bool, Error> {
        let info = self.qemu.query_migrate().await?;
        Ok(is_idle(info.status.as_ref()) && info.socket_address.is_some())
    }

    pub(super) async fn receive(&self, uri: &str) -> Result<(), Error> {
        let mut command = commands::MigrateIncoming::new().with_uri(uri);
        if self.qemu.version().release() >= KEEPS_ITS_ERROR {
            command = command.with_exit_on_error(false);
        }
        self.qemu.execute(command).await.map(drop)
    }

    pub(super) async fn look(&self) -> Result<Receiving, Error> {
        match self.ask().await {
            Ok(receiving) => Ok(receiving),
            Err(_) if self.has_announced_failure() => Ok(Receiving::Failed(self.printed())),
            Err(Error::Timeout(_)) => Ok(Receiving::Active),
            Err(error) if matches!(error, Error::Closed) || self.qemu.is_closed() => {
                Ok(Receiving::Unreachable)
            }
            Err(error) => Err(error),
        }
    }

    async fn ask(&self) -> Result<Receiving, Error> {
        let qemu = self.qemu.with_timeout(ANSWER_TIMEOUT);
        let info = qemu.query_migrate().await?;
        Ok(match info.status {
            Some(MigrationStatus::Completed) => Receiving::HasGuest {
                is_running: qemu.query_status().await?.running,
            },
            Some(MigrationStatus::Failed) => {
                let reasons: Vec<_> = self.printed().into_iter().chain(info.error_desc).collect();
                Receiving::Failed((!reasons.is_empty()).then(|| reasons.join("; ")))
            }
            Some(MigrationStatus::PostcopyPaused) => Receiving::Split,
            status if is_idle(status.as_ref()) => Receiving::Listening,
            _ => Receiving::Active,
        })
    }

    fn has_announced_failure(&self) -> bool {
        let mut changes = lock(&self.changes);
        let has_failed = |change: &events::Migration| change.status == MigrationStatus::Failed;
        if arrived(&mut changes).iter().any(has_failed) {
            self.has_announced_failure.store(true, Relaxed);
        }
        self.has_announced_failure.load(Relaxed)
    }

    /// What it has printed since the migration began, on one line.
    pub(super) fn printed(&self) -> Option<String> {
        let (output, start) = self.output.as_ref()?;
        let text = output.text_from(*start);
        let lines: Vec<_> = text.trim().lines().collect();
        (!lines.is_empty()).then(|| lines.join("; "))
    }

    /// Keeps it from running the guest, should all of that arrive.
    ///
    /// Cancelling resumes the source even if the last byte is on its way. Without this, both ends
    /// could run.
    pub(super) async fn hold(&self) -> Hold {
        let qemu = self.qemu.with_timeout(ANSWER_TIMEOUT);
        let check = async || match qemu.query_status().await {
            Ok(info) if info.status == RunState::Inmigrate => Hold::Confirmed,
            Ok(_) => Hold::TooLate,
            Err(_) => Hold::Unconfirmed,
        };
        if check().await == Hold::TooLate {
            return Hold::TooLate;
        }
        self.is_held.store(true, Relaxed);
        // While QEMU waits for a guest, `stop` has the effect of `-S`.
        match qemu.stop().await {
            Ok(_) => check().await,
            Err(_) => Hold::Unconfirmed,
        }
    }

    pub(super) fn is_held(&self) -> bool {
        self.is_held.load(Relaxed)
    }
}

fn is_idle(status: Option<&MigrationStatus>) -> bool {
    use MigrationStatus::{None as NotBegun, Setup};
    matches!(status, None | Some(NotBegun | Setup))
}
