//! The tokio guest agent client.

use qapi_core::{Command, Execute};
use serde_json::Value;

use super::link::TaskLink;
use super::{Call, ListenerRef, Transport};
use crate::client::{Handle, connection_methods};
use crate::protocol::Request;
use crate::{ClientBuilder, Error, GuestOutput, GuestProgram, ToAddress};

/// A connection to the QEMU guest agent, served by one task.
///
/// Clones share the connection, and their calls take turns. Dropping the last clone closes it.
/// The client syncs with the agent on connecting, and again after a timeout, a cancelled call or
/// bad input, so what was left on the channel never reaches a call.
///
/// ```no_run
/// # async fn example() -> Result<(), qapi_schema::Error> {
/// let agent = qapi_schema::tokio::GuestAgent::connect("unix:/run/vm.qga").await?;
/// let hostname = agent.read_file("/etc/hostname", 4096).await?;
/// # Ok(())
/// # }
/// ```
#[derive(Debug, Clone)]
pub struct GuestAgent {
    pub(super) handle: Handle<TaskLink>,
}

impl ClientBuilder<GuestAgent> {
    /// Connects to an [`Address`](crate::Address) such as `unix:PATH`, and syncs with the agent.
    ///
    /// While a guest boots, the sync is repeated until the connect timeout. If the other end
    /// hangs up meanwhile, it is dialled again. Cancelling closes the socket.
    pub async fn connect(self, address: impl ToAddress) -> Result<GuestAgent, Error> {
        let address = address.to_address()?;
        let handle = self.options.connect_agent(&address).await?;
        Ok(GuestAgent { handle })
    }

    /// Waits for a peer to connect to `listener`, and syncs with the agent behind it.
    ///
    /// Cancelling drops a connection that has been accepted already.
    pub async fn accept<'a>(
        self,
        listener: impl Into<ListenerRef<'a>>,
    ) -> Result<GuestAgent, Error> {
        let deadline = self.options.connect_deadline::<TaskLink>();
        let transport = listener.into().accept(deadline).await?;
        let handle = self.options.sync_agent(transport, deadline).await?;
        Ok(GuestAgent { handle })
    }

    /// Syncs with the agent over a stream that is already open.
    ///
    /// Cancelling drops the stream.
    pub async fn attach(self, transport: impl Into<Transport>) -> Result<GuestAgent, Error> {
        let deadline = self.options.connect_deadline::<TaskLink>();
        let handle = self.options.sync_agent(transport.into(), deadline).await?;
        Ok(GuestAgent { handle })
    }
}

impl GuestAgent {
    /// Connects to an [`Address`](crate::Address) such as `unix:PATH`, with the default options.
    ///
    /// Cancelling closes the socket.
    pub async fn connect(address: impl ToAddress) -> Result<Self, Error> {
        Self::builder().connect(address).await
    }

    /// Runs a command. After [cancelling](Call#cancelling), the next call syncs first.
    ///
    /// A command that answers only on failure, such as `guest-shutdown`, goes between two syncs.
    /// It has succeeded if the second is answered, the connection closes or the timeout passes,
    /// with no error before that.
    pub fn execute<C: Command>(&self, command: C) -> Call<C::Returns> {
        Call::new(self.handle.clone().into_call(Request::typed(&command)))
    }

    /// Runs a command that the binding lacks. `arguments` is an object, or null for none.
    ///
    /// A reply that nests more than 256 levels deep is [`Error::Decode`], here as anywhere.
    ///
    /// It can be [cancelled](Call#cancelling) like any call.
    pub fn execute_raw(&self, name: &str, arguments: Value) -> Call<Value> {
        Call::new(
            self.handle
                .clone()
                .into_call(Request::raw(name, &arguments)),
        )
    }

    /// Whether the agent has the command of this name, and has it enabled.
    ///
    /// The first call asks `guest-info`, and later ones use its answer, unless that was given
    /// while file systems were frozen. Cancelling leaves the asking to the next call.
    pub async fn supports(&self, name: &str) -> Result<bool, Error> {
        self.handle.agent_supports(name).await
    }

    /// Runs a program in the guest, and collects its output and status.
    ///
    /// It waits until the output is closed, so also for children that the program leaves behind,
    /// unless their output is redirected. A NUL in the program's text is [`Error::Unsupported`].
    ///
    /// The client's timeout covers the whole run, with a quarter of a second more for an answer
    /// that is on its way. A timeout or cancelling does not stop the program. Its process id is in
    /// [`Awaited::Exit`](crate::Awaited::Exit) or [`ExitStatus`](crate::Awaited::ExitStatus).
    pub async fn run(&self, program: &GuestProgram) -> Result<GuestOutput, Error> {
        self.handle.run(program).await
    }

    /// Reads a whole file in the guest. One of more than `limit` bytes is
    /// [`Error::FileTooLarge`], since a guest can make any file endless.
    /// [`GuestFile`](super::GuestFile) reads one in bounded memory. For a pipe that is empty, the
    /// agent answers with [`Error::Command`].
    ///
    /// The client's timeout applies to each MiB. Cancelling closes the file.
    pub async fn read_file(&self, path: &str, limit: usize) -> Result<Vec<u8>, Error> {
        self.handle.read_file(path, limit).await
    }

    /// Creates a file in the guest, or replaces its contents. A failure may leave part written.
    /// For a pipe that is full, the agent answers with [`Error::Command`].
    ///
    /// **The agent gives a new file the mode 0666, whatever its umask.** One that exists keeps its
    /// mode, so for a private file first [`run`](Self::run) `install -m 600 /dev/null PATH`.
    ///
    /// The client's timeout applies to each MiB. Cancelling may also leave part written, and
    /// closes the file.
    pub async fn write_file(&self, path: &str, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        self.handle.write_file(path, contents.as_ref()).await
    }

    connection_methods!();
}

impl Execute for GuestAgent {
    type Output<T> = Call<T>;

    fn submit<C: Command>(&self, command: C) -> Call<C::Returns> {
        self.execute(command)
    }
}
