//! Sees a job, or the jobs of a transaction, through to the end.

mod command;
mod error;
mod ledger;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use qapi_core::Command;
use qapi_rpc::portable::Client;
use qapi_rpc::{Awaited, Error};

use crate::qmp::{BlockDeviceIoStatus, BlockJobInfo, Commands as _, JobStatus, events};
use crate::waiting::{Deadline, PROGRESS_INTERVAL};
use crate::{Cancellation, Progress, lock};
pub use error::JobError;
use ledger::{Active, Ledger};

/// A job's status can change between our seeing it and acting on it, and QEMU then refuses. Only
/// this many refusals in a row are taken to be meant.
const MOST_REFUSALS: u32 = 10;

#[derive(Debug, Clone)]
pub(crate) struct Job {
    qemu: Client,
    /// Never empty.
    ids: Arc<[String]>,
    ledger: Arc<Mutex<Ledger>>,
    timeout: Duration,
    switches_to_copy: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Goal {
    Ready,
    Finished,
    Cancelled,
}

impl Job {
    pub(crate) async fn start<C: Command>(qemu: Client, command: C) -> Result<Self, JobError> {
        let Ok((prepared, ids)) = command::prepare(&command) else {
            // The client cannot encode it either, and says so in the usual way.
            qemu.execute(command).await?;
            return Err(not_a_job::<C>());
        };
        if ids.is_empty() {
            return Err(not_a_job::<C>());
        }
        let job = Self::new(qemu, ids);
        match job.qemu.execute(prepared).await {
            Ok(_) => Ok(job),
            // It may have begun all the same, and the caller needs its id to find out.
            Err(Error::Timeout(Awaited::Reply(_))) => Err(job.timed_out()),
            Err(error) => Err(error.into()),
        }
    }

    pub(crate) async fn attach(qemu: Client, ids: Vec<String>) -> Result<Self, JobError> {
        if ids.is_empty() {
            return Err(JobError::NotFound { id: String::new() });
        }
        let job = Self::new(qemu, ids);
        let jobs = job.qemu.query_jobs().await?;
        let is_missing = |id: &&String| jobs.iter().all(|job| job.id != **id);
        if let Some(id) = job.ids.iter().find(is_missing) {
            return Err(JobError::NotFound { id: id.clone() });
        }
        lock(&job.ledger).adopt(&jobs);
        Ok(job)
    }

    fn new(qemu: Client, ids: Vec<String>) -> Self {
        Self {
            ledger: Arc::new(Mutex::new(Ledger::new(&qemu, &ids))),
            qemu,
            ids: ids.into(),
            timeout: Duration::MAX,
            switches_to_copy: true,
        }
    }

    pub(crate) fn ids(&self) -> &[String] {
        &self.ids
    }

    pub(crate) fn with_timeout(&self, timeout: Duration) -> Self {
        Self {
            timeout,
            ..self.clone()
        }
    }

    pub(crate) fn without_switching(&self) -> Self {
        Self {
            switches_to_copy: false,
            ..self.clone()
        }
    }

    pub(crate) async fn wait(&self, report: impl FnMut(Progress)) -> Result<(), JobError> {
        self.pursue(Goal::Finished, report).await
    }

    pub(crate) async fn wait_until_ready(
        &self,
        report: impl FnMut(Progress),
    ) -> Result<(), JobError> {
        self.pursue(Goal::Ready, report).await
    }

    pub(crate) async fn cancel(&self) -> Result<Cancellation, JobError> {
        match self.pursue(Goal::Cancelled, |_| {}).await {
            Ok(()) => Ok(Cancellation::TooLate),
            Err(JobError::Cancelled { .. }) => Ok(Cancellation::Cancelled),
            Err(error) => Err(error),
        }
    }

    pub(crate) async fn resume(&self) -> Result<(), JobError> {
        for job in self.stopped_jobs(&self.qemu).await? {
            self.qemu.job_resume(job.device).await?;
        }
        Ok(())
    }

    async fn pursue(&self, goal: Goal, report: impl FnMut(Progress)) -> Result<(), JobError> {
        let deadline = Deadline::after(self.timeout, &self.qemu);
        match self.drive(goal, &deadline, report).await {
            Err(JobError::Client(Error::Timeout(_))) => Err(self.timed_out()),
            outcome => outcome,
        }
    }

