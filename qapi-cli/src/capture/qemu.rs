//! The QEMU that is captured: a program that is started for the purpose, or a running monitor.

use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use qapi_schema::Error;
use qapi_schema::blocking::{Client, Transport};

/// The arguments that give an emulator no machine, and a monitor on its standard streams.
const EMULATOR: &str = "-machine none -nodefaults -no-user-config -display none -S -qmp stdio";
/// The same for the storage daemon.
const DAEMON: &str = "--chardev stdio,id=monitor --monitor chardev=monitor";

pub(super) struct Qemu {
    pub client: Client,
    /// `None` for a monitor that was running already.
    started: Option<Started>,
}

struct Started {
    _process: Process,
    program: PathBuf,
    arguments: &'static str,
    timeout: Duration,
}

/// Is ended when it is dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Why a program gave no monitor.
enum Failure {
    /// It exited, as one that is given another program's arguments does.
    Exited(anyhow::Error),
    Other(anyhow::Error),
}

impl Qemu {
    /// Connects to `target` if it is an address or a socket, and otherwise starts it.
    pub fn open(target: &Path, timeout: Duration) -> Result<Self> {
        if let Some(address) = as_address(target) {
            return Ok(Self {
                client: Client::builder().timeout(timeout).connect(address)?,
                started: None,
            });
        }
        // A program's name does not tell its kind, as distributions rename them.
        match Self::start(target, EMULATOR, timeout) {
            Ok(emulator) => Ok(emulator),
            Err(Failure::Exited(error)) => Self::start(target, DAEMON, timeout).map_err(|_| error),
            Err(Failure::Other(error)) => Err(error),
        }
    }

    /// Whether it is someone else's, so that it must come to no harm.
    pub fn is_borrowed(&self) -> bool {
        self.started.is_none()
    }

    /// Replaces a QEMU that has died or hangs with a new one.
    pub fn restart(&mut self) -> Result<()> {
        let started = self.started.as_ref().context("the monitor is gone")?;
        *self = Self::start(&started.program, started.arguments, started.timeout)
            .map_err(|(Failure::Exited(error) | Failure::Other(error))| error)?;
        Ok(())
    }

    fn start(program: &Path, arguments: &'static str, timeout: Duration) -> Result<Self, Failure> {
        let shown = program.display();
        let spawn = || {
            let log = tempfile::tempfile()?;
            let child = Command::new(program)
                .args(arguments.split(' '))
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(log.try_clone()?)
                .spawn()?;
            std::io::Result::Ok((Process(child), log))
        };
        let (mut process, mut log) = spawn()
            .with_context(|| format!("cannot start {shown}"))
            .map_err(Failure::Other)?;
        let client = Transport::child(&mut process.0)
            .and_then(|streams| Client::builder().timeout(timeout).attach(streams));
        let error = match client {
            Ok(client) => {
                let started = Some(Started {
                    _process: process,
                    program: program.to_owned(),
                    arguments,
                    timeout,
                });
                return Ok(Self { client, started });
            }
            Err(error) => error,
        };
        drop(process);

        const MOST_SHOWN: u64 = 2000;
        let mut printed = Vec::new();
        let _ = (log.rewind()).and_then(|()| log.take(MOST_SHOWN).read_to_end(&mut printed));
        let printed = String::from_utf8_lossy(&printed);
        let report = match &*Vec::from_iter(printed.trim().lines()).join(" / ") {
            "" => anyhow!("`{shown} {arguments}` gave no QMP monitor: {error}"),
            printed => anyhow!("`{shown} {arguments}` gave no QMP monitor. It printed: {printed}"),
        };
        Err(match error {
            Error::Timeout(_) => Failure::Other(report),
            _ => Failure::Exited(report),
        })
    }
}

impl Drop for Qemu {
    fn drop(&mut self) {
        // Killing the process is not enough if it is a script that started QEMU.
        if !self.is_borrowed() {
            let client = self.client.with_timeout(Duration::from_secs(2));
            let _ = client.execute_raw("quit", serde_json::Value::Null);
        }
    }
}

fn as_address(target: &Path) -> Option<&str> {
    #[cfg(unix)]
    let is_socket = {
        use std::os::unix::fs::FileTypeExt;
        target.metadata().is_ok_and(|it| it.file_type().is_socket())
    };
    #[cfg(not(unix))]
    let is_socket = false;
    let text = target.to_str()?;
    (is_socket || text.starts_with("unix:") || text.starts_with("tcp:")).then_some(text)
}
