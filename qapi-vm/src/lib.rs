//! Starts QEMU, runs its jobs, migrates guests and unplugs devices.
//!
//! Use it through [`qapi-schema`](https://docs.rs/qapi-schema), with the feature `vm`.

// Each operation is async code over `qapi_rpc::portable`, written once. The modules `blocking` and
// `tokio` only wrap it.
pub mod blocking;
#[cfg(unix)]
mod front_end;
mod job;
#[cfg(unix)]
mod launch;
#[cfg(unix)]
mod migration;
#[cfg(unix)]
mod process;
mod progress;
mod qmp;
#[cfg(feature = "tokio")]
pub mod tokio;
mod unplug;
#[cfg(unix)]
mod vm;
mod waiting;

pub use job::JobError;
#[cfg(unix)]
pub use launch::Launch;
#[cfg(unix)]
pub use migration::MigrationError;
pub use progress::{Cancellation, Progress};
pub use unplug::UnplugError;
#[cfg(unix)]
pub use vm::{EndedBy, VmError, VmExit};

/// Locks in spite of poison, since none of this crate's state is ever left half-changed.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    let locked = mutex.lock();
    locked.unwrap_or_else(std::sync::PoisonError::into_inner)
}
