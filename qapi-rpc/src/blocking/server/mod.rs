//! The server that runs on threads.

mod accept;
mod connection;

use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::{fmt, io};

use qapi_core::server::Host;
use qapi_core::server::built_in::Interface;

use self::connection::Connection;
use super::Transport;
use super::spawn;
use crate::server::client::Responder;
use crate::server::hub::{Hub, Registry};
use crate::server::listener::Listener;
use crate::server::{Handle, ServerBuilder, Service, Settings};
use crate::sync::lock;
use crate::{Address, ToAddress};

/// Serves a binding's handler to many clients at once, in the background.
///
/// Each client has a thread for its commands, which run in order, and one for its output. With
/// [`oob`](ServerBuilder::oob) it has a third.
/// Dropping the server is the same as [`shut_down`](Self::shut_down).
///
/// **QMP has no authentication**: see [`server`](crate::server).
#[must_use = "dropping a server shuts it down"]
pub struct Server {
    hub: Arc<Hub>,
    responder: Arc<dyn Responder>,
    address: Option<Address>,
    supervisor: Mutex<Option<JoinHandle<()>>>,
}

impl ServerBuilder<Server> {
    /// Starts a server with these options, as [`Server::bind`] does.
    pub fn bind(self, address: impl ToAddress, service: Service) -> io::Result<Server> {
        let address = address.to_address().map_err(crate::server::bad_address)?;
        let interface = service.interface();
        Server::start(self.settings, Some(&address), interface, Arc::new(service))
    }

    /// Starts a server that listens nowhere, and has only the clients given to [`Server::serve`].
    pub fn without_listener(self, service: Service) -> io::Result<Server> {
        Server::start(self.settings, None, service.interface(), Arc::new(service))
    }
}

impl Server {
    /// Starts a server at `unix:PATH`, a bare path or `tcp:HOST:PORT`.
    ///
    /// A Unix socket is created for its owner only, and removed at shutdown. One that a dead
    /// process left behind is replaced; a live socket or any other file there is an error.
    pub fn bind(address: impl ToAddress, service: Service) -> io::Result<Self> {
        Self::builder().bind(address, service)
    }

    /// Options for a server: its limits, its greeting, and the guest agent's protocol.
    pub fn builder() -> ServerBuilder<Self> {
        ServerBuilder::new()
    }

    pub(crate) fn start(
        settings: Settings,
        address: Option<&Address>,
        interface: &'static Interface,
        responder: Arc<dyn Responder>,
    ) -> io::Result<Self> {
        let bound = address.map(|address| Listener::bind(address, settings.socket_mode));
        let (listener, address) = bound.transpose()?.unzip();
        let hub = Hub::new(settings, interface);
        let acceptor = listener.map(|it| accept::Acceptor::start(it, &hub, &responder));
        let (acceptor, supervised) = (acceptor.transpose()?, hub.clone());
        let supervisor = spawn("qapi-server", move || {
            supervised.registry.wait(Registry::stopping);
            drop(acceptor);
            drain(&supervised);
        })?;
        Ok(Self {
            hub,
            responder,
            address,
            supervisor: Mutex::new(Some(supervisor)),
        })
    }

    /// Where the server listens, with the port that it got if it asked for port 0.
    pub fn address(&self) -> Option<&Address> {
        self.address.as_ref()
    }

    /// A handle that emits events, or begins a shutdown, from any thread.
    pub fn handle(&self) -> Handle {
        self.hub.handle()
    }

    pub(crate) fn hub(&self) -> &Hub {
        &self.hub
    }

    /// Serves one client over any stream, such as standard input and output, until it leaves or
    /// the server shuts down.
    ///
    /// Nothing can interrupt the reader and writer given to [`Transport::new`]. The writer is used
    /// on this thread, and the reader on one that ends when its last read does.
    ///
    /// # Errors
    ///
    /// If the stream fails, a limit is passed, or the server had already been shut down.
    pub fn serve(&self, transport: impl Into<Transport>) -> io::Result<()> {
        Connection::admit(&self.hub, transport.into())?.run(self.responder.clone())
    }

    /// Blocks until a handler or a [`Handle`] has shut the server down, and that is complete.
    pub fn wait(&self) {
        self.hub.registry.wait(Registry::stopped);
    }

    /// Stops listening, answers the commands that are running, sends what is queued, and closes
    /// every connection. It returns when that is done, or cuts it short after the
    /// [`shutdown_timeout`](ServerBuilder::shutdown_timeout); a handler that is still running then is
    /// left to end on its own.
    pub fn shut_down(&self) {
        self.hub.shut_down();
        let supervisor = lock(&self.supervisor).take();
        // It runs none of the user's code, so there is no panic to pass on.
        let _ = supervisor.map(JoinHandle::join);
        self.wait();
    }
}

fn drain(hub: &Hub) {
    let timeout = hub.settings.shutdown_timeout;
    hub.registry.wait_for(timeout, Registry::drained);
    hub.stop();
}

impl Drop for Server {
    fn drop(&mut self) {
        self.shut_down();
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut server = f.debug_struct("Server");
        server.field("address", &self.address);
        server.finish_non_exhaustive()
    }
}
