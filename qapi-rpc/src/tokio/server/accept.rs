//! Accepts clients, and gives each a task.

use std::io;
use std::sync::Arc;

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
#[cfg(unix)]
use tokio::net::UnixListener;

use super::connection;
use crate::server::AsyncService;
use crate::server::hub::Hub;
#[cfg(unix)]
use crate::server::listener::unix::SocketFile;
use crate::server::listener::{ACCEPT_PAUSE, Listener};

/// A [`Listener`] that is registered with the runtime.
pub(super) enum Acceptor {
    #[cfg(unix)]
    Unix {
        listener: UnixListener,
        _file: SocketFile,
    },
    Tcp(TcpListener),
}

impl Acceptor {
    pub(super) fn new(listener: Listener) -> io::Result<Self> {
        Ok(match listener {
            #[cfg(unix)]
            Listener::Unix { socket, _file } => Self::Unix {
                listener: UnixListener::from_std(socket)?,
                _file,
            },
            Listener::Tcp(listener) => Self::Tcp(TcpListener::from_std(listener)?),
        })
    }

    /// Accepts until the future is dropped, which loses no client that was accepted.
    pub(super) async fn run(self, hub: &Arc<Hub>, service: &AsyncService) {
        loop {
            if let Err(error) = self.accept(hub, service).await {
                tracing::warn!(%error, "cannot accept a client");
                tokio::time::sleep(ACCEPT_PAUSE).await;
            }
        }
    }

    async fn accept(&self, hub: &Arc<Hub>, service: &AsyncService) -> io::Result<()> {
        match self {
            #[cfg(unix)]
            Self::Unix { listener, .. } => {
                let (socket, _) = listener.accept().await?;
                spawn(hub, service, socket.into_split());
            }
            Self::Tcp(listener) => {
                let (socket, _) = listener.accept().await?;
                socket.set_nodelay(true)?;
                spawn(hub, service, socket.into_split());
            }
        }
        Ok(())
    }
}

fn spawn(
    hub: &Arc<Hub>,
    service: &AsyncService,
    (reader, writer): (
        impl AsyncRead + Send + 'static,
        impl AsyncWrite + Send + 'static,
    ),
) {
    let (hub, service) = (hub.clone(), service.clone());
    tokio::spawn(async move {
        if let Err(error) = connection::serve(&hub, &service, reader, writer).await {
            tracing::debug!(%error, "a connection ended");
        }
    });
}
