//! The server that runs on a tokio runtime.

mod accept;
mod connection;
mod stream;

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::{fmt, io};

use qapi_core::server::Host;

use self::accept::Acceptor;
use super::Transport;
use crate::server::hub::{Hub, Registry};
use crate::server::listener::Listener;
use crate::server::{AsyncService, Handle, ServerBuilder};
use crate::{Address, ToAddress};

/// Serves a binding's handler to many clients at once, in the background.
///
/// Each client is one task, and its commands run in order. An `AsyncHandler` runs in that task; a
/// synchronous `Handler` runs on tokio's blocking pool, so it may block. A client that leaves
/// never cancels its command. Dropping the server begins a shutdown without waiting for it.
///
/// **QMP has no authentication**: see [`server`](crate::server).
#[must_use = "dropping a server shuts it down"]
pub struct Server {
    hub: Arc<Hub>,
    service: AsyncService,
    address: Option<Address>,
}

impl ServerBuilder<Server> {
    /// Starts a server with these options, as [`Server::bind`] does.
    pub async fn bind(
        self,
        address: impl ToAddress,
        service: impl Into<AsyncService>,
    ) -> io::Result<Server> {
        let address = address.to_address().map_err(crate::server::bad_address)?;
        let mode = self.settings.socket_mode;
        // Looking up a host name blocks, and so may the file system.
        let binding = tokio::task::spawn_blocking(move || Listener::bind(&address, mode));
        let (listener, address) = binding.await??;
        let acceptor = Acceptor::new(listener)?;
        Ok(self.spawn(Some((acceptor, address)), service.into()))
    }

    /// Starts a server that listens nowhere, and has only the clients given to [`Server::serve`].
    ///
    /// # Errors
    ///
    /// Outside a tokio runtime.
    pub fn without_listener(self, service: impl Into<AsyncService>) -> io::Result<Server> {
        tokio::runtime::Handle::try_current().map_err(io::Error::other)?;
        Ok(self.spawn(None, service.into()))
    }

    fn spawn(self, listening: Option<(Acceptor, Address)>, service: AsyncService) -> Server {
        let (acceptor, address) = listening.unzip();
        let hub = Hub::new(self.settings, service.interface());
        let supervisor = Supervisor(hub.clone());
        tokio::spawn(supervisor.run(acceptor, service.clone()));
        Server {
            hub,
            service,
            address,
        }
    }
}

impl Server {
    /// Starts a server at `unix:PATH`, a bare path or `tcp:HOST:PORT`.
    ///
    /// A Unix socket is created for its owner only, and removed at shutdown. One that a dead
    /// process left behind is replaced; a live socket or any other file there is an error.
    pub async fn bind(
        address: impl ToAddress,
        service: impl Into<AsyncService>,
    ) -> io::Result<Self> {
        Self::builder().bind(address, service).await
    }

    /// Options for a server: its limits, its greeting, and the guest agent's protocol.
    pub fn builder() -> ServerBuilder<Self> {
        ServerBuilder::new()
    }

    /// Where the server listens, with the port that it got if it asked for port 0.
    pub fn address(&self) -> Option<&Address> {
        self.address.as_ref()
    }

    /// A handle that emits events, or begins a shutdown, from any task or thread.
    pub fn handle(&self) -> Handle {
        self.hub.handle()
    }

    /// Serves one client over any stream, until it leaves or the server shuts down.
    ///
    /// Dropping the future ends the connection, and cancels an `AsyncHandler` that it is running.
    ///
    /// # Errors
    ///
    /// If the stream fails, a limit is passed, or the server had already been shut down.
    pub async fn serve(&self, transport: impl Into<Transport>) -> io::Result<()> {
        connection::serve(&self.hub, &self.service, transport.into()).await
    }

    /// Waits until a handler or a [`Handle`] has shut the server down, and that is complete.
    /// Dropping the future changes nothing.
    pub async fn wait(&self) {
        self.hub.registry.until(Registry::stopped).await;
    }

    /// Stops listening, answers the commands that are running, sends what is queued, and closes
    /// every connection. It returns when that is done, or cuts it short after the
    /// [`shutdown_timeout`](ServerBuilder::shutdown_timeout); an `AsyncHandler` that is still running
    /// then is cancelled. Once polled, the shutdown goes on even if the future is dropped.
    pub async fn shut_down(&self) {
        self.hub.shut_down();
        self.wait().await;
    }
}

/// Marks the server as stopped when dropped, so that its waiters wake if the runtime goes first.
struct Supervisor(Arc<Hub>);

impl Supervisor {
    async fn run(self, acceptor: Option<Acceptor>, service: AsyncService) {
        let hub = &self.0;
        let accepting = async move {
            match acceptor {
                Some(acceptor) => acceptor.run(hub, &service).await,
                None => std::future::pending().await,
            }
        };
        unless(hub.registry.until(Registry::stopping), accepting).await;
        let drained = hub.registry.until(Registry::drained);
        // Whoever is left when the time is up is cut off by the drop.
        let _ = tokio::time::timeout(hub.settings.shutdown_timeout, drained).await;
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        self.0.stop();
    }
}

/// Runs `work`, but drops it and returns `None` as soon as `cancelled` is ready.
async fn unless<T>(cancelled: impl Future, work: impl Future<Output = T>) -> Option<T> {
    let (mut cancelled, mut work) = (pin!(cancelled), pin!(work));
    poll_fn(|task| match cancelled.as_mut().poll(task) {
        Poll::Ready(_) => Poll::Ready(None),
        Poll::Pending => work.as_mut().poll(task).map(Some),
    })
    .await
}

impl Drop for Server {
    fn drop(&mut self) {
        self.hub.shut_down();
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut server = f.debug_struct("Server");
        server.field("address", &self.address);
        server.finish_non_exhaustive()
    }
}
