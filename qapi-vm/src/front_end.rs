//! What differs between the blocking front end and tokio's, beyond talking to QEMU.

use std::os::unix::net::UnixStream;
use std::time::Duration;

use qapi_rpc::{ClientBuilder, portable};

use crate::VmError;
use crate::process::Process;

/// Implemented by each front end's client.
pub(crate) trait FrontEnd: Clone + Into<portable::Client> {
    /// The outer error is about the socket, and the inner one about the peer.
    async fn attach(
        builder: ClientBuilder<Self>,
        socket: UnixStream,
    ) -> Result<Result<Self, qapi_rpc::Error>, VmError>;

    /// Returns when the process has ended or the time is up.
    async fn await_exit(process: &Process, timeout: Duration);

    /// Runs code that blocks its thread.
    async fn run_blocking(work: impl FnOnce() + Send + 'static);
}
