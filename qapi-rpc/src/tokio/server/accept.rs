//! Accepts clients, and gives each a task.

use std::io;
use std::sync::Arc;

use tokio::net::TcpListener;
#[cfg(unix)]
use tokio::net::UnixListener;

use super::connection;
use crate::server::hub::Hub;
#[cfg(unix)]
use crate::server::listener::unix::SocketFile;
use crate::server::listener::{ACCEPT_PAUSE, Listener};
use crate::server::{AsyncService, trace_end};
use crate::tokio::Transport;

/// A [`Listener`] that is registered with the runtime.
pub(super) enum Acceptor {
    #[cfg(unix)]
    Unix {
        listener: UnixListener,
        _file: Option<SocketFile>,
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
            match self.accept().await {
                Ok(transport) => {
                    let (hub, service) = (hub.clone(), service.clone());
                    tokio::spawn(async move {
                        trace_end(connection::serve(&hub, &service, transport).await);
                    });
                }
                Err(error) => {
                    tracing::warn!(target: crate::server::TRACE_TARGET, %error, "cannot accept a client");
                    tokio::time::sleep(ACCEPT_PAUSE).await;
                }
            }
        }
    }

    async fn accept(&self) -> io::Result<Transport> {
        Ok(match self {
            #[cfg(unix)]
            Self::Unix { listener, .. } => listener.accept().await?.0.into(),
            Self::Tcp(listener) => listener.accept().await?.0.into(),
        })
    }
}
