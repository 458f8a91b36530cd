//! Runs a program in the guest.

use std::fmt;

use super::backoff::Backoff;
use super::commands::{Base64, ExecStatus, GuestExec, GuestExecStatus, Started};
use super::{Deadline, Handle, Link};
use crate::protocol::Request;
use crate::{Awaited, Error};

/// A program for a guest agent's `run` method.
///
/// ```
/// let sort = qapi_schema::GuestProgram::new("sort").arg("-r").stdin("a\nb\n");
/// ```
///
/// `Debug` shows only the path, since the rest may hold passwords.
#[derive(Clone, PartialEq, Eq)]
#[must_use]
pub struct GuestProgram {
    path: String,
    arguments: Vec<String>,
    environment: Vec<String>,
    stdin: Vec<u8>,
}

impl GuestProgram {
    /// The program at `path` in the guest, or of that name on the agent's `PATH`.
    pub fn new(path: impl Into<String>) -> Self {
        Self {
            path: path.into(),
            arguments: Vec::new(),
            environment: Vec::new(),
            stdin: Vec::new(),
        }
    }

    /// Adds an argument. No shell sees it.
    pub fn arg(self, argument: impl Into<String>) -> Self {
        self.args([argument])
    }

    /// Adds several arguments.
    pub fn args(mut self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.arguments.extend(arguments.into_iter().map(Into::into));
        self
    }

    /// Sets an environment variable. Once any is set, the program inherits none from the agent.
    pub fn env(mut self, name: &str, value: &str) -> Self {
        let prefix = format!("{name}=");
        self.environment.retain(|entry| !entry.starts_with(&prefix));
        self.environment.push(prefix + value);
        self
    }

    /// Sets what the program reads from its standard input, which is otherwise empty.
    pub fn stdin(mut self, bytes: impl Into<Vec<u8>>) -> Self {
        self.stdin = bytes.into();
        self
    }
}

impl fmt::Debug for GuestProgram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut program = f.debug_struct("GuestProgram");
        program.field("path", &self.path).finish_non_exhaustive()
    }
}

/// What a [`GuestProgram`] did.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct GuestOutput {
    /// How it ended.
    pub status: GuestExit,
    /// Its standard output.
    pub stdout: Vec<u8>,
    /// Its standard error.
    pub stderr: Vec<u8>,
    /// Whether the agent says that it cut either short. It keeps 16 MiB of each.
    pub truncated: bool,
}

/// How a program in the guest ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GuestExit {
    /// It exited with this code.
    Code(i64),
    /// It was ended by this signal or, on Windows, by this unhandled exception.
    Signal(i64),
}

impl GuestExit {
    /// Whether it exited with code 0.
    pub fn success(self) -> bool {
        self == Self::Code(0)
    }
}

impl fmt::Display for GuestExit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Code(code) => write!(f, "exit code {code}"),
            Self::Signal(signal) => write!(f, "signal {signal}"),
        }
    }
}

impl<L: Link> Handle<L> {
    pub(crate) async fn run(&self, program: &GuestProgram) -> Result<GuestOutput, Error> {
        let deadline = self.deadline();
        let request = Request::typed(&GuestExec {
            path: &program.path,
            arguments: &program.arguments,
            capture_output: true,
            environment: Some(&program.environment[..]).filter(|all| !all.is_empty()),
            input: (!program.stdin.is_empty()).then_some(Base64(&program.stdin)),
        });
        let Started { pid } = self.call_until(request?, deadline).await?;
        let ended = self.wait_for_exit(pid, deadline).await?;
        let status = ended.signal.map(GuestExit::Signal);
        let status = status.or(ended.code.map(GuestExit::Code)).ok_or_else(|| {
            Error::protocol(format!(
                "process {pid} ended with neither an exit code nor a signal"
            ))
        })?;
        Ok(GuestOutput {
            status,
            stdout: ended.stdout.unwrap_or_default().0,
            stderr: ended.stderr.unwrap_or_default().0,
            truncated: [ended.stdout_truncated, ended.stderr_truncated].contains(&Some(true)),
        })
    }

    async fn wait_for_exit(&self, pid: i64, deadline: Deadline) -> Result<ExecStatus, Error> {
        let mut backoff = Backoff::new();
        while backoff.pause::<L>(deadline).await {
            let request = Request::typed(&GuestExecStatus { pid })?;
            match self.call_until::<ExecStatus>(request, deadline).await {
                Ok(ExecStatus { exited: false, .. }) | Err(Error::Timeout(_)) => {}
                outcome => return outcome,
            }
        }
        Err(Error::Timeout(Awaited::Exit(pid)))
    }
}
