//! The QEMU that is captured: a program that is started for the purpose, or a running monitor.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail};
use qapi_schema::blocking::Client;

#[cfg(unix)]
use super::program::Program;

pub(super) struct Qemu {
    pub client: Client,
    origin: Origin,
}

enum Origin {
    RunningMonitor,
    #[cfg(unix)]
    Started(Box<Program>),
}

impl Qemu {
    /// Connects to `target` if it is an address or a socket, and otherwise starts it.
    pub fn open(target: &Path, timeout: Duration) -> Result<Self> {
        match as_address(target) {
            Some(address) => Ok(Self {
                client: Client::builder().timeout(timeout).connect(address)?,
                origin: Origin::RunningMonitor,
            }),
            #[cfg(unix)]
            None => {
                let program = Program::start(target, timeout)?;
                Ok(Self {
                    client: program.client(),
                    origin: Origin::Started(Box::new(program)),
                })
            }
            #[cfg(not(unix))]
            None => bail!("only Unix can start QEMU to capture it; give tcp:HOST:PORT instead"),
        }
    }

    /// Whether it is someone else's, so that it must come to no harm.
    pub fn is_borrowed(&self) -> bool {
        matches!(self.origin, Origin::RunningMonitor)
    }

    /// Replaces a QEMU that has died or hangs with a new one.
    pub fn restart(&mut self) -> Result<()> {
        match &mut self.origin {
            Origin::RunningMonitor => bail!("the monitor is gone"),
            #[cfg(unix)]
            Origin::Started(program) => program.restart().map(|()| self.client = program.client()),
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
