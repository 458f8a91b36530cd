//! Jobs, for the blocking client.

use std::time::Duration;

use qapi_core::Command;
use qapi_rpc::blocking::Client;
use qapi_rpc::portable::block_on;

use crate::{Cancellation, JobError, Progress};

/// Work that QEMU does in the background, such as a backup; or all the jobs of one `transaction`.
///
/// Clones refer to the same job, so one thread can cancel it while another waits. Dropping a `Job`
/// does not cancel it: QEMU goes on, and keeps the outcome for [`attach`](Self::attach).
///
/// ```no_run
/// use qapi_schema::blocking::{Client, Job};
///
/// mod qmp {
///     qapi_schema::qapi_schema!(qmp = "5.2"..="11.1", only = ["blockdev-backup"]);
/// }
///
/// let qemu = Client::connect("unix:/run/vm.qmp")?;
/// let backup = qmp::commands::BlockdevBackup::new("disk", qmp::MirrorSyncMode::Full, "copy");
/// Job::start(&qemu, backup)?.wait(|progress| println!("{}/{}", progress.done, progress.total))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[must_use = "only waiting tells whether the job succeeds"]
pub struct Job(crate::job::Job);

impl Job {
    /// Runs a command that starts one job or several: any that takes a `job-id`, or a
    /// `transaction`.
    ///
    /// A job without an id is given one. `auto-dismiss` is turned off, so that QEMU keeps the
    /// outcome until it has been read.
    ///
    /// **QEMU hangs** if a transaction with `completion-mode: grouped` has two valid backups and
    /// then an action that it refuses. Check the node and bitmap names of such a transaction first.
    pub fn start(qemu: &Client, command: impl Command) -> Result<Self, JobError> {
        block_on(crate::job::Job::start(qemu.into(), command)).map(Self)
    }

    /// Takes up a job that QEMU has already, such as one from an earlier run of this program.
    pub fn attach(qemu: &Client, id: &str) -> Result<Self, JobError> {
        Self::attach_all(qemu, [id])
    }

    /// Like [`attach`](Self::attach), for the jobs of a transaction. It needs at least one id.
    pub fn attach_all(
        qemu: &Client,
        ids: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, JobError> {
        let ids = ids.into_iter().map(Into::into).collect();
        block_on(crate::job::Job::attach(qemu.into(), ids)).map(Self)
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
    /// By default they have no limit, whatever the client's timeout is.
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self(self.0.with_timeout(timeout))
    }

    /// A clone whose [`wait`](Self::wait) ends a mirror with the guest still on the original. The
    /// copy is then a backup of that moment.
    pub fn without_switching(&self) -> Self {
        Self(self.0.without_switching())
    }

    /// Sees the job through to its end, and gives its outcome. Later calls give the same.
    ///
    /// It completes a mirror that is ready, which switches the guest to the copy. It finalizes a
    /// job that waits for that, and dismisses it at the end. `progress` is called about ten times a
    /// second, and once with the final figures.
    pub fn wait(&self, progress: impl FnMut(Progress)) -> Result<(), JobError> {
        block_on(self.0.wait(progress))
    }

    /// Waits only until the job needs a word to go on: a mirror has caught up, or a job with
    /// `auto-finalize` off has done its work. Then [`wait`](Self::wait) or
    /// [`cancel`](Self::cancel).
    ///
    /// If the job ends instead, this gives its outcome.
    pub fn wait_until_ready(&self, progress: impl FnMut(Progress)) -> Result<(), JobError> {
        block_on(self.0.wait_until_ready(progress))
    }

    /// Cancels the job, waits for its end, and dismisses it. If it has failed, this gives the error.
    pub fn cancel(&self) -> Result<Cancellation, JobError> {
        block_on(self.0.cancel())
    }

    /// Lets the job try again after [`JobError::Stopped`]. Then [`wait`](Self::wait) again.
    pub fn resume(&self) -> Result<(), JobError> {
        block_on(self.0.resume())
    }
}
