//! Runs one scenario against each way of serving.

use std::io;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::JoinHandle;
use std::time::Duration;

use qapi_schema::server::{AsyncService, Handle, ServerBuilder};
use qapi_schema::{Address, Version, blocking};
use tempfile::TempDir;
use tokio::sync::oneshot;

use crate::api::server::{async_service, service};
use crate::daemon::{Daemon, State};
use crate::wire::{PATIENCE, Wire};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FrontEnd {
    Blocking,
    TokioWithHandler,
    TokioWithAsyncHandler,
}

/// Makes a module of three tests from each function that takes a [`FrontEnd`].
macro_rules! scenarios {
    ($($scenario:ident),* $(,)?) => {$(
        mod $scenario {
            use crate::front_ends::FrontEnd;

            #[test]
            fn blocking() {
                super::$scenario(FrontEnd::Blocking);
            }

            #[test]
            fn tokio_with_handler() {
                super::$scenario(FrontEnd::TokioWithHandler);
            }

            #[test]
            fn tokio_with_async_handler() {
                super::$scenario(FrontEnd::TokioWithAsyncHandler);
            }
        }
    )*};
}
pub(crate) use scenarios;

/// One of the builder's options.
#[derive(Clone)]
pub enum Setting {
    At(Address),
    GuestAgent,
    Oob,
    ReceiveFds,
    Greeting(Version, &'static str),
    MessageLimit(usize),
    OutputLimit(usize),
    ConnectionLimit(usize),
    SocketMode(u32),
    ShutdownTimeout(Duration),
}

fn configure<S>(builder: ServerBuilder<S>, settings: &[Setting]) -> ServerBuilder<S> {
    let patient = builder.shutdown_timeout(PATIENCE);
    settings.iter().fold(patient, |it, setting| match *setting {
        Setting::At(_) => it,
        Setting::GuestAgent => it.guest_agent(true),
        Setting::Oob => it.oob(true),
        Setting::ReceiveFds => it.receive_fds(true),
        Setting::Greeting(version, package) => it.version(version).package(package),
        Setting::MessageLimit(bytes) => it.message_limit(bytes),
        Setting::OutputLimit(bytes) => it.output_limit(bytes),
        Setting::ConnectionLimit(count) => it.connection_limit(count),
        Setting::SocketMode(mode) => it.socket_mode(mode),
        Setting::ShutdownTimeout(timeout) => it.shutdown_timeout(timeout),
    })
}

/// A single-threaded runtime, on which a task that blocks or spins would stop all others.
pub struct Runtime {
    pub handle: tokio::runtime::Handle,
    _alive: oneshot::Sender<()>,
}

impl Runtime {
    pub fn start() -> Self {
        let mut builder = tokio::runtime::Builder::new_current_thread();
        let runtime = builder.enable_all().build().unwrap();
        let handle = runtime.handle().clone();
        let (_alive, ended) = oneshot::channel();
        std::thread::spawn(move || runtime.block_on(ended));
        Self { handle, _alive }
    }
}

#[derive(Clone)]
pub enum Server {
    Blocking(Arc<blocking::Server>),
    Tokio(Arc<qapi_schema::tokio::Server>, Arc<Runtime>),
}

pub struct Running {
    pub server: Server,
    pub address: Address,
    pub state: Held,
    _folder: TempDir,
}

/// The daemon's state. Dropping it lets `hold` end, so that a failing test leaves no thread.
pub struct Held(pub Arc<State>);

impl Drop for Held {
    fn drop(&mut self) {
        self.0.is_released.store(true, SeqCst);
    }
}

impl FrontEnd {
    pub fn start(self, settings: &[Setting]) -> Running {
        self.try_start(settings).unwrap()
    }

    pub fn try_start(self, settings: &[Setting]) -> io::Result<Running> {
        let folder = tempfile::tempdir()?;
        let address = match settings.first() {
            Some(Setting::At(address)) => address.clone(),
            _ => Address::Unix(folder.path().join("qmp.sock")),
        };
        let daemon = Daemon::default();
        let state = Held(daemon.0.clone());
        let (address, server) = if self == Self::Blocking {
            let builder = configure(blocking::Server::builder(), settings);
            let server = builder.bind(address, service(daemon))?;
            (server.address().cloned(), Server::Blocking(server.into()))
        } else {
            let service: AsyncService = match self {
                Self::TokioWithHandler => service(daemon).into(),
                _ => async_service(daemon),
            };
            let runtime = Runtime::start();
            let builder = configure(qapi_schema::tokio::Server::builder(), settings);
            let server = runtime.handle.block_on(builder.bind(address, service))?;
            let address = server.address().cloned();
            (address, Server::Tokio(server.into(), runtime.into()))
        };
        Ok(Running {
            server,
            address: address.unwrap(),
            state,
            _folder: folder,
        })
    }
}

impl Running {
    pub fn connect(&self) -> Wire {
        Wire::connect(&self.address)
    }

    pub fn client(&self) -> Wire {
        self.connect().negotiated()
    }
}

impl Server {
    pub fn handle(&self) -> Handle {
        match self {
            Self::Blocking(server) => server.handle(),
            Self::Tokio(server, _) => server.handle(),
        }
    }

    /// Keeps the runtime going for as long as the result lives.
    pub fn runtime(&self) -> Option<Arc<Runtime>> {
        match self {
            Self::Blocking(_) => None,
            Self::Tokio(_, runtime) => Some(runtime.clone()),
        }
    }

    pub fn wait(&self) {
        match self {
            Self::Blocking(server) => server.wait(),
            Self::Tokio(server, runtime) => runtime.handle.block_on(server.wait()),
        }
    }

    pub fn shut_down(&self) {
        match self {
            Self::Blocking(server) => server.shut_down(),
            Self::Tokio(server, runtime) => runtime.handle.block_on(server.shut_down()),
        }
    }

    /// Serves one end of a socket pair as any stream, and returns a client on the other.
    pub fn serve_stream(&self) -> (Wire, JoinHandle<io::Result<()>>) {
        let (ours, theirs) = UnixStream::pair().unwrap();
        let server = self.clone();
        let serving = std::thread::spawn(move || match server {
            Self::Blocking(server) => {
                server.serve(blocking::Transport::new(theirs.try_clone()?, theirs))
            }
            Self::Tokio(server, runtime) => runtime.handle.block_on(async {
                theirs.set_nonblocking(true)?;
                let (reader, writer) = tokio::net::UnixStream::from_std(theirs)?.into_split();
                server
                    .serve(qapi_schema::tokio::Transport::new(reader, writer))
                    .await
            }),
        });
        (Wire::over(ours), serving)
    }
}
