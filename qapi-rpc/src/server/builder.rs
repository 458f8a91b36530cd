//! A server's options.

use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

use qapi_core::Version;

/// The options of a server or a mock, from its `builder()`.
#[must_use]
pub struct ServerBuilder<S> {
    pub(crate) settings: Settings,
    server: PhantomData<fn() -> S>,
}

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub(crate) guest_agent: bool,
    oob: bool,
    #[cfg(unix)]
    pub(crate) receive_fds: bool,
    pub(crate) version: Option<Version>,
    pub(crate) package: String,
    pub(crate) message_limit: usize,
    pub(crate) output_limit: usize,
    pub(crate) connection_limit: usize,
    pub(crate) socket_mode: u32,
    pub(crate) shutdown_timeout: Duration,
}

impl Settings {
    pub(crate) fn offers_oob(&self) -> bool {
        self.oob && !self.guest_agent
    }
}

impl<S> ServerBuilder<S> {
    pub(crate) fn new() -> Self {
        let settings = Settings {
            guest_agent: false,
            oob: false,
            #[cfg(unix)]
            receive_fds: false,
            version: None,
            package: String::new(),
            message_limit: 16 << 20,
            output_limit: 8 << 20,
            // Leaves room under the usual limit of 1,024 open files.
            connection_limit: 512,
            socket_mode: 0o600,
            shutdown_timeout: Duration::from_secs(5),
        };
        let server = PhantomData;
        Self { settings, server }
    }

    /// Whether to speak as a guest agent does: no greeting, negotiation or events, and an answer to
    /// `guest-sync` and `guest-sync-delimited`.
    pub fn guest_agent(mut self, is_agent: bool) -> Self {
        self.settings.guest_agent = is_agent;
        self
    }

    /// Whether to offer out-of-band execution, which is off by default. A guest agent has none.
    ///
    /// A client that turns it on may send a command with `allow-oob` in the schema as `exec-oob`.
    /// That handler runs at once, while the client's other commands still run or wait. Nothing more
    /// is read from that client until it returns, so it should never wait for long.
    pub fn oob(mut self, is_offered: bool) -> Self {
        self.settings.oob = is_offered;
        self
    }

    /// Whether to receive the file descriptors that clients send over a Unix socket, for
    /// [`Context::take_fd`](super::Context::take_fd). By default they are closed unseen.
    ///
    /// A command keeps at most one, until it is answered.
    #[cfg(unix)]
    pub fn receive_fds(mut self, are_received: bool) -> Self {
        self.settings.receive_fds = are_received;
        self
    }

    /// The version in the greeting. The default is the newest release of a bundled binding, and
    /// otherwise 0.0.0.
    pub fn version(mut self, version: Version) -> Self {
        self.settings.version = Some(version);
        self
    }

    /// The free text in the greeting. It is empty by default.
    pub fn package(mut self, package: impl Into<String>) -> Self {
        self.settings.package = package.into();
        self
    }

    /// The size of the longest request, 16 MiB by default. A longer one gets one error and is
    /// skipped without being stored.
    pub fn message_limit(mut self, bytes: usize) -> Self {
        self.settings.message_limit = bytes;
        self
    }

    /// How much output a client may leave unread, 8 MiB by default. Beyond that its requests are
    /// not read until it catches up. Once unread events alone are beyond it, it is disconnected.
    pub fn output_limit(mut self, bytes: usize) -> Self {
        self.settings.output_limit = bytes;
        self
    }

    /// How many clients are served at once, 512 by default. One more gets an error in place of
    /// the greeting, and is disconnected.
    pub fn connection_limit(mut self, count: usize) -> Self {
        self.settings.connection_limit = count;
        self
    }

    /// The permissions of a Unix socket, whatever the umask. The default is `0o600`, for the owner
    /// only. QMP has no authentication: whoever may write to the socket can run every command.
    pub fn socket_mode(mut self, mode: u32) -> Self {
        self.settings.socket_mode = mode;
        self
    }

    /// How long a shutdown waits for running commands to end and for clients to read what they
    /// are owed, 5 seconds by default. Then the remaining connections are cut.
    ///
    /// Over TCP, the only sign that a client has read everything is that it closes the connection.
    /// One that stays connected after the end of the output holds a shutdown up for this long.
    pub fn shutdown_timeout(mut self, timeout: Duration) -> Self {
        self.settings.shutdown_timeout = timeout;
        self
    }
}

impl<S> Clone for ServerBuilder<S> {
    fn clone(&self) -> Self {
        Self {
            settings: self.settings.clone(),
            server: PhantomData,
        }
    }
}

impl<S> fmt::Debug for ServerBuilder<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ServerBuilder")
            .field(&self.settings)
            .finish()
    }
}
