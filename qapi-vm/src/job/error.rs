//! Why a job did not succeed.

/// Why a job did not succeed, or has not yet.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum JobError {
    /// The job ended with an error. Of several jobs, this is the one that failed, not those that
    /// QEMU cancelled because of it.
    #[error("job `{id}` failed: {reason}")]
    #[non_exhaustive]
    Failed {
        /// The job's id.
        id: String,
        /// QEMU's text.
        reason: String,
    },
    /// The job was cancelled.
    #[error("job `{id}` was cancelled")]
    #[non_exhaustive]
    Cancelled {
        /// The job's id.
        id: String,
    },
    /// An I/O error has paused the job, as its error policy asks. Resume it or cancel it.
    #[error("job `{id}` is paused by {}", if *is_out_of_space { "a lack of space" } else { "an I/O error" })]
    #[non_exhaustive]
    Stopped {
        /// The job's id.
        id: String,
        /// Whether the error was that the disk is full.
        is_out_of_space: bool,
    },
    /// A mirror ended without an error, but not on the word of this `Job`. The copy is complete.
    /// QEMU does not tell whether the guest was switched over to it or stayed on the original.
    #[error("job `{id}` was ended by someone else, so the guest may or may not use the copy")]
    #[non_exhaustive]
    Unconfirmed {
        /// The job's id.
        id: String,
    },
    /// QEMU has no such job. It never began, or it has been dismissed and its outcome is unknown.
    #[error("QEMU has no job `{id}`; it never began, or its outcome has been dismissed")]
    #[non_exhaustive]
    NotFound {
        /// The job's id.
        id: String,
    },
    /// The command starts no job. It was not sent.
    #[error("`{command}` starts no job, so it was not sent")]
    #[non_exhaustive]
    NotAJob {
        /// The command's name.
        command: String,
    },
    /// The time given to `with_timeout` has passed. The job goes on, and can be waited for again.
    ///
    /// From `start`, it means that QEMU did not reply within the client's timeout. The job may
    /// begin nonetheless, and `attach` then finds it.
    #[error("timed out waiting for job `{id}`, which was not cancelled")]
    #[non_exhaustive]
    Timeout {
        /// The job's id.
        id: String,
    },
    /// QEMU refused a command, or the connection failed.
    #[error("{0}")]
    Client(#[from] qapi_rpc::Error),
}
