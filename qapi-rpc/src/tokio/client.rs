//! The tokio QMP client.

#[cfg(unix)]
use std::os::fd::AsFd;
use std::sync::Arc;

use qapi_core::{Command, Execute, FromEvent, Greeting, OobCommand};
use serde_json::Value;

use super::link::TaskLink;
use super::{Call, ListenerRef, Subscription, Transport};
use crate::client::{Handle, connection_methods, monitor_methods, monitor_options};
use crate::protocol::Request;
use crate::{ClientBuilder, Error, Received, ToAddress};

/// A connection to the QMP monitor of QEMU or of its storage daemon, served by one task.
///
/// Clones share the connection, and any number of tasks may call at once. Dropping the last clone
/// closes it, and so does the end of the runtime that it was made on.
///
/// ```no_run
/// # async fn example() -> Result<(), qapi_schema::Error> {
/// use qapi_schema::tokio::Client;
///
/// let qemu = Client::connect("unix:/run/vm.qmp").await?;
/// let status = qemu.execute_raw("query-status", qapi_schema::serde_json::json!({})).await?;
/// println!("QEMU {} is {}", qemu.version(), status["status"]);
/// # Ok(())
/// # }
/// ```
#[derive(Debug, Clone)]
pub struct Client {
    pub(crate) handle: Handle<TaskLink>,
    greeting: Arc<Greeting>,
}

impl ClientBuilder<Client> {
    monitor_options!();

    /// Connects to an [`Address`](crate::Address) such as `unix:PATH`, and negotiates capabilities.
    ///
    /// Cancelling closes the socket.
    pub async fn connect(self, address: impl ToAddress) -> Result<Client, Error> {
        let address = address.to_address()?;
        self.options
            .connect_monitor(&address)
            .await
            .map(Client::new)
    }

    /// Waits for a QEMU to connect to `listener`, and negotiates capabilities.
    ///
    /// Cancelling drops a connection that has been accepted already.
    pub async fn accept<'a>(self, listener: impl Into<ListenerRef<'a>>) -> Result<Client, Error> {
        let deadline = self.options.connect_deadline::<TaskLink>();
        let transport = listener.into().accept(deadline).await?;
        self.options
            .greet_monitor(transport, deadline)
            .await
            .map(Client::new)
    }

    /// Negotiates capabilities over a stream that is already open.
    ///
    /// Cancelling drops the stream.
    pub async fn attach(self, transport: impl Into<Transport>) -> Result<Client, Error> {
        let deadline = self.options.connect_deadline::<TaskLink>();
        self.options
            .greet_monitor(transport.into(), deadline)
            .await
            .map(Client::new)
    }
}

impl Client {
    fn new((handle, greeting): (Handle<TaskLink>, Arc<Greeting>)) -> Self {
        Self { handle, greeting }
    }

    /// Connects to an [`Address`](crate::Address) such as `unix:PATH`, with the default options.
    ///
    /// Cancelling closes the socket.
    pub async fn connect(address: impl ToAddress) -> Result<Self, Error> {
        Self::builder().connect(address).await
    }

    /// Runs a command.
    ///
    /// After a timeout or [cancelling](Call#cancelling) the client stays usable, and a late reply
    /// is dropped. For `quit`, the peer's hanging up counts as success, if it had been sent the
    /// command by then.
    ///
    /// This also reaches a command whose `Commands` method is hidden by one of the client's own,
    /// such as `close` or `version`. `human-monitor-command` succeeds even when its command line
    /// fails, and says so only in the text that it returns.
    pub fn execute<C: Command>(&self, command: C) -> Call<C::Returns> {
        Call::new(self.handle.clone().into_call(self.handle.request(&command)))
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

    /// Runs a command out of band: ahead of those that are queued, even while QEMU is stuck in
    /// one. It is [`Error::Unsupported`] if the peer's greeting did not offer that.
    ///
    /// It can be [cancelled](Call#cancelling) like any call.
    pub fn execute_oob<C: OobCommand>(&self, command: C) -> Call<C::Returns> {
        Call::new(
            self.handle
                .clone()
                .into_call(self.handle.out_of_band_request(&command)),
        )
    }

    /// Runs a command such as `getfd` or `add-fd`, passing a copy of `fd` along with it.
    ///
    /// Other commands wait for its reply, so each gets its own descriptor. It is
    /// [`Error::Unsupported`] on anything but a Unix socket. [Cancelling](Call#cancelling) closes
    /// the copy, unless the command is on its way.
    ///
    /// QEMU clears `O_NONBLOCK` on its copy, and copies share that flag, so `fd` becomes blocking.
    #[cfg(unix)]
    pub fn execute_with_fd<C: Command>(&self, command: C, fd: impl AsFd) -> Call<C::Returns> {
        Call::new(
            self.handle
                .clone()
                .into_call(self.handle.descriptor_request(&command, fd.as_fd())),
        )
    }

    /// Runs a command and waits for the first event that `filter` accepts, whether that comes
    /// before the reply or after it. The client's timeout covers both.
    ///
    /// If none matches and one did not decode, the error is [`Error::UndecodableEvent`].
    ///
    /// [Cancelling](Call#cancelling) does not undo a command that has been sent.
    pub async fn execute_and_wait<C: Command, E: FromEvent>(
        &self,
        command: C,
        filter: impl FnMut(&E) -> bool,
    ) -> Result<(C::Returns, Received<E>), Error> {
        let request = self.handle.request(&command);
        self.handle.call_and_wait(request, filter).await
    }

    /// Whether the peer has the command or event of this name, such as `query-yank` or `STOP`.
    ///
    /// The first call reads `query-qmp-schema`, and later ones use its answer. Cancelling leaves
    /// that to the next call.
    pub async fn supports(&self, name: &str) -> Result<bool, Error> {
        self.handle.monitor_supports(name).await
    }

    monitor_methods!();
    connection_methods!();
}

impl Execute for Client {
    type Output<T> = Call<T>;

    fn submit<C: Command>(&self, command: C) -> Call<C::Returns> {
        self.execute(command)
    }
}
