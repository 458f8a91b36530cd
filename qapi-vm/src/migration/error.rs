//! Why a migration did not succeed.

use std::io;
use std::path::PathBuf;

/// Why a guest did not reach its destination, or is not known to have.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MigrationError {
    /// The destination does not have the guest. The source runs again if it ran before.
    #[error("the migration failed{}", reasons(destination_reason, source_reason))]
    #[non_exhaustive]
    Failed {
        /// What the destination reported, and what it printed if it is a `Vm`.
        destination_reason: Option<String>,
        /// What the source reported. If the destination failed first, it is just a broken pipe.
        source_reason: Option<String>,
    },
    /// The migration was cancelled. The source runs again if it ran before.
    #[error("the migration was cancelled")]
    Cancelled,
    /// The destination may be running the guest, or may have run it. The source is left paused,
    /// since a second copy would ruin their disks. Find out before you resume it.
    #[error("the outcome of the migration is unknown, and no guest was resumed: {reason}")]
    #[non_exhaustive]
    Undecided {
        /// What leaves it in doubt.
        reason: String,
    },
    /// The time given to `with_timeout` has passed. The migration goes on, and can be waited for
    /// again or cancelled.
    #[error("timed out waiting for the migration, which goes on")]
    Timeout,
    /// The address is not one at which two QEMUs can meet. Nothing was sent.
    #[error("two QEMUs cannot meet at {uri:?}; for a file, use `Migration::save` and `restore`")]
    #[non_exhaustive]
    Address {
        /// The address.
        uri: String,
    },
    /// The file to save to or to restore from cannot be opened.
    #[error("cannot open {}: {error}", path.display())]
    #[non_exhaustive]
    File {
        /// Its path.
        path: PathBuf,
        /// What the operating system said.
        #[source]
        error: io::Error,
    },
    /// The source refused a command or did not reply to it, or the connection to it failed.
    #[error("on the migration's source: {0}")]
    Source(#[source] qapi_rpc::Error),
    /// The same, of the destination.
    #[error("on the migration's destination: {0}")]
    Destination(#[source] qapi_rpc::Error),
}

fn reasons(destination: &Option<String>, source: &Option<String>) -> String {
    match (destination, source) {
        (Some(destination), Some(source)) => {
            format!("; on the destination: {destination}; on the source: {source}")
        }
        (Some(reason), None) => format!("; on the destination: {reason}"),
        (None, Some(reason)) => format!("; on the source: {reason}"),
        (None, None) => ", and neither end says why".into(),
    }
}
