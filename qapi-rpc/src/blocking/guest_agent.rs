//! The blocking guest agent client.

use qapi_core::{Command, Execute};
use serde_json::Value;

use super::link::{ThreadLink, complete};
use super::{ListenerRef, Transport};
use crate::client::{Deadline, Handle, connection_methods};
use crate::protocol::Request;
use crate::{ClientBuilder, Error, GuestOutput, GuestProgram, ToAddress};

/// A connection to the QEMU guest agent.
///
/// Clones share the connection, and their calls take turns. Dropping the last clone closes it.
/// The client syncs with the agent on connecting, and again after a timeout or bad input, so
/// what was left on the channel never reaches a call.
///
/// ```no_run
/// use qapi_schema::GuestProgram;
/// use qapi_schema::blocking::GuestAgent;
///
/// let agent = GuestAgent::connect("unix:/run/vm.qga")?;
/// let output = agent.run(&GuestProgram::new("uname").arg("-r"))?;
/// println!("{}", String::from_utf8_lossy(&output.stdout));
/// # Ok::<(), qapi_schema::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct GuestAgent {
    pub(super) handle: Handle<ThreadLink>,
}

impl ClientBuilder<GuestAgent> {
    /// Connects to an [`Address`](crate::Address) such as `unix:PATH`, and syncs with the agent.
    ///
    /// While a guest boots, the sync is repeated until the connect timeout. If the other end
    /// hangs up meanwhile, it is dialled again.
    pub fn connect(self, address: impl ToAddress) -> Result<GuestAgent, Error> {
        let handle = complete(self.options.connect_agent(&address.to_address()?))?;
        Ok(GuestAgent { handle })
    }

    /// Waits for a peer to connect to `listener`, and syncs with the agent behind it.
    ///
    /// A listener that several threads accept from must be non-blocking, or the connect timeout
    /// may be overrun.
    pub fn accept<'a>(self, listener: impl Into<ListenerRef<'a>>) -> Result<GuestAgent, Error> {
        let deadline = self.options.connect_deadline::<ThreadLink>();
        self.sync(listener.into().accept(deadline)?, deadline)
    }

    /// Syncs with the agent over a stream that is already open.
    pub fn attach(self, transport: impl Into<Transport>) -> Result<GuestAgent, Error> {
        self.sync(
            transport.into(),
            self.options.connect_deadline::<ThreadLink>(),
        )
    }

    fn sync(&self, transport: Transport, deadline: Deadline) -> Result<GuestAgent, Error> {
        let handle = complete(self.options.sync_agent(transport, deadline))?;
        Ok(GuestAgent { handle })
    }
}

impl GuestAgent {
    /// Connects to an [`Address`](crate::Address) such as `unix:PATH`, with the default options.
    pub fn connect(address: impl ToAddress) -> Result<Self, Error> {
        Self::builder().connect(address)
    }

    /// Runs a command and waits for its reply.
    ///
    /// A command that answers only on failure, such as `guest-shutdown`, goes between two syncs.
    /// It has succeeded if the second is answered, the connection closes or the timeout passes,
    /// with no error before that.
    pub fn execute<C: Command>(&self, command: C) -> Result<C::Returns, Error> {
        complete(self.handle.call(Request::typed(&command)))
    }

    /// Runs a command that the binding lacks. `arguments` is an object, or null for none.
    ///
    /// A reply that nests more than 256 levels deep is [`Error::Decode`], here as anywhere.
    pub fn execute_raw(&self, name: &str, arguments: Value) -> Result<Value, Error> {
        complete(self.handle.call(Request::raw(name, &arguments)))
    }

    /// Whether the agent has the command of this name, and has it enabled.
    ///
    /// The first call asks `guest-info`, and later ones use its answer, unless that was given
    /// while file systems were frozen.
    pub fn supports(&self, name: &str) -> Result<bool, Error> {
        complete(self.handle.agent_supports(name))
    }

    /// Runs a program in the guest, and collects its output and status.
    ///
    /// It waits until the output is closed, so also for children that the program leaves behind,
    /// unless their output is redirected. A NUL in the program's text is [`Error::Unsupported`].
    ///
    /// The client's timeout covers the whole run, with a quarter of a second more for an answer
    /// that is on its way. A timeout does not stop the program. Its process id is in
    /// [`Awaited::Exit`](crate::Awaited::Exit) or [`ExitStatus`](crate::Awaited::ExitStatus).
    pub fn run(&self, program: &GuestProgram) -> Result<GuestOutput, Error> {
        complete(self.handle.run(program))
    }

    /// Reads a whole file in the guest. One of more than `limit` bytes is
    /// [`Error::FileTooLarge`], since a guest can make any file endless.
    /// [`GuestFile`](super::GuestFile) reads one in bounded memory. For a pipe that is empty, the
    /// agent answers with [`Error::Command`].
    ///
    /// The client's timeout applies to each MiB.
    pub fn read_file(&self, path: &str, limit: usize) -> Result<Vec<u8>, Error> {
        complete(self.handle.read_file(path, limit))
    }

    /// Creates a file in the guest, or replaces its contents. A failure may leave part written.
    /// For a pipe that is full, the agent answers with [`Error::Command`].
    ///
    /// **The agent gives a new file the mode 0666, whatever its umask.** One that exists keeps its
    /// mode, so for a private file first [`run`](Self::run) `install -m 600 /dev/null PATH`.
    ///
    /// The client's timeout applies to each MiB.
    pub fn write_file(&self, path: &str, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        complete(self.handle.write_file(path, contents.as_ref()))
    }

    connection_methods!();
}

impl Execute for GuestAgent {
    type Output<T> = Result<T, Error>;

    fn submit<C: Command>(&self, command: C) -> Result<C::Returns, Error> {
        self.execute(command)
    }
}
