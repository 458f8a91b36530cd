//! Migration, for the blocking client.

use std::path::Path;
use std::time::Duration;

use qapi_rpc::blocking::Client;
use qapi_rpc::portable::block_on;

use crate::{Cancellation, MigrationError, Progress, migration};

/// A guest on its way from one QEMU to another, or to or from a file.
///
/// The destination needs the same machine and devices as the source, and `-incoming defer`. Clones
/// refer to the same migration, so one thread can cancel it while another waits. Dropping it does
/// not cancel it.
///
/// ```no_run
/// use qapi_schema::Launch;
/// use qapi_schema::blocking::{Migration, Vm};
///
/// let launch = Launch::new("qemu-system-x86_64").args(["-display", "none"]);
/// let source = Vm::start(&launch)?;
/// let destination = Vm::start(&launch.args(["-incoming", "defer"]))?;
/// Migration::start(source.client(), destination.client(), "unix:/run/move")?.wait(|_| {})?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[must_use = "only waiting tells whether the migration succeeds"]
pub struct Migration(migration::Migration);

impl Migration {
    /// Makes `destination` listen at `uri`, such as `unix:PATH` or `tcp:HOST:PORT`, and `source`
    /// send its guest there.
    ///
    /// It turns on the capabilities `events` and `return-path` at both ends. Set any others, and
    /// parameters such as `max-bandwidth`, beforehand.
    pub fn start(source: &Client, destination: &Client, uri: &str) -> Result<Self, MigrationError> {
        Self::start_via(source, destination, uri, uri)
    }

    /// Like [`start`](Self::start), where the source reaches the destination by another address
    /// than the one that it listens at.
    pub fn start_via(
        source: &Client,
        destination: &Client,
        listen_at: &str,
        connect_to: &str,
    ) -> Result<Self, MigrationError> {
        let (source, destination) = (source.into(), destination.into());
        let start = migration::Migration::start(source, destination, listen_at, connect_to);
        block_on(start).map(Self)
    }

    /// Saves the guest's memory and device state, but not its disks, to a file. The guest is then
    /// paused. The monitor must be on a Unix socket, as a `Vm`'s is.
    ///
    /// The file appears, or replaces an earlier one, only when [`wait`](Self::wait) has seen all of
    /// it reach the disk. Only its owner can read it.
    pub fn save(source: &Client, path: impl AsRef<Path>) -> Result<Self, MigrationError> {
        block_on(migration::Migration::save(source.into(), path.as_ref())).map(Self)
    }

    /// Loads a guest that was [saved](Self::save). Its disks must not have changed since.
    pub fn restore(destination: &Client, path: impl AsRef<Path>) -> Result<Self, MigrationError> {
        let restore = migration::Migration::restore(destination.into(), path.as_ref());
        block_on(restore).map(Self)
    }

    /// A clone whose waiting gives up after `timeout`, with [`MigrationError::Timeout`]. By default
    /// it has no limit, whatever the clients' timeouts are.
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self(self.0.with_timeout(timeout))
    }

    /// Waits until the destination has the guest. It runs there if it ran before, unless the
    /// destination was started with `-S`.
    ///
    /// `progress` is called about ten times a second.
    pub fn wait(&self, progress: impl FnMut(Progress)) -> Result<(), MigrationError> {
        block_on(self.0.wait::<Client>(progress))
    }

    /// Cancels the migration, and waits until the source has its guest back. After
    /// [`Cancellation::TooLate`], the destination has the guest.
    ///
    /// QEMU cannot interrupt a [`restore`](Self::restore), so there this only waits.
    pub fn cancel(&self) -> Result<Cancellation, MigrationError> {
        block_on(self.0.cancel::<Client>())
    }
}
