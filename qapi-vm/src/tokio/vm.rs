//! A QEMU process with a tokio client.

use std::os::unix::net::UnixStream;
use std::process::ExitStatus;
use std::time::Duration;

use qapi_rpc::tokio::Client;
use qapi_rpc::{ClientBuilder, Error};

use crate::front_end::FrontEnd;
use crate::process::Process;
use crate::{Launch, VmError, VmExit};

/// A running QEMU or storage daemon, like [`blocking::Vm`](crate::blocking::Vm).
///
/// Dropping it blocks the thread until the process has gone: for a few milliseconds, or five
/// seconds if QEMU hangs. To avoid that, await [`shut_down`](Self::shut_down) first.
#[derive(Debug)]
#[must_use = "QEMU is ended when this is dropped"]
pub struct Vm(crate::vm::Vm<Client>);

impl Vm {
    /// Starts the program, and returns once QEMU has started. If QEMU ends instead, the error has
    /// its exit status and what it printed. Dropping the future ends the process.
    pub async fn start(launch: &Launch) -> Result<Self, VmError> {
        Self::start_with(launch, Client::builder()).await
    }

    /// Like [`start`](Self::start), with options for the client, such as its connect timeout.
    pub async fn start_with(
        launch: &Launch,
        client: ClientBuilder<Client>,
    ) -> Result<Self, VmError> {
        crate::vm::Vm::start(launch, client).await.map(Self)
    }

    /// The client of its monitor.
    pub fn client(&self) -> &Client {
        &self.0.client
    }

    /// The id of the process.
    pub fn pid(&self) -> u32 {
        self.0.process.id()
    }

    /// The last 64 KiB of what it has printed, on standard output and standard error together.
    pub fn output(&self) -> String {
        self.0.process.output().text_from(0)
    }

    /// Waits for the process to end, for as long as it takes. Dropping the future loses nothing.
    pub async fn wait(&self) -> Result<ExitStatus, VmError> {
        self.0.wait().await
    }

    /// Like [`wait`](Self::wait), but gives `None` if it still runs after `timeout`.
    pub async fn wait_timeout(&self, timeout: Duration) -> Result<Option<ExitStatus>, VmError> {
        self.0.wait_timeout(timeout).await
    }

    /// Asks the guest, then sends `quit`, then kills, as
    /// [`blocking::Vm::shut_down`](crate::blocking::Vm::shut_down) does. Dropping the future leaves
    /// out the steps that remain.
    pub async fn shut_down(&self, timeout: Duration) -> Result<VmExit, VmError> {
        self.0.shut_down(timeout).await
    }
}

impl FrontEnd for Client {
    async fn attach(
        builder: ClientBuilder<Self>,
        socket: UnixStream,
    ) -> Result<Result<Self, Error>, VmError> {
        socket.set_nonblocking(true).map_err(VmError::socket)?;
        let socket = tokio::net::UnixStream::from_std(socket).map_err(VmError::socket)?;
        Ok(builder.attach(socket).await)
    }

    async fn await_exit(process: &Process, timeout: Duration) {
        let _ = tokio::time::timeout(timeout, process.exited()).await;
    }

    async fn run_blocking(work: impl FnOnce() + Send + 'static) {
        // It fails only when the runtime shuts down, and this task with it.
        let _ = tokio::task::spawn_blocking(work).await;
    }
}
