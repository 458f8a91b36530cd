//! Starts and ends a QEMU process.

mod error;
pub(crate) mod outputs;

use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::process::ExitStatus;
use std::time::Duration;

use command_fds::CommandFdExt;
use qapi_rpc::{ClientBuilder, Error, portable};

use crate::Launch;
use crate::front_end::FrontEnd;
use crate::launch::Binary;
use crate::process::{GRACE, Process};
use crate::qmp::{Commands as _, events};
use crate::waiting::Deadline;
pub use error::VmError;

/// How long a program gets to answer `--version`.
const VERSION_TIMEOUT: Duration = Duration::from_secs(10);

/// How a QEMU ended, from `Vm::shut_down`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct VmExit {
    /// The step that ended it.
    pub by: EndedBy,
    /// The exit status of the process.
    pub status: ExitStatus,
}

/// The step of `Vm::shut_down` that ended a QEMU.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EndedBy {
    /// The guest powered down in order.
    Guest,
    /// The command `quit`. QEMU flushed its disks, but for the guest it was a power cut.
    Quit,
    /// The signal `SIGKILL`, since QEMU did not quit in time.
    Kill,
    /// None of them: it had ended before, something else ended it meanwhile, or its monitor was
    /// closed and it was sent `SIGTERM`.
    Other,
}

#[derive(Debug)]
pub(crate) struct Vm<C> {
    _listing: outputs::Listing,
    pub(crate) process: Process,
    pub(crate) client: C,
}

impl<C: FrontEnd> Vm<C> {
    pub(crate) async fn start(launch: &Launch, builder: ClientBuilder<C>) -> Result<Self, VmError> {
        let binary = Self::identify(launch).await?;
        let (ours, theirs) = UnixStream::pair().map_err(VmError::socket)?;
        let mut command = launch.command();
        command.args(launch.arguments(binary)?);
        command.args(binary.monitor_arguments(theirs.as_raw_fd()));
        command.preserved_fds(vec![theirs.into()]);
        let monitor = ours.try_clone().map_err(VmError::socket)?;
        let spawned = Process::spawn(command, Some(monitor));
        let mut process = spawned.map_err(|error| launch.spawn_error(error))?;

        // QEMU can greet and then fail, but it answers the handshake only once it has started.
        let client = match C::attach(builder, ours).await? {
            Ok(client) => client,
            Err(error) => return Err(Self::explain_failed_start(&process, error).await),
        };
        if launch.is_detached() {
            process.detach();
        }
        Ok(Self {
            _listing: outputs::Listing::new(client.clone().into(), process.output()),
            process,
            client,
        })
    }

    async fn identify(launch: &Launch) -> Result<Binary, VmError> {
        let mut command = launch.command();
        command.arg("--version");
        let process = Process::spawn(command, None).map_err(|error| launch.spawn_error(error))?;
        C::await_exit(&process, VERSION_TIMEOUT).await;
        Ok(Binary::from_banner(&process.output().text_from(0)))
    }

    async fn explain_failed_start(process: &Process, error: Error) -> VmError {
        if matches!(error, Error::Closed) {
            C::await_exit(process, GRACE).await;
        }
        let output = process.output().text_from(0);
        if let Ok(Some(status)) = process.status() {
            return VmError::Exited { status, output };
        }
        process.kill();
        C::await_exit(process, GRACE).await;
        VmError::Monitor { error, output }
    }

    pub(crate) async fn wait(&self) -> Result<ExitStatus, VmError> {
        loop {
            if let Some(status) = self.wait_timeout(Duration::MAX).await? {
                return Ok(status);
            }
        }
    }

    pub(crate) async fn wait_timeout(
        &self,
        timeout: Duration,
    ) -> Result<Option<ExitStatus>, VmError> {
        C::await_exit(&self.process, timeout).await;
        let status = self.process.status();
        status.map_err(|error| VmError::io("wait for QEMU", error))
    }

    pub(crate) async fn shut_down(&self, timeout: Duration) -> Result<VmExit, VmError> {
        let qemu: portable::Client = self.client.clone().into();
        let has_powered_down =
            !timeout.is_zero() && matches!(power_down(&qemu, timeout).await, Ok(true));

        // This follows a power-down too, since with `-no-shutdown` QEMU outlives its guest.
        let deadline = Deadline::after(timeout.max(GRACE), &qemu);
        let was_running = self.wait_timeout(Duration::ZERO).await?.is_none();
        let was_told = was_running && self.quit(&deadline.limit(&qemu)).await;
        let Some(status) = self.wait_timeout(deadline.remaining()).await? else {
            self.process.kill();
            let (by, status) = (EndedBy::Kill, self.wait().await?);
            return Ok(VmExit { by, status });
        };
        let by = if has_powered_down {
            EndedBy::Guest
        } else if was_told && status.success() {
            EndedBy::Quit
        } else {
            EndedBy::Other
        };
        Ok(VmExit { by, status })
    }

    /// Tells whether `quit` was sent. If the monitor is closed, a signal does the same.
    async fn quit(&self, qemu: &portable::Client) -> bool {
        let was_sent = matches!(qemu.quit().await, Ok(_) | Err(Error::Timeout(_)));
        if !was_sent {
            self.process.terminate();
        }
        was_sent
    }
}

/// Presses the power button, and tells whether the guest then shut down.
async fn power_down(qemu: &portable::Client, timeout: Duration) -> Result<bool, Error> {
    let deadline = Deadline::after(timeout, qemu);
    let mut shutdowns = qemu.subscribe::<events::Shutdown>();
    // A paused guest cannot react. The storage daemon has no guest, and refuses the question.
    if !deadline.limit(qemu).query_status().await?.running {
        return Ok(false);
    }
    deadline.limit(qemu).system_powerdown().await?;
    let shutdown = shutdowns.recv_timeout(deadline.remaining()).await?;
    Ok(shutdown.event.guest)
}
