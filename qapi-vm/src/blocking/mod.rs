//! The operations for the blocking client.

mod job;
#[cfg(unix)]
mod migration;
#[cfg(unix)]
mod vm;

use qapi_rpc::blocking::Client;
use qapi_rpc::portable::block_on;

use crate::UnplugError;
pub use job::Job;
#[cfg(unix)]
pub use migration::Migration;
#[cfg(unix)]
pub use vm::Vm;

/// Unplugs the device with this id or full QOM path, and returns when it is gone.
///
/// Most devices go only once the guest has released them. The client's timeout limits the wait,
/// which then gives [`UnplugError::Pending`]. Call again to wait on.
///
/// ```no_run
/// use std::time::Duration;
///
/// use qapi_schema::blocking::{Client, unplug};
///
/// let qemu = Client::connect("unix:/run/vm.qmp")?;
/// unplug(&qemu.with_timeout(Duration::from_secs(120)), "disk1")?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn unplug(qemu: &Client, id: &str) -> Result<(), UnplugError> {
    block_on(crate::unplug::unplug(qemu.into(), id))
}
