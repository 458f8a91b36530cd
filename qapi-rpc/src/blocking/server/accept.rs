//! The thread that accepts clients.

use std::io;
#[cfg(unix)]
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread::JoinHandle;

use qapi_core::server::Host;
use rustix::event::{PollFd, PollFlags};

use super::connection::Connection;
use super::spawn;
use crate::blocking::duplex;
use crate::client::Deadline;
use crate::server::client::Responder;
use crate::server::hub::{Hub, Registry};
use crate::server::listener::{ACCEPT_PAUSE, Listener};
use crate::server::trace_end;

/// Accepts until it is dropped, which closes the listener.
pub(super) struct Acceptor {
    hub: Arc<Hub>,
    thread: Option<JoinHandle<()>>,
    /// One end of a pair whose other end the thread polls, so that shutting it down wakes that.
    #[cfg(unix)]
    stop_sender: UnixStream,
}

impl Acceptor {
    pub(super) fn start(
        listener: Listener,
        hub: &Arc<Hub>,
        responder: &Arc<dyn Responder>,
    ) -> io::Result<Self> {
        #[cfg(unix)]
        let (stop_sender, stop_receiver) = UnixStream::pair()?;
        let accepting = Accepting {
            listener,
            hub: hub.clone(),
            responder: responder.clone(),
            #[cfg(unix)]
            stop_receiver,
        };
        Ok(Self {
            hub: hub.clone(),
            thread: Some(spawn("qapi-accept", move || accepting.run())?),
            #[cfg(unix)]
            stop_sender,
        })
    }
}

impl Drop for Acceptor {
    fn drop(&mut self) {
        self.hub.shut_down();
        // This fails only if the thread has ended already.
        #[cfg(unix)]
        let _ = self.stop_sender.shutdown(std::net::Shutdown::Both);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Accepting {
    listener: Listener,
    hub: Arc<Hub>,
    responder: Arc<dyn Responder>,
    #[cfg(unix)]
    stop_receiver: UnixStream,
}

impl Accepting {
    fn run(self) {
        while self.hub.registry.visit(Registry::stopping).is_none() {
            let outcome = match self.accept() {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => self.await_client(),
                outcome => outcome,
            };
            if let Err(error) = outcome {
                tracing::warn!(target: crate::server::TRACE_TARGET, %error, "cannot accept a client");
                self.hub.registry.wait_for(ACCEPT_PAUSE, Registry::stopping);
            }
        }
    }

    /// Waits for a client or a shutdown. Outside Unix nothing wakes the poll, so it ends soon.
    fn await_client(&self) -> io::Result<()> {
        let mut sources = [
            match &self.listener {
                #[cfg(unix)]
                Listener::Unix { socket, .. } => PollFd::new(socket, PollFlags::IN),
                Listener::Tcp(socket) => PollFd::new(socket, PollFlags::IN),
            },
            #[cfg(unix)]
            PollFd::new(&self.stop_receiver, PollFlags::IN),
        ];
        duplex::poll(&mut sources, Deadline::Never).map(drop)
    }

    fn accept(&self) -> io::Result<()> {
        let transport = match &self.listener {
            #[cfg(unix)]
            Listener::Unix { socket, .. } => socket.accept()?.0.into(),
            Listener::Tcp(socket) => socket.accept()?.0.into(),
        };
        let connection = match Connection::admit(&self.hub, transport) {
            Ok(connection) => connection,
            Err(error) => {
                trace_end(Err(error));
                return Ok(());
            }
        };
        let responder = self.responder.clone();
        spawn("qapi-output", || trace_end(connection.run(responder))).map(drop)
    }
}
