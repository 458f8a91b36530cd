//! A command line for QEMU, with typed options.

mod binary;
mod chardev;
mod key_value;
mod spelling;
#[cfg(test)]
mod tests;

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::PathBuf;
use std::process::Command;

use serde::Serialize;
use serde_json::Value;

use crate::VmError;
pub(crate) use binary::Binary;

/// A program to start as a `Vm`, and its arguments. The program is a QEMU system emulator or the
/// storage daemon.
///
/// ```
/// use qapi_schema::Launch;
///
/// mod qmp {
///     qapi_schema::qapi_schema!(qmp = "7.2"..="11.1", only = ["blockdev-add"]);
/// }
///
/// let disk = qmp::blockdev_options::file(qmp::BlockdevOptionsFile::new("a,b.img"));
/// let launch = Launch::new("qemu-system-x86_64")
///     .args(["-nodefaults", "-display", "none"])
///     .option("-blockdev", &disk.with_node_name("disk"));
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Launch {
    program: OsString,
    arguments: Vec<Argument>,
    environment: Vec<(OsString, OsString)>,
    directory: Option<PathBuf>,
    is_detached: bool,
}

#[derive(Debug, Clone)]
enum Argument {
    Plain(OsString),
    /// The value of the option that the argument before it names, or why it is not JSON.
    Typed(Result<Value, String>),
}

impl Launch {
    /// A launch with no arguments. A `program` without a slash is looked for on `PATH`.
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        Self {
            program: program.as_ref().into(),
            arguments: Vec::new(),
            environment: Vec::new(),
            directory: None,
            is_detached: false,
        }
    }

    /// Adds an argument in QEMU's own syntax.
    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        let argument = argument.as_ref().into();
        self.arguments.push(Argument::Plain(argument));
        self
    }

    /// Adds several arguments in QEMU's own syntax.
    pub fn args(self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        arguments.into_iter().fold(self, Self::arg)
    }

    /// Adds an option such as `-blockdev`, whose value is a generated type or anything else that
    /// serializes.
    ///
    /// It is written as JSON or as `key=value` pairs, as the binary needs it, and commas and `=` in
    /// its strings stay text. If the binary has no way to take it, starting gives
    /// [`VmError::Option`].
    pub fn option(self, name: &str, value: &(impl Serialize + ?Sized)) -> Self {
        let value = serde_json::to_value(value).map_err(|error| error.to_string());
        let mut launch = self.arg(name);
        launch.arguments.push(Argument::Typed(value));
        launch
    }

    /// Sets an environment variable, beside those that the program inherits.
    pub fn env(mut self, name: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        let variable = (name.as_ref().into(), value.as_ref().into());
        self.environment.push(variable);
        self
    }

    /// Sets the program's working directory.
    pub fn current_dir(mut self, directory: impl Into<PathBuf>) -> Self {
        self.directory = Some(directory.into());
        self
    }

    /// Whether QEMU, once it has started, goes on when its `Vm` is dropped or this program dies.
    /// By default it is ended.
    ///
    /// The monitor of a `Vm` cannot be connected to again, so give a detached QEMU a second one,
    /// such as `-qmp unix:PATH,server=on,wait=off`.
    pub fn detached(mut self, detached: bool) -> Self {
        self.is_detached = detached;
        self
    }

    pub(crate) fn is_detached(&self) -> bool {
        self.is_detached
    }

    /// The program in its environment, without arguments.
    pub(crate) fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.envs(self.environment.iter().cloned());
        if let Some(directory) = &self.directory {
            command.current_dir(directory);
        }
        command
    }

    pub(crate) fn spawn_error(&self, error: io::Error) -> VmError {
        let mut action = format!("start {}", self.program.to_string_lossy());
        if let Some(directory) = &self.directory {
            action += &format!(" in {}", directory.display());
        }
        VmError::io(action, error)
    }

    pub(crate) fn arguments(&self, binary: Binary) -> Result<Vec<OsString>, VmError> {
        spelling::spell(&self.arguments, binary)
    }
}