    async fn drive(
        &self,
        goal: Goal,
        deadline: &Deadline,
        mut report: impl FnMut(Progress),
    ) -> Result<(), JobError> {
        let mut refusals = 0;
        loop {
            // It starts before the question, so that a change right after the answer wakes us.
            let mut changes = self.qemu.subscribe::<events::JobStatusChange>();
            let active = self.look(&deadline.limit(&self.qemu)).await?;
            let progress = lock(&self.ledger).progress();
            report(progress);

            let qemu = deadline.limit(&self.qemu);
            if active.is_empty() {
                self.dismiss(&qemu).await;
                return lock(&self.ledger).outcome();
            }
            if goal != Goal::Cancelled && active.iter().any(is_paused) {
                self.ensure_not_stopped(&qemu).await?;
            }
            if goal == Goal::Ready && active.iter().all(awaits_our_word) {
                return lock(&self.ledger).outcome();
            }
            match self.advance(&qemu, goal, &active).await {
                Ok(()) => refusals = 0,
                Err(Error::Command { .. }) if refusals + 1 < MOST_REFUSALS => refusals += 1,
                Err(error) => return Err(error.into()),
            }
            if deadline.has_passed() {
                return Err(self.timed_out());
            }
            // Whatever ends this pause, the next look finds out what has happened.
            let pause = PROGRESS_INTERVAL.min(deadline.remaining());
            let is_ours = |change: &events::JobStatusChange| self.ids.contains(&change.id);
            let _ = changes.wait_for(pause, is_ours).await;
        }
    }

    /// The jobs that have not ended.
    async fn look(&self, qemu: &Client) -> Result<Vec<Active>, Error> {
        if lock(&self.ledger).have_all_ended() {
            return Ok(Vec::new());
        }
        let jobs = qemu.query_jobs().await?;
        Ok(lock(&self.ledger).update(&jobs))
    }

    /// Sends one command towards the goal, if a job needs one. It may change the others of a group.
    async fn advance(&self, qemu: &Client, goal: Goal, active: &[Active]) -> Result<(), Error> {
        for job in active {
            return match (goal, &job.status) {
                _ if job.is_cancelled_by_us || job.status == JobStatus::Aborting => continue,
                (Goal::Finished, JobStatus::Pending) => qemu.job_finalize(&job.id).await.map(drop),
                (Goal::Finished, JobStatus::Ready) if !job.is_ended_by_us => {
                    self.end_mirror(qemu, &job.id).await
                }
                (Goal::Cancelled, _) => {
                    qemu.job_cancel(&job.id).await?;
                    lock(&self.ledger).note_cancelled_by_us(&job.id);
                    Ok(())
                }
                _ => continue,
            };
        }
        Ok(())
    }

    async fn end_mirror(&self, qemu: &Client, id: &str) -> Result<(), Error> {
        let reply = if self.switches_to_copy {
            qemu.job_complete(id).await
        } else {
            qemu.block_job_cancel(id).await
        };
        if matches!(reply, Ok(_) | Err(Error::Timeout(Awaited::Reply(_)))) {
            lock(&self.ledger).note_ended_by_us(id);
        }
        reply.map(drop)
    }

    /// QEMU also pauses jobs for a moment of its own accord, so the status alone does not tell.
    async fn ensure_not_stopped(&self, qemu: &Client) -> Result<(), JobError> {
        match self.stopped_jobs(qemu).await?.into_iter().next() {
            Some(job) => Err(JobError::Stopped {
                id: job.device,
                is_out_of_space: job.io_status == BlockDeviceIoStatus::Nospace,
            }),
            None => Ok(()),
        }
    }

    async fn stopped_jobs(&self, qemu: &Client) -> Result<Vec<BlockJobInfo>, Error> {
        let mut jobs = qemu.query_block_jobs().await?;
        jobs.retain(|job| {
            self.ids.contains(&job.device)
                && matches!(job.status, JobStatus::Paused | JobStatus::Standby)
                && job.io_status != BlockDeviceIoStatus::Ok
        });
        Ok(jobs)
    }

    /// The outcome is known by now, and stands even if QEMU dies or someone else dismisses first.
    async fn dismiss(&self, qemu: &Client) {
        let next = || lock(&self.ledger).next_to_dismiss();
        while let Some(id) = next() {
            let _ = qemu.job_dismiss(id).await;
        }
    }

    fn timed_out(&self) -> JobError {
        let id = self.ids[0].clone();
        JobError::Timeout { id }
    }
}

fn not_a_job<C: Command>() -> JobError {
    let command = C::NAME.into();
    JobError::NotAJob { command }
}

fn is_paused(job: &Active) -> bool {
    matches!(job.status, JobStatus::Paused | JobStatus::Standby)
}

fn awaits_our_word(job: &Active) -> bool {
    use JobStatus::{Pending, Ready, Standby};
    matches!(job.status, Ready | Standby | Pending)
}
