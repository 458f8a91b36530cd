//! The thread that accepts clients.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
#[cfg(unix)]
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread::JoinHandle;

use super::{connection, spawn};
use crate::server::hub::{Hub, Registry};
use crate::server::listener::{ACCEPT_PAUSE, Listener};
use crate::server::session::Responder;

/// Accepts until the server is stopping and this is dropped, which also closes the listener.
pub(super) struct Acceptor {
    thread: Option<JoinHandle<()>>,
    /// Shutting it down wakes the thread.
    #[cfg(unix)]
    alarm: UnixStream,
}

impl Acceptor {
    pub(super) fn start(
        listener: Listener,
        hub: &Arc<Hub>,
        responder: &Arc<dyn Responder>,
    ) -> io::Result<Self> {
        #[cfg(unix)]
        let (alarm, bell) = UnixStream::pair()?;
        let accepting = Accepting {
            listener,
            hub: hub.clone(),
            responder: responder.clone(),
            #[cfg(unix)]
            bell,
        };
        Ok(Self {
            thread: Some(spawn("qmp-accept", move || accepting.run())?),
            #[cfg(unix)]
            alarm,
        })
    }
}

impl Drop for Acceptor {
    fn drop(&mut self) {
        // This fails only if the thread has ended already.
        #[cfg(unix)]
        let _ = self.alarm.shutdown(Shutdown::Both);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Accepting {
    listener: Listener,
    hub: Arc<Hub>,
    responder: Arc<dyn Responder>,
    #[cfg(unix)]
    bell: UnixStream,
}

impl Accepting {
    fn run(self) {
        while self.hub.registry.quietly(Registry::stopping).is_none() {
            let outcome = match self.accept() {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => self.await_client(),
                outcome => outcome,
            };
            if let Err(error) = outcome {
                tracing::warn!(%error, "cannot accept a client");
                self.pause();
            }
        }
    }

    fn pause(&self) {
        self.hub.registry.wait_for(ACCEPT_PAUSE, Registry::stopping);
    }

    #[cfg(unix)]
    fn await_client(&self) -> io::Result<()> {
        use rustix::event::{PollFd, PollFlags, poll};
        let listener = match &self.listener {
            Listener::Unix { socket, .. } => PollFd::new(socket, PollFlags::IN),
            Listener::Tcp(socket) => PollFd::new(socket, PollFlags::IN),
        };
        let mut sources = [listener, PollFd::new(&self.bell, PollFlags::IN)];
        rustix::io::retry_on_intr(|| poll(&mut sources, None))?;
        Ok(())
    }

    #[cfg(not(unix))]
    fn await_client(&self) -> io::Result<()> {
        self.pause();
        Ok(())
    }

    /// Some platforms pass the listener's non-blocking mode on to what it accepts.
    fn accept(&self) -> io::Result<()> {
        match &self.listener {
            #[cfg(unix)]
            Listener::Unix { socket, .. } => {
                let (socket, _) = socket.accept()?;
                socket.set_nonblocking(false)?;
                self.serve(socket, UnixStream::shutdown)
            }
            Listener::Tcp(listener) => {
                let (socket, _) = listener.accept()?;
                socket.set_nonblocking(false)?;
                socket.set_nodelay(true)?;
                self.serve(socket, TcpStream::shutdown)
            }
        }
    }

    fn serve<S>(&self, socket: S, shutdown: fn(&S, Shutdown) -> io::Result<()>) -> io::Result<()>
    where
        S: Send + Sync + 'static,
        for<'a> &'a S: Read + Write,
    {
        let Ok(slot) = connection::admit(&self.hub, &mut &socket) else {
            return Ok(());
        };
        let socket = Arc::new(socket);
        let interrupted = Arc::downgrade(&socket);
        slot.outbox.on_close(move || {
            // This fails only for a socket that is disconnected already.
            let _ = interrupted
                .upgrade()
                .map(|it| shutdown(&it, Shutdown::Both));
        });
        let responder = self.responder.clone();
        let serve = move || {
            match connection::start_reading(&slot, Shared(socket.clone()), responder) {
                Ok(reading) => {
                    connection::write_all(&slot.outbox, &mut &*socket);
                    // The slot stays taken for as long as its handler runs.
                    let _ = reading.join();
                }
                Err(error) => tracing::warn!(%error, "cannot start a client's thread"),
            }
            drop(socket);
            drop(slot);
        };
        spawn("qmp-output", serve).map(drop)
    }
}

/// Lets two threads use a socket without a second descriptor.
struct Shared<S>(Arc<S>);

impl<S> Read for Shared<S>
where
    for<'a> &'a S: Read,
{
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&*self.0).read(buffer)
    }
}
