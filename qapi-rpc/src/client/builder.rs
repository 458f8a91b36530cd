//! The options of a connection.

use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

use crate::protocol::{DEFAULT_MESSAGE_LIMIT, Settings};

/// Options for connecting a client of type `C`, from that type's `builder` function.
///
/// Finish with `connect`, `accept` or `attach`. Clone it to make many connections.
#[must_use]
pub struct ClientBuilder<C> {
    pub(crate) options: Options,
    client: PhantomData<fn() -> C>,
}

#[derive(Debug, Clone)]
pub(crate) struct Options {
    pub(super) timeout: Duration,
    pub(super) connect_timeout: Option<Duration>,
    pub(super) wait_for_socket: bool,
    pub(crate) settings: Settings,
}

impl<C> ClientBuilder<C> {
    pub(crate) fn new() -> Self {
        let options = Options {
            timeout: Duration::from_secs(30),
            connect_timeout: None,
            wait_for_socket: false,
            settings: Settings {
                message_limit: DEFAULT_MESSAGE_LIMIT,
                event_capacity: 1024,
                trace_payloads: false,
            },
        };
        let client = PhantomData;
        Self { options, client }
    }

    /// How long a call may take, counting the time that it waits for its turn. The default is 30
    /// seconds, and [`Duration::MAX`] means no limit.
    ///
    /// It limits connecting too, unless [`connect_timeout`](Self::connect_timeout) is set.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.options.timeout = timeout;
        self
    }

    /// How long connecting and the handshake may take together.
    pub fn connect_timeout(mut self, timeout: Duration) -> Self {
        self.options.connect_timeout = Some(timeout);
        self
    }

    /// Whether `connect` keeps trying while the socket is missing or refuses connections, as it
    /// does just after QEMU is started. The default is to fail at once.
    ///
    /// On a busy host, QEMU 7.2 now and then leaves unanswered a client that connects while it is
    /// still starting, and the handshake times out. A monitor on a socket that QEMU inherits, as a
    /// `Vm` has, avoids that.
    pub fn wait_for_socket(mut self, wait: bool) -> Self {
        self.options.wait_for_socket = wait;
        self
    }

    /// The longest message to accept, in bytes. A longer one is
    /// [`Error::MessageTooLarge`](crate::Error::MessageTooLarge).
    ///
    /// The default is 65 MiB, just above the guest agent's largest reply.
    pub fn message_limit(mut self, bytes: usize) -> Self {
        self.options.settings.message_limit = bytes;
        self
    }

    /// Whether to log whole messages, at `tracing`'s `TRACE` level. It is off by default, since
    /// they carry passwords. Names, ids and sizes are always logged, at `DEBUG`.
    pub fn trace_payloads(mut self, trace: bool) -> Self {
        self.options.settings.trace_payloads = trace;
        self
    }
}

impl<C> Clone for ClientBuilder<C> {
    fn clone(&self) -> Self {
        let (options, client) = (self.options.clone(), PhantomData);
        Self { options, client }
    }
}

impl<C> fmt::Debug for ClientBuilder<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ClientBuilder").field(&self.options).finish()
    }
}
