//! The blocking QMP client.

#[cfg(unix)]
use std::os::fd::AsFd;
use std::sync::Arc;

use qapi_core::{Command, Execute, FromEvent, Greeting, OobCommand};
use serde_json::Value;

use super::link::{ThreadLink, complete};
use super::{ListenerRef, Subscription, Transport};
use crate::client::{Deadline, Handle, connection_methods, monitor_methods, monitor_options};
use crate::protocol::Request;
use crate::{ClientBuilder, Error, Received, ToAddress};

/// A connection to the QMP monitor of QEMU or of its storage daemon.
///
/// Clones share the connection, and any number of threads may call at once. Dropping the last
/// clone closes it.
///
/// ```no_run
/// use qapi_schema::blocking::Client;
///
/// let qemu = Client::connect("unix:/run/vm.qmp")?;
/// let status = qemu.execute_raw("query-status", qapi_schema::serde_json::json!({}))?;
/// println!("QEMU {} is {}", qemu.version(), status["status"]);
/// # Ok::<(), qapi_schema::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Client {
    pub(crate) handle: Handle<ThreadLink>,
    greeting: Arc<Greeting>,
}

impl ClientBuilder<Client> {
    monitor_options!();

    /// Connects to an [`Address`](crate::Address) such as `unix:PATH`, and negotiates capabilities.
    pub fn connect(self, address: impl ToAddress) -> Result<Client, Error> {
        complete(self.options.connect_monitor(&address.to_address()?)).map(Client::new)
    }

    /// Waits for a QEMU to connect to `listener`, and negotiates capabilities.
    ///
    /// A listener that several threads accept from must be non-blocking, or the connect timeout
    /// may be overrun.
    pub fn accept<'a>(self, listener: impl Into<ListenerRef<'a>>) -> Result<Client, Error> {
        let deadline = self.options.connect_deadline::<ThreadLink>();
        self.greet(listener.into().accept(deadline)?, deadline)
    }

    /// Negotiates capabilities over a stream that is already open.
    pub fn attach(self, transport: impl Into<Transport>) -> Result<Client, Error> {
        self.greet(
            transport.into(),
            self.options.connect_deadline::<ThreadLink>(),
        )
    }

    fn greet(&self, transport: Transport, deadline: Deadline) -> Result<Client, Error> {
        complete(self.options.greet_monitor(transport, deadline)).map(Client::new)
    }
}

impl Client {
    fn new((handle, greeting): (Handle<ThreadLink>, Arc<Greeting>)) -> Self {
        Self { handle, greeting }
    }

    /// Connects to an [`Address`](crate::Address) such as `unix:PATH`, with the default options.
    pub fn connect(address: impl ToAddress) -> Result<Self, Error> {
        Self::builder().connect(address)
    }

    /// Runs a command and waits for its reply.
    ///
    /// After a timeout the client stays usable, and a late reply is dropped. For `quit`, the
    /// peer's hanging up counts as success, if it had been sent the command by then.
    ///
    /// This also reaches a command whose `Commands` method is hidden by one of the client's own,
    /// such as `close` or `version`. `human-monitor-command` succeeds even when its command line
    /// fails, and says so only in the text that it returns.
    pub fn execute<C: Command>(&self, command: C) -> Result<C::Returns, Error> {
        complete(self.handle.call(self.handle.request(&command)))
    }

    /// Runs a command that the binding lacks. `arguments` is an object, or null for none.
    ///
    /// A reply that nests more than 256 levels deep is [`Error::Decode`], here as anywhere.
    pub fn execute_raw(&self, name: &str, arguments: Value) -> Result<Value, Error> {
        complete(self.handle.call(Request::raw(name, &arguments)))
    }

    /// Runs a command out of band: ahead of those that are queued, even while QEMU is stuck in
    /// one. It is [`Error::Unsupported`] if the peer's greeting did not offer that.
    ///
    /// Only a command with `allow-oob` will do:
    ///
    /// ```compile_fail,E0277
    /// fn run(qemu: &qapi_schema::blocking::Client, command: impl qapi_schema::Command) {
    ///     qemu.execute_oob(command);
    /// }
    /// ```
    pub fn execute_oob<C: OobCommand>(&self, command: C) -> Result<C::Returns, Error> {
        complete(self.handle.call(self.handle.out_of_band_request(&command)))
    }

    /// Runs a command such as `getfd` or `add-fd`, passing a copy of `fd` along with it.
    ///
    /// Other commands wait for its reply, so each gets its own descriptor. It is
    /// [`Error::Unsupported`] on anything but a Unix socket.
    ///
    /// QEMU clears `O_NONBLOCK` on its copy, and copies share that flag, so `fd` becomes blocking.
    #[cfg(unix)]
    pub fn execute_with_fd<C: Command>(
        &self,
        command: C,
        fd: impl AsFd,
    ) -> Result<C::Returns, Error> {
        complete(
            self.handle
                .call(self.handle.descriptor_request(&command, fd.as_fd())),
        )
    }

    /// Runs a command and waits for the first event that `filter` accepts, whether that comes
    /// before the reply or after it. The client's timeout covers both.
    ///
    /// If none matches and one did not decode, the error is [`Error::UndecodableEvent`].
    pub fn execute_and_wait<C: Command, E: FromEvent>(
        &self,
        command: C,
        filter: impl FnMut(&E) -> bool,
    ) -> Result<(C::Returns, Received<E>), Error> {
        complete(
            self.handle
                .call_and_wait(self.handle.request(&command), filter),
        )
    }

    /// Whether the peer has the command or event of this name, such as `query-yank` or `STOP`.
    ///
    /// The first call reads `query-qmp-schema`, and later ones use its answer.
    pub fn supports(&self, name: &str) -> Result<bool, Error> {
        complete(self.handle.monitor_supports(name))
    }

    monitor_methods!();
    connection_methods!();
}

impl Execute for Client {
    type Output<T> = Result<T, Error>;

    fn submit<C: Command>(&self, command: C) -> Result<C::Returns, Error> {
        self.execute(command)
    }
}
