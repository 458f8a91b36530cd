//! Jobs, for the tokio client.

use std::time::Duration;

use qapi_core::Command;
use qapi_rpc::tokio::Client;

use crate::{Cancellation, JobError, Progress};

/// Work that QEMU does in the background, like [`blocking::Job`](crate::blocking::Job).
///
/// Dropping it, or the future of one of its methods, does not cancel the job. A wait that was
/// dropped can be begun again.
#[derive(Debug, Clone)]
#[must_use = "only waiting tells whether the job succeeds"]
pub struct Job(crate::job::Job);

impl Job {
    /// Runs a command that starts one job or several. See
    /// [`blocking::Job::start`](crate::blocking::Job::start), which warns of a transaction that
    /// hangs QEMU.
    pub async fn start(qemu: &Client, command: impl Command) -> Result<Self, JobError> {
        crate::job::Job::start(qemu.into(), command).await.map(Self)
    }

    /// Takes up a job that QEMU has already, such as one from an earlier run of this program.
    pub async fn attach(qemu: &Client, id: &str) -> Result<Self, JobError> {
        Self::attach_all(qemu, [id]).await
    }

    /// Like [`attach`](Self::attach), for the jobs of a transaction. It needs at least one id.
    pub async fn attach_all(
        qemu: &Client,
        ids: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, JobError> {
        let ids = ids.into_iter().map(Into::into).collect();
        crate::job::Job::attach(qemu.into(), ids).await.map(Self)
    }

    /// The id of the job, or of the first of several.
    pub fn id(&self) -> &str {
        &self.ids()[0]
    }

    /// The ids of all its jobs, in the order of the transaction's actions.
    pub fn ids(&self) -> &[String] {
        self.0.ids()
    }

    /// A clone whose waiting and cancelling give up after `timeout`, with [`JobError::Timeout`].
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self(self.0.with_timeout(timeout))
    }

    /// A clone whose [`wait`](Self::wait) ends a mirror with the guest still on the original.
    pub fn without_switching(&self) -> Self {
        Self(self.0.without_switching())
    }

    /// Sees the job through to its end, as [`blocking::Job::wait`](crate::blocking::Job::wait) does.
    pub async fn wait(&self, progress: impl FnMut(Progress)) -> Result<(), JobError> {
        self.0.wait(progress).await
    }

    /// Waits only until a mirror has caught up, or a job with `auto-finalize` off has done its
    /// work. If the job ends instead, this gives its outcome.
    pub async fn wait_until_ready(&self, progress: impl FnMut(Progress)) -> Result<(), JobError> {
        self.0.wait_until_ready(progress).await
    }

    /// Cancels the job, waits for its end, and dismisses it. If it has failed, this gives the error.
    pub async fn cancel(&self) -> Result<Cancellation, JobError> {
        self.0.cancel().await
    }

    /// Lets the job try again after [`JobError::Stopped`]. Then [`wait`](Self::wait) again.
    pub async fn resume(&self) -> Result<(), JobError> {
        self.0.resume().await
    }
}
