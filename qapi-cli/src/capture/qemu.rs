//! The QEMU that is captured: a program that is started for the purpose, or a running monitor.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail};
use qapi_schema::blocking::Client;

#[cfg(unix)]
use super::program::Program;

pub(super) enum Qemu {
    RunningMonitor(Client),
    #[cfg(unix)]
    Started(Box<Program>),
}

impl Qemu {
    /// Connects to `target` if it is an address or a socket, and otherwise starts it.
    pub fn open(target: &Path, timeout: Duration) -> Result<Self> {
        Ok(match as_address(target) {
            Some(address) => {
                Self::RunningMonitor(Client::builder().timeout(timeout).connect(address)?)
            }
            #[cfg(unix)]
            None => Self::Started(Box::new(Program::start(target, timeout)?)),
            #[cfg(not(unix))]
            None => bail!("only Unix can start QEMU to capture it; give tcp:HOST:PORT instead"),
        })
    }

    pub fn client(&self) -> &Client {
        match self {
            Self::RunningMonitor(client) => client,
            #[cfg(unix)]
            Self::Started(program) => program.client(),
        }
    }

    /// Whether it is someone else's, so that it must come to no harm.
    pub fn is_borrowed(&self) -> bool {
        matches!(self, Self::RunningMonitor(_))
    }

    /// Replaces a QEMU that has died or hangs with a new one.
    pub fn restart(&mut self) -> Result<()> {
        match self {
            Self::RunningMonitor(_) => bail!("the monitor is gone"),
            #[cfg(unix)]
            Self::Started(program) => program.restart(),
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
