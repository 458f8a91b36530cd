//! The operations for the tokio client. Each does what its twin in [`blocking`](crate::blocking)
//! does.

mod job;
#[cfg(unix)]
mod migration;
#[cfg(unix)]
mod vm;

use qapi_rpc::tokio::Client;

use crate::UnplugError;
pub use job::Job;
#[cfg(unix)]
pub use migration::Migration;
#[cfg(unix)]
pub use vm::Vm;

/// Unplugs a device and returns when it is gone, as [`blocking::unplug`](crate::blocking::unplug)
/// does. Dropping the future leaves the unplug pending.
pub async fn unplug(qemu: &Client, id: &str) -> Result<(), UnplugError> {
    crate::unplug::unplug(qemu.into(), id).await
}
