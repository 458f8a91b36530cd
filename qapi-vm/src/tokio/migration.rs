//! Migration, for the tokio client.

use std::path::Path;
use std::time::Duration;

use qapi_rpc::tokio::Client;

use crate::{Cancellation, MigrationError, Progress, migration};

/// A guest on its way from one QEMU to another, or to or from a file, like
/// [`blocking::Migration`](crate::blocking::Migration).
///
/// Dropping it, or the future of one of its methods, does not cancel the migration. A wait that was
/// dropped can be begun again.
#[derive(Debug, Clone)]
#[must_use = "only waiting tells whether the migration succeeds"]
pub struct Migration(migration::Migration);

impl Migration {
    /// Makes `destination` listen at `uri` and `source` send its guest there, as
    /// [`blocking::Migration::start`](crate::blocking::Migration::start) does.
    pub async fn start(
        source: &Client,
        destination: &Client,
        uri: &str,
    ) -> Result<Self, MigrationError> {
        Self::start_via(source, destination, uri, uri).await
    }

    /// Like [`start`](Self::start), where the source reaches the destination by another address
    /// than the one that it listens at.
    pub async fn start_via(
        source: &Client,
        destination: &Client,
        listen_at: &str,
        connect_to: &str,
    ) -> Result<Self, MigrationError> {
        let (source, destination) = (source.into(), destination.into());
        let start = migration::Migration::start(source, destination, listen_at, connect_to);
        start.await.map(Self)
    }

    /// Saves the guest to a file, as
    /// [`blocking::Migration::save`](crate::blocking::Migration::save) does.
    pub async fn save(source: &Client, path: impl AsRef<Path>) -> Result<Self, MigrationError> {
        let save = migration::Migration::save(source.into(), path.as_ref());
        save.await.map(Self)
    }

    /// Loads a guest that was [saved](Self::save). Its disks must not have changed since.
    pub async fn restore(
        destination: &Client,
        path: impl AsRef<Path>,
    ) -> Result<Self, MigrationError> {
        let restore = migration::Migration::restore(destination.into(), path.as_ref());
        restore.await.map(Self)
    }

    /// A clone whose waiting gives up after `timeout`, with [`MigrationError::Timeout`].
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self(self.0.with_timeout(timeout))
    }

    /// Waits until the destination has the guest. `progress` is called about ten times a second.
    pub async fn wait(&self, progress: impl FnMut(Progress)) -> Result<(), MigrationError> {
        self.0.wait::<Client>(progress).await
    }

    /// Cancels the migration, and waits until the source has its guest back. After
    /// [`Cancellation::TooLate`], the destination has the guest.
    pub async fn cancel(&self) -> Result<Cancellation, MigrationError> {
        self.0.cancel::<Client>().await
    }
}
