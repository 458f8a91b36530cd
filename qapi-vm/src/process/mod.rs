//! A child process that is reaped, has its output read, and does not outlive its owner.

mod output;
mod watchdog;

use std::io;
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Condvar, Mutex};
use std::time::{Duration, Instant};

use rustix::io::Errno;
use rustix::process::Signal;

use crate::lock;
pub(crate) use output::Output;
use watchdog::Watchdog;

/// How long a QEMU that has been told to end gets to flush its disks, before it is killed.
pub(crate) const GRACE: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub(crate) struct Process {
    id: u32,
    exit: Arc<Exit>,
    output: Arc<Output>,
    watchdog: Watchdog,
    is_detached: bool,
}

#[derive(Debug, Default)]
struct Exit {
    status: Mutex<Option<Result<ExitStatus, Errno>>>,
    wakes_threads: Condvar,
    #[cfg(feature = "tokio")]
    wakes_tasks: tokio::sync::SetOnce<()>,
}

impl Process {
    /// Starts `command`. `monitor` is shut down when the process ends, because a child of that
    /// process may have inherited the other end and would keep it open.
    pub(crate) fn spawn(mut command: Command, monitor: Option<UnixStream>) -> io::Result<Self> {
        let mut watchdog = Watchdog::start()?;
        let (output, pipe) = Output::start()?;
        command.process_group(watchdog.group().as_raw_nonzero().get());
        command.stdin(Stdio::null());
        let child = command.stdout(pipe.try_clone()?).stderr(pipe).spawn()?;
        // It holds our copies of the descriptors that the child has inherited.
        drop(command);

        watchdog.watch(child.id());
        let process = Self {
            id: child.id(),
            exit: Arc::default(),
            output,
            watchdog,
            is_detached: false,
        };
        let exit = Arc::clone(&process.exit);
        let thread = std::thread::Builder::new().name("qapi-vm-exit".into());
        thread.spawn(move || exit.reap(child, monitor))?;
        Ok(process)
    }

    pub(crate) fn id(&self) -> u32 {
        self.id
    }

    pub(crate) fn output(&self) -> &Arc<Output> {
        &self.output
    }

    /// `None` while it runs. It is an error if other code in this program has reaped it.
    pub(crate) fn status(&self) -> io::Result<Option<ExitStatus>> {
        Ok(lock(&self.exit.status).transpose()?)
    }

    pub(crate) fn block_until_exit(&self, timeout: Duration) {
        let Exit {
            status,
            wakes_threads,
            ..
        } = &*self.exit;
        drop(wakes_threads.wait_timeout_while(lock(status), timeout, |status| status.is_none()));
    }

    #[cfg(feature = "tokio")]
    pub(crate) async fn exited(&self) {
        self.exit.wakes_tasks.wait().await;
    }

    /// QEMU takes this signal as it takes `quit`.
    pub(crate) fn terminate(&self) {
        self.watchdog.signal_group(Signal::TERM);
    }

    pub(crate) fn kill(&self) {
        self.watchdog.signal_group(Signal::KILL);
    }

    /// Lets the process outlive both this value and this program.
    pub(crate) fn detach(&mut self) {
        self.watchdog.dismiss();
        self.is_detached = true;
    }
}

impl Exit {
    fn reap(&self, mut child: Child, monitor: Option<UnixStream>) {
        let code = |error| Errno::from_io_error(&error).unwrap_or(Errno::CHILD);
        *lock(&self.status) = Some(child.wait().map_err(code));
        self.wakes_threads.notify_all();
        #[cfg(feature = "tokio")]
        let _ = self.wakes_tasks.set(());
        if let Some(monitor) = monitor {
            let _ = monitor.shutdown(Shutdown::Both);
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.is_detached {
            return;
        }
        // Killing it outright would lose what it has cached of an image's metadata.
        self.terminate();
        let asked = Instant::now();
        self.block_until_exit(GRACE);
        // Our child may be a script that runs QEMU. The output closes when both have ended.
        let rest = GRACE.saturating_sub(asked.elapsed());
        self.output.block_until_closed(rest);
        self.kill();
        self.block_until_exit(GRACE);
    }
}
