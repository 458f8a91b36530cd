//! The QEMU that sends a guest.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use qapi_rpc::Error;
use qapi_rpc::portable::Client;

use super::verdict::Sending;
use super::{PATIENCE, set_capabilities};
use crate::Progress;
use crate::qmp::{Commands as _, MigrationStatus, RunState};
use crate::waiting::Deadline;

/// No event tells when the source has left `finish-migrate`, which takes about this long.
const SETTLING_INTERVAL: Duration = Duration::from_millis(5);

#[derive(Debug)]
pub(super) struct Source {
    pub(super) qemu: Client,
    /// Whether the guest ran until the migration paused it.
    was_running: AtomicBool,
    /// Whether we have paused the guest in order to cancel.
    is_paused_by_us: AtomicBool,
    /// Whether we have cancelled a migration that had not failed by then.
    is_cancelled_by_us: AtomicBool,
}

impl Source {
    pub(super) async fn prepare(qemu: Client, has_return_path: bool) -> Result<Self, Error> {
        let was_running = qemu.query_status().await?.running.into();
        set_capabilities(&qemu, has_return_path).await?;
        Ok(Self {
            qemu,
            was_running,
            is_paused_by_us: false.into(),
            is_cancelled_by_us: false.into(),
        })
    }

    pub(super) fn was_running(&self) -> bool {
        self.was_running.load(Relaxed)
    }

    pub(super) async fn cancel(&self) -> Result<(), Error> {
        if self.qemu.query_migrate().await?.status != Some(MigrationStatus::Failed) {
            self.is_cancelled_by_us.store(true, Relaxed);
        }
        self.qemu.migrate_cancel().await.map(drop)
    }

    /// Pauses the guest, and tells whether that came before the migration's last phase.
    ///
    /// If so, whatever reaches the destination is a paused guest, which it will not run by itself.
    /// If not, it may have all of a running guest, and cancelling would resume the source too.
    pub(super) async fn pause_in_time(&self) -> Result<bool, Error> {
        let is_in_time = async || Ok(self.run_state(&self.qemu).await? != RunState::FinishMigrate);
        if is_in_time().await? {
            self.is_paused_by_us.store(true, Relaxed);
            self.qemu.stop().await?;
            return is_in_time().await;
        }
        Ok(false)
    }

    /// Ends that pause. Call it only once the source has stopped sending for good.
    pub(super) async fn undo_pause(&self) -> Result<(), Error> {
        if self.is_paused_by_us.load(Relaxed) && self.was_running() {
            self.qemu.cont().await?;
        }
        self.is_paused_by_us.store(false, Relaxed);
        Ok(())
    }

    pub(super) async fn look(
        &self,
        deadline: &Deadline,
    ) -> Result<(Sending, Option<Progress>), Error> {
        match self.ask(&deadline.limit(&self.qemu)).await {
            Err(error) if matches!(error, Error::Closed) || self.qemu.is_closed() => {
                Ok((Sending::Unreachable, None))
            }
            answer => answer,
        }
    }

    async fn ask(&self, qemu: &Client) -> Result<(Sending, Option<Progress>), Error> {
        let info = qemu.query_migrate().await?;
        let progress =
            (info.ram).map(|ram| Progress::new(ram.total.saturating_sub(ram.remaining), ram.total));
        let sending = match info.status {
            Some(MigrationStatus::Completed) => Sending::Completed,
            // To cancel, QEMU first breaks the connection, and may then take that for a failure.
            Some(MigrationStatus::Failed) if self.is_cancelled_by_us.load(Relaxed) => {
                Sending::Cancelled
            }
            Some(MigrationStatus::Failed) => Sending::Failed(info.error_desc),
            Some(MigrationStatus::Cancelled) => Sending::Cancelled,
            Some(MigrationStatus::PostcopyPaused) => Sending::Split,
            _ => Sending::Active,
        };

        // QEMU reports the end before it has resumed the guest or parked it.
        let patience = Deadline::after(PATIENCE, qemu);
        while self.run_state(qemu).await? == RunState::FinishMigrate
            && !matches!(sending, Sending::Active | Sending::Split)
            && !patience.has_passed()
        {
            qemu.sleep(SETTLING_INTERVAL).await;
        }
        Ok((sending, progress))
    }

    /// It also notes if the user has paused or resumed the guest since the start.
    async fn run_state(&self, qemu: &Client) -> Result<RunState, Error> {
        let state = qemu.query_status().await?.status;
        let is_users_doing = !self.is_paused_by_us.load(Relaxed);
        if is_users_doing && matches!(state, RunState::Running | RunState::Paused) {
            self.was_running.store(state == RunState::Running, Relaxed);
        }
        Ok(state)
    }
}
