//! A QEMU that is started only to be captured. It ends with this command, however that ends.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, anyhow};
use qapi_schema::blocking::{Client, Vm};
use qapi_schema::{Launch, VmError};

/// The arguments that give an emulator no machine. The storage daemon needs none.
const NO_MACHINE: &str = "-machine none -nodefaults -no-user-config -display none -S";

pub(super) struct Program {
    vm: Vm,
    launch: Launch,
    timeout: Duration,
}

impl Program {
    pub fn start(path: &Path, timeout: Duration) -> Result<Self> {
        // A program's name does not tell its kind, as distributions rename them.
        let emulator = Launch::new(path).args(NO_MACHINE.split(' '));
        let started = match Self::launch(emulator, timeout) {
            Err(error @ VmError::Exited { .. }) => {
                Self::launch(Launch::new(path), timeout).map_err(|_| error)
            }
            started => started,
        };
        started.map_err(|error| match error {
            VmError::Io { .. } => anyhow!(on_one_line(&error)),
            _ => anyhow!(
                "{} gave no QMP monitor: {}",
                path.display(),
                on_one_line(&error)
            ),
        })
    }

    pub fn restart(&mut self) -> Result<()> {
        let restarted = Self::launch(self.launch.clone(), self.timeout);
        *self = restarted
            .map_err(|error| anyhow!("cannot start QEMU again: {}", on_one_line(&error)))?;
        Ok(())
    }

    pub fn client(&self) -> &Client {
        self.vm.client()
    }

    fn launch(launch: Launch, timeout: Duration) -> Result<Self, VmError> {
        Ok(Self {
            vm: Vm::start_with(&launch, Client::builder().timeout(timeout))?,
            launch,
            timeout,
        })
    }
}

/// Joins the lines that QEMU printed, since an error is shown with its line ends escaped.
fn on_one_line(error: &VmError) -> String {
    let report = error.to_string();
    report.replacen('\n', " ", 1).replace('\n', " / ")
}
