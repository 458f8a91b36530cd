//! What is known of each job, and the outcome that follows from it.
//!
//! The truth is what `query-jobs` says. Events only add what it leaves out, so nothing hangs on
//! their order or on their arriving at all.

use qapi_rpc::portable::{Client, Subscription};

use super::JobError;
use crate::Progress;
use crate::qmp::{JobInfo, JobStatus, JobType, events};
use crate::waiting::arrived;

/// All that `query-jobs` shows of a cancellation. It is the C library's text, and may be in another
/// language, so an event is believed first.
const CANCELLED: &str = "Operation canceled";

#[derive(Debug)]
pub(super) struct Ledger {
    entries: Vec<Entry>,
    ready: Subscription<events::BlockJobReady>,
    completed: Subscription<events::BlockJobCompleted>,
    cancelled: Subscription<events::BlockJobCancelled>,
}

#[derive(Debug, Default)]
struct Entry {
    id: String,
    progress: Progress,
    /// A mirror, or a commit of the top image, runs until it is told to end.
    ends_on_request: bool,
    is_ended_by_us: bool,
    is_cancelled_by_us: bool,
    /// What an event has said.
    announced: Option<Ending>,
    ending: Option<Ending>,
    awaits_dismissal: bool,
}

/// In rising order of which to report for a group.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Ending {
    Succeeded,
    Unconfirmed,
    Vanished,
    Cancelled,
    Failed(String),
}

/// A job that has not ended.
#[derive(Debug)]
pub(super) struct Active {
    pub(super) id: String,
    pub(super) status: JobStatus,
    pub(super) is_ended_by_us: bool,
    pub(super) is_cancelled_by_us: bool,
}

impl Ledger {
    pub(super) fn new(qemu: &Client, ids: &[String]) -> Self {
        let entry = |id: &String| Entry {
            id: id.clone(),
            ..Entry::default()
        };
        Self {
            entries: ids.iter().map(entry).collect(),
            ready: qemu.subscribe(),
            completed: qemu.subscribe(),
            cancelled: qemu.subscribe(),
        }
    }

    /// Takes in a reply to `query-jobs`, and the events that came before it.
    pub(super) fn update(&mut self, jobs: &[JobInfo]) -> Vec<Active> {
        for event in arrived(&mut self.ready) {
            self.change(&event.device, |entry| entry.ends_on_request = true);
        }
        for event in arrived(&mut self.completed) {
            self.change(&event.device, |entry| {
                entry.progress = Progress::new(event.offset, event.len);
                entry.announced = Some(event.error.map_or(Ending::Succeeded, Ending::Failed));
            });
        }
        for event in arrived(&mut self.cancelled) {
            self.change(&event.device, |entry| {
                entry.announced = Some(Ending::Cancelled);
            });
        }
        let open = (self.entries.iter_mut()).filter(|entry| entry.ending.is_none());
        open.filter_map(|entry| entry.update(jobs.iter().find(|job| job.id == entry.id)))
            .collect()
    }

    /// Takes in the first reply about jobs that ran unwatched. Once a commit has concluded,
    /// nothing tells whether it was of the top image, and so was ended on someone's request.
    pub(super) fn adopt(&mut self, jobs: &[JobInfo]) {
        let has_concluded = |job: &&JobInfo| job.status == JobStatus::Concluded;
        for job in jobs.iter().filter(has_concluded) {
            self.change(&job.id, |entry| {
                entry.ends_on_request = job.type_ == JobType::Commit
            });
        }
        self.update(jobs);
    }

    pub(super) fn have_all_ended(&self) -> bool {
        self.entries.iter().all(|entry| entry.ending.is_some())
    }

    pub(super) fn note_ended_by_us(&mut self, id: &str) {
        self.change(id, |entry| entry.is_ended_by_us = true);
    }

    pub(super) fn note_cancelled_by_us(&mut self, id: &str) {
        self.change(id, |entry| entry.is_cancelled_by_us = true);
    }

    /// An entry that has ended is left alone, since its id may have passed to a new job.
    fn change(&mut self, id: &str, change: impl FnOnce(&mut Entry)) {
        let mut entries = self.entries.iter_mut();
        if let Some(entry) = entries.find(|entry| entry.id == id && entry.ending.is_none()) {
            change(entry);
        }
    }

    pub(super) fn progress(&self) -> Progress {
        let add = |sum: Progress, entry: &Entry| Progress {
            done: sum.done.saturating_add(entry.progress.done),
            total: sum.total.saturating_add(entry.progress.total),
        };
        self.entries.iter().fold(Progress::default(), add)
    }

    /// Gives each job that QEMU still holds. It does so only once, since the id is then free.
    pub(super) fn next_to_dismiss(&mut self) -> Option<String> {
        let mut entries = self.entries.iter_mut();
        let entry = entries.find(|entry| entry.awaits_dismissal)?;
        entry.awaits_dismissal = false;
        Some(entry.id.clone())
    }

    /// The worst ending so far.
    pub(super) fn outcome(&self) -> Result<(), JobError> {
        let Some(worst) = self.entries.iter().max_by_key(|entry| &entry.ending) else {
            return Ok(());
        };
        let id = worst.id.clone();
        match worst.ending.clone() {
            None | Some(Ending::Succeeded) => Ok(()),
            Some(Ending::Unconfirmed) => Err(JobError::Unconfirmed { id }),
            Some(Ending::Vanished) => Err(JobError::NotFound { id }),
            Some(Ending::Cancelled) => Err(JobError::Cancelled { id }),
            Some(Ending::Failed(reason)) => Err(JobError::Failed { id, reason }),
        }
    }
}

impl Entry {
    fn update(&mut self, job: Option<&JobInfo>) -> Option<Active> {
        let Some(job) = job else {
            self.end(self.announced.clone().unwrap_or(Ending::Vanished));
            return None;
        };
        self.progress = Progress::new(job.current_progress, job.total_progress);
        self.ends_on_request |= job.type_ == JobType::Mirror
            || matches!(job.status, JobStatus::Ready | JobStatus::Standby);
        if job.status != JobStatus::Concluded {
            return Some(Active {
                id: self.id.clone(),
                status: job.status.clone(),
                is_ended_by_us: self.is_ended_by_us,
                is_cancelled_by_us: self.is_cancelled_by_us,
            });
        }
        self.awaits_dismissal = true;
        self.end(match (&job.error, &self.announced) {
            (None, _) => Ending::Succeeded,
            (Some(_), Some(Ending::Cancelled)) => Ending::Cancelled,
            (Some(reason), None) if reason == CANCELLED => Ending::Cancelled,
            (Some(reason), _) => Ending::Failed(reason.clone()),
        });
        None
    }

    fn end(&mut self, ending: Ending) {
        // `block-job-cancel` on a ready mirror leaves the guest on the original, yet looks exactly
        // like `job-complete`.
        let is_in_doubt = self.ends_on_request && !self.is_ended_by_us;
        self.ending = Some(match ending {
            Ending::Succeeded if is_in_doubt => Ending::Unconfirmed,
            ending => ending,
        });
    }
}
