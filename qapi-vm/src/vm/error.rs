//! Why a QEMU did not start.

use std::io;
use std::process::ExitStatus;

/// How many of the last lines of QEMU's output a message quotes.
const QUOTED_LINES: usize = 20;

/// Why a QEMU could not be started or waited for.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum VmError {
    /// An option cannot be written for this binary. QEMU was not started.
    #[error("cannot pass {option}: {reason}")]
    #[non_exhaustive]
    Option {
        /// The option, such as `-object`.
        option: String,
        /// What stands in the way.
        reason: String,
    },
    /// QEMU ended while it was starting.
    #[error("QEMU ended while starting ({status}){}", quote(output))]
    #[non_exhaustive]
    Exited {
        /// Its exit status.
        status: ExitStatus,
        /// The last 64 KiB of what it printed.
        output: String,
    },
    /// QEMU ran, but its monitor did not answer as it should. The process has been killed.
    #[error("QEMU's monitor did not come up: {error}{}", quote(output))]
    #[non_exhaustive]
    Monitor {
        /// What the client met with.
        #[source]
        error: qapi_rpc::Error,
        /// The last 64 KiB of what QEMU printed.
        output: String,
    },
    /// The operating system refused, for example because there is no such program.
    #[error("cannot {action}: {error}")]
    #[non_exhaustive]
    Io {
        /// What was being tried, such as `start qemu-kvm`.
        action: String,
        /// What the operating system said.
        #[source]
        error: io::Error,
    },
}

impl VmError {
    pub(crate) fn io(action: impl Into<String>, error: io::Error) -> Self {
        let action = action.into();
        Self::Io { action, error }
    }

    pub(crate) fn socket(error: io::Error) -> Self {
        Self::io("make a socket for the monitor", error)
    }
}

fn quote(output: &str) -> String {
    let lines: Vec<_> = output.trim().lines().collect();
    if lines.is_empty() {
        return "; it printed nothing".into();
    }
    let last = &lines[lines.len().saturating_sub(QUOTED_LINES)..];
    format!("; it printed:\n{}", last.join("\n"))
}
