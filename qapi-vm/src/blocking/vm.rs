//! A QEMU process with a blocking client.

use std::os::unix::net::UnixStream;
use std::process::ExitStatus;
use std::time::Duration;

use qapi_rpc::blocking::Client;
use qapi_rpc::portable::block_on;
use qapi_rpc::{ClientBuilder, Error};

use crate::front_end::FrontEnd;
use crate::process::Process;
use crate::{Launch, VmError, VmExit};

/// A running QEMU or storage daemon, and a client of its monitor.
///
/// Dropping it ends the process, and so does the death of this program, unless the launch is
/// [detached](Launch::detached). QEMU gets `SIGTERM`, on which it flushes its disks, and `SIGKILL`
/// if it is still there five seconds later. The drop returns when it has gone.
///
/// ```no_run
/// use std::time::Duration;
///
/// use qapi_schema::{Launch, blocking::Vm};
///
/// let vm = Vm::start(&Launch::new("qemu-system-x86_64").args(["-display", "none"]))?;
/// println!("QEMU {} is process {}", vm.client().version(), vm.pid());
/// println!("ended by {:?}", vm.shut_down(Duration::from_secs(30))?.by);
/// # Ok::<(), qapi_schema::VmError>(())
/// ```
#[derive(Debug)]
#[must_use = "QEMU is ended when this is dropped"]
pub struct Vm(crate::vm::Vm<Client>);

impl Vm {
    /// Starts the program with a monitor on a socket that it inherits, and returns once QEMU has
    /// started. If QEMU ends instead, the error has its exit status and what it printed.
    ///
    /// The program is first run with `--version`, to learn how its options are written.
    pub fn start(launch: &Launch) -> Result<Self, VmError> {
        Self::start_with(launch, Client::builder())
    }

    /// Like [`start`](Self::start), with options for the client. Its connect timeout, 30 seconds by
    /// default, limits how long QEMU may take to start.
    pub fn start_with(launch: &Launch, client: ClientBuilder<Client>) -> Result<Self, VmError> {
        block_on(crate::vm::Vm::start(launch, client)).map(Self)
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

    /// Waits for the process to end, for as long as it takes.
    pub fn wait(&self) -> Result<ExitStatus, VmError> {
        block_on(self.0.wait())
    }

    /// Like [`wait`](Self::wait), but gives `None` if it still runs after `timeout`.
    pub fn wait_timeout(&self, timeout: Duration) -> Result<Option<ExitStatus>, VmError> {
        block_on(self.0.wait_timeout(timeout))
    }

    /// Ends the process as gently as it can, and tells which step it took.
    ///
    /// 1. It presses the power button, and gives the guest `timeout` to shut down. This is skipped
    ///    if no guest is running, or if `timeout` is zero.
    /// 2. It sends `quit`, and gives QEMU `timeout` again, or five seconds if that is longer.
    /// 3. It kills the process.
    pub fn shut_down(&self, timeout: Duration) -> Result<VmExit, VmError> {
        block_on(self.0.shut_down(timeout))
    }
}

impl FrontEnd for Client {
    async fn attach(
        builder: ClientBuilder<Self>,
        socket: UnixStream,
    ) -> Result<Result<Self, Error>, VmError> {
        Ok(builder.attach(socket))
    }

    async fn await_exit(process: &Process, timeout: Duration) {
        process.block_until_exit(timeout);
    }

    async fn run_blocking(work: impl FnOnce() + Send + 'static) {
        work();
    }
}
