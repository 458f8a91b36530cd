//! A stand-in for QEMU or its guest agent, for the tests of programs that drive one.
//!
//! A [`Mock`] works with any binding, and needs no macro argument. It runs on threads of its own,
//! so it suits blocking and async tests alike.

mod expectation;
mod expected;
mod script;

use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

use qapi_core::server::built_in::Interface;
use qapi_core::{Command, Event, Version};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use self::expectation::{Answered, Expectation};
use self::expected::Expected;
use self::script::Script;
use crate::blocking::Server;
use crate::server::ServerBuilder;
use crate::{Address, ToAddress};

/// The script answers for the schema.
static NO_SCHEMA: Interface = Interface {
    version: Version::new(0, 0, 0),
    commands: &[],
    schema: "[]",
};

/// A server that follows a script of expected commands.
///
/// Commands must come in the order that they were expected. Any other gets an error reply and
/// fails the test: dropping the mock runs [`verify`](Self::verify).
///
/// Negotiation and the guest agent's sync commands need no expectation. Nor do `query-commands`
/// and `query-qmp-schema`, which list the commands and events that the script has named. Nor does
/// the `query-version` with which a client follows a command that has no reply on success.
///
/// The mock runs in real time. Under tokio's paused clock, time leaps ahead whenever a task waits
/// for the mock, so give the client a timeout of `Duration::MAX`, which sets no timer for a call.
#[must_use = "dropping a mock shuts it down"]
pub struct Mock {
    server: Server,
    address: Address,
    script: Arc<Script>,
}

impl ServerBuilder<Mock> {
    /// Starts a mock with these options, as [`Mock::start`] does.
    pub fn start(self) -> io::Result<Mock> {
        self.bind(private_address())
    }

    /// Starts a mock at `address`, for code that looks for QEMU in a fixed place.
    pub fn bind(self, address: impl ToAddress) -> io::Result<Mock> {
        let address = address.to_address().map_err(crate::server::bad_address)?;
        let script = Arc::new(Script::default());
        let server = Server::start(self.settings, Some(&address), &NO_SCHEMA, script.clone())?;
        Ok(Mock {
            address: server.address().cloned().unwrap_or(address),
            server,
            script,
        })
    }
}

fn private_address() -> Address {
    use std::hash::{BuildHasher, RandomState};
    if cfg!(unix) {
        let unique = RandomState::new().hash_one(std::process::id());
        Address::Unix(std::env::temp_dir().join(format!("qmp-{unique:016x}.sock")))
    } else {
        std::net::SocketAddr::from(([127, 0, 0, 1], 0)).into()
    }
}

impl Mock {
    /// Starts a mock QEMU on a temporary Unix socket, or on a loopback port where there are none.
    pub fn start() -> io::Result<Self> {
        Self::builder().start()
    }

    /// Options for a mock, such as its version, out-of-band execution and the guest agent's
    /// protocol.
    pub fn builder() -> ServerBuilder<Self> {
        ServerBuilder::new()
    }

    /// Where to connect.
    pub fn address(&self) -> &Address {
        &self.address
    }

    /// Expects `command` once, with exactly these arguments.
    #[track_caller]
    pub fn expect<C>(&self, command: C) -> Expectation<'_, C>
    where
        C: Command + DeserializeOwned + PartialEq + Send + 'static,
    {
        let arguments = serde_json::to_string(&command).unwrap_or_else(|error| error.to_string());
        let expected = Expected::new(arguments, move |received: &C| *received == command);
        Expectation::new(&self.script, expected)
    }

    /// Expects the command `C` once, with any valid arguments.
    #[track_caller]
    pub fn expect_any<C: Command + DeserializeOwned>(&self) -> Expectation<'_, C> {
        let expected = Expected::new("(any arguments)".into(), |_: &C| true);
        Expectation::new(&self.script, expected)
    }

    /// Expects the command `C` once, with arguments that `accepts` returns true for.
    #[track_caller]
    pub fn expect_where<C: Command + DeserializeOwned>(
        &self,
        accepts: impl Fn(&C) -> bool + Send + 'static,
    ) -> Expectation<'_, C> {
        let expected = Expected::new("(arguments that pass a check)".into(), accepts);
        Expectation::new(&self.script, expected)
    }

    /// From now on, a command may meet any expectation that is open: the earliest that fits.
    pub fn allow_any_order(&self) {
        self.script.allow_any_order();
    }

    /// Sends `event` now, to every client that has negotiated.
    ///
    /// # Panics
    ///
    /// If JSON cannot hold the event, as with a float that is not finite.
    #[track_caller]
    pub fn emit<E: Event + Serialize>(&self, event: E) {
        if let Err(error) = self.server.handle().emit(event) {
            panic!("the mock cannot emit {}: {error}", E::NAME);
        }
    }

    /// Closes every connection, after what has been sent so far. Clients may connect again.
    pub fn disconnect(&self) {
        let hub = self.server.hub();
        hub.each_outbox(|outbox| outbox.finish(Ok(())));
    }

    /// Checks the script so far, and starts an empty one.
    ///
    /// # Panics
    ///
    /// If a command was unexpected or an expectation is unmet. The message lists each.
    #[track_caller]
    pub fn verify(&self) {
        self.verify_within(Duration::ZERO);
    }

    /// [`verify`](Self::verify), after waiting up to `timeout` for the expected commands. Use it
    /// when they come from a thread or task that the test does not wait for.
    #[track_caller]
    pub fn verify_within(&self, timeout: Duration) {
        if let Some(report) = self.script.report(timeout) {
            panic!("{report}");
        }
    }
}

impl Drop for Mock {
    fn drop(&mut self) {
        self.server.shut_down();
        if !std::thread::panicking() {
            self.verify();
        } else if let Some(report) = self.script.report(Duration::ZERO) {
            // A second panic would abort, and this may well be the cause of the first.
            eprintln!("{report}");
        }
    }
}

impl fmt::Debug for Mock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut mock = f.debug_struct("Mock");
        mock.field("address", &self.address).finish_non_exhaustive()
    }
}
