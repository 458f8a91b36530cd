//! Runs a program in the guest.

use std::fmt;
use std::time::Duration;

use qapi_core::{Release, Version};
use serde_json::{Value, json};

use super::backoff::Backoff;
use super::replies::{AgentInfo, Captured, ExecStatus, Started, to_base64};
use super::{Deadline, Handle, Link};
use crate::protocol::Request;
use crate::{Awaited, Error};

/// The most that the agent keeps of each output stream.
const MOST_CAPTURED: usize = 16 << 20;

/// The earliest agents that were seen to say `true` when they cut output short. The fix came to
/// stable series in 2025, so a release between these, or an earlier update of one, may lack it.
const HONEST_UPDATES: [Version; 2] = [Version::new(7, 2, 22), Version::new(10, 0, 13)];
const HONEST_FROM: Release = Release::new(11, 1);

/// The agent tells a program's result only once, so the last request for it may overrun the
/// deadline by this much rather than lose it.
const LAST_STATUS_GRACE: Duration = Duration::from_millis(250);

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

    fn request(&self) -> Result<Request, Error> {
        let mut texts = self
            .arguments
            .iter()
            .chain(&self.environment)
            .chain([&self.path]);
        if texts.any(|text| text.contains('\0')) {
            // The agent would pass it on as the two bytes C0 80.
            return Err(Error::unsupported(
                "a program's path, arguments and environment cannot hold a NUL",
            ));
        }
        let mut arguments =
            json!({"path": self.path, "arg": self.arguments, "capture-output": true});
        if !self.environment.is_empty() {
            arguments["env"] = json!(self.environment);
        }
        if !self.stdin.is_empty() {
            arguments["input-data"] = to_base64(&self.stdin).into();
        }
        Request::raw("guest-exec", &arguments)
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
    /// Whether the agent cut either short. It keeps 16 MiB of each.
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
        let Started { pid } = self.call_until(program.request()?, deadline).await?;
        let ended = self.wait_for_exit(pid, deadline).await?;
        let status = ended.signal.map(GuestExit::Signal);
        let status = status.or(ended.code.map(GuestExit::Code)).ok_or_else(|| {
            Error::protocol(format!(
                "process {pid} ended with neither an exit code nor a signal"
            ))
        })?;
        Ok(GuestOutput {
            status,
            truncated: self.was_cut(&ended.stdout).await || self.was_cut(&ended.stderr).await,
            stdout: ended.stdout.bytes,
            stderr: ended.stderr.bytes,
        })
    }

    async fn wait_for_exit(&self, pid: i64, deadline: Deadline) -> Result<ExecStatus, Error> {
        let mut backoff = Backoff::new();
        while backoff.pause::<L>(deadline).await {
            let request = Request::raw("guest-exec-status", &json!({ "pid": pid }))?;
            let until = deadline.max(Deadline::after(L::now(), LAST_STATUS_GRACE));
            match self.call_until::<ExecStatus>(request, until).await {
                Err(Error::Timeout(Awaited::Reply(_))) => {
                    return Err(Error::Timeout(Awaited::ExitStatus(pid)));
                }
                Ok(ExecStatus { exited: false, .. }) | Err(Error::Timeout(_)) => {}
                outcome => return outcome,
            }
        }
        Err(Error::Timeout(Awaited::Exit(pid)))
    }

    /// Old agents mark a cut by saying `false`, and otherwise say nothing. New ones say `false` for
    /// output that just fits. So for a full stream it takes the agent's version to tell.
    async fn was_cut(&self, stream: &Captured) -> bool {
        if stream.truncated != Some(false) || stream.bytes.len() < MOST_CAPTURED {
            return stream.truncated == Some(true);
        }
        let info = self
            .call::<AgentInfo>(Request::raw("guest-info", &Value::Null))
            .await;
        let version = info
            .ok()
            .and_then(|info| info.version?.parse::<Version>().ok());
        !version.is_some_and(|version| is_honest_about_cuts(&version))
    }
}

fn is_honest_about_cuts(agent: &Version) -> bool {
    let has = |update: &Version| agent.release() == update.release() && agent.micro >= update.micro;
    agent.release() >= HONEST_FROM || HONEST_UPDATES.iter().any(has)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_an_agent_that_is_known_to_mark_cuts_is_believed() {
        let is_believed = |text: &str| super::is_honest_about_cuts(&text.parse().unwrap());
        assert!(
            ["7.2.22", "10.0.14", "11.1.0", "12.0.0"]
                .into_iter()
                .all(is_believed)
        );
        assert!(
            !["5.2.0", "7.2.0", "8.2.30", "10.0.2"]
                .into_iter()
                .any(is_believed)
        );
    }
}
