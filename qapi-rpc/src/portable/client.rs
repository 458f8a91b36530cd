//! A QMP client of either front end.

#[cfg(unix)]
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use qapi_core::{Command, Execute, FromEvent, Greeting, OobCommand, Version};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{Call, Subscription};
use crate::protocol::Request;
use crate::{Error, Received, blocking};

/// A blocking or a tokio QMP client, behind one set of async methods. Make one with `From`.
///
/// It is a clone of that client: it shares the connection and has the same timeout. Its methods do
/// what those of [`blocking::Client`] do, and a binding's `Commands` methods work on it.
///
/// If it was made from a blocking client, awaiting a call blocks the thread until the call ends.
/// Calls that are joined then run one after the other, and none can be cancelled once it has begun.
#[derive(Debug, Clone)]
pub struct Client(FrontEnd);

#[derive(Debug, Clone)]
enum FrontEnd {
    Blocking(blocking::Client),
    #[cfg(feature = "tokio")]
    Tokio(crate::tokio::Client),
}

impl Client {
    fn call<T: DeserializeOwned + Send + 'static>(
        &self,
        request: Result<Request, Error>,
    ) -> Call<T> {
        either!(&self.0, client => Call::new(client.handle.clone().into_call(request)))
    }

    fn request(&self, command: &impl Command) -> Result<Request, Error> {
        either!(&self.0, client => client.handle.request(command))
    }

    /// Runs a command.
    pub fn execute<C: Command>(&self, command: C) -> Call<C::Returns> {
        self.call(self.request(&command))
    }

    /// Runs a command that the binding lacks. `arguments` is an object, or null for none.
    pub fn execute_raw(&self, name: &str, arguments: Value) -> Call<Value> {
        self.call(Request::raw(name, &arguments))
    }

    /// Runs a command out of band, as [`blocking::Client::execute_oob`] does.
    pub fn execute_oob<C: OobCommand>(&self, command: C) -> Call<C::Returns> {
        self.call(either!(&self.0, client => client.handle.out_of_band_request(&command)))
    }

    /// Runs a command with a copy of `fd`, as [`blocking::Client::execute_with_fd`] does.
    #[cfg(unix)]
    pub fn execute_with_fd<C: Command>(&self, command: C, fd: impl AsFd) -> Call<C::Returns> {
        let fd = fd.as_fd();
        self.call(either!(&self.0, client => client.handle.descriptor_request(&command, fd)))
    }

    /// Runs a command and waits for an event, as [`blocking::Client::execute_and_wait`] does.
    pub async fn execute_and_wait<C: Command, E: FromEvent>(
        &self,
        command: C,
        filter: impl FnMut(&E) -> bool,
    ) -> Result<(C::Returns, Received<E>), Error> {
        let request = self.request(&command);
        either!(&self.0, client => client.handle.call_and_wait(request, filter).await)
    }

    /// Whether the peer has the command or event of this name. It is asked only once.
    pub async fn supports(&self, name: &str) -> Result<bool, Error> {
        either!(&self.0, client => client.handle.monitor_supports(name).await)
    }

    /// Starts to collect events, as [`blocking::Client::subscribe`] does.
    pub fn subscribe<E: FromEvent>(&self) -> Subscription<E> {
        either!(&self.0, client => client.subscribe().into())
    }

    /// Pauses the thread of a blocking client, or the task of a tokio one.
    pub async fn sleep(&self, duration: Duration) {
        either!(&self.0, client => client.handle.sleep(duration).await);
    }

    /// The time by the clock that [`sleep`](Self::sleep) and timeouts use, which tokio can pause.
    pub fn now(&self) -> Instant {
        either!(&self.0, client => client.handle.now())
    }

    /// How long each call may take.
    pub fn timeout(&self) -> Duration {
        either!(&self.0, client => client.handle.timeout)
    }

    /// A clone whose calls have another timeout. [`Duration::MAX`] means none.
    #[must_use = "this makes a clone, and leaves the original's timeout as it is"]
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        either!(&self.0, client => client.with_timeout(timeout).into())
    }

    /// What the peer said first.
    pub fn greeting(&self) -> &Greeting {
        either!(&self.0, client => client.greeting())
    }

    /// The peer's version, from its greeting.
    pub fn version(&self) -> Version {
        self.greeting().version
    }

    /// Closes the connection for every clone, the client that this was made from included.
    pub fn close(&self) {
        either!(&self.0, client => client.close());
    }

    /// Whether the connection has ended.
    pub fn is_closed(&self) -> bool {
        either!(&self.0, client => client.is_closed())
    }
}

impl Execute for Client {
    type Output<T> = Call<T>;

    fn submit<C: Command>(&self, command: C) -> Call<C::Returns> {
        self.execute(command)
    }
}

impl From<blocking::Client> for Client {
    fn from(client: blocking::Client) -> Self {
        Self(FrontEnd::Blocking(client))
    }
}

impl From<&blocking::Client> for Client {
    fn from(client: &blocking::Client) -> Self {
        client.clone().into()
    }
}

#[cfg(feature = "tokio")]
impl From<crate::tokio::Client> for Client {
    fn from(client: crate::tokio::Client) -> Self {
        Self(FrontEnd::Tokio(client))
    }
}

#[cfg(feature = "tokio")]
impl From<&crate::tokio::Client> for Client {
    fn from(client: &crate::tokio::Client) -> Self {
        client.clone().into()
    }
}
