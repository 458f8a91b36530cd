//! The connection to a monitor or a guest agent, with calls that can be abandoned.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fmt, thread};

use anyhow::{Result, bail};
use qapi_schema::blocking::{Client, GuestAgent};
use qapi_schema::{Address, Command, Error};
use serde_json::Value;

#[derive(Clone, clap::Args)]
pub(crate) struct Target {
    /// Where the peer listens: unix:PATH, tcp:HOST:PORT or a path
    address: Address,
    /// How long to wait for the connection, and for each reply; 0 means for ever
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: Duration,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse().map(Duration::try_from_secs_f64) {
        Ok(Ok(Duration::ZERO)) => Ok(Duration::MAX),
        Ok(Ok(duration)) => Ok(duration),
        _ => Err("expected a number of seconds, such as 5 or 0.5"),
    }
}

impl Target {
    pub fn connect_monitor(&self) -> Result<Client, Error> {
        /// Enough to ride out a reader that pauses, such as a pager.
        const UNREAD_EVENTS: usize = 100_000;
        let builder = Client::builder().event_capacity(UNREAD_EVENTS);
        builder.timeout(self.timeout).connect(&self.address)
    }

    fn connect_agent(&self) -> Result<GuestAgent, Error> {
        GuestAgent::builder()
            .timeout(self.timeout)
            .connect(&self.address)
    }
}

/// The peer's error in answer to the user's own command, rather than to one of our lookups.
#[derive(Debug)]
pub(crate) struct PeerSaidNo(Error);

impl fmt::Display for PeerSaidNo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for PeerSaidNo {}

/// Set by Ctrl-C. While it is set, no command is sent and none is waited for.
pub(crate) static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub(crate) struct Link {
    target: Target,
    /// `None` after a call to an agent was abandoned, until the next call connects again.
    connection: RefCell<Option<Connection>>,
    /// How long a call may take before it is abandoned without Ctrl-C.
    patience: Cell<Duration>,
}

#[derive(Clone)]
enum Connection {
    Monitor(Client),
    Agent(GuestAgent),
}

impl Link {
    pub fn connect(target: &Target, is_agent: bool) -> Result<Self> {
        let connection = if is_agent {
            Connection::Agent(target.connect_agent()?)
        } else {
            Connection::Monitor(target.connect_monitor()?)
        };
        Ok(Self {
            target: target.clone(),
            connection: RefCell::new(Some(connection)),
            patience: Cell::new(Duration::MAX),
        })
    }

    pub fn monitor(&self) -> Option<Client> {
        match &*self.connection.borrow() {
            Some(Connection::Monitor(qemu)) => Some(qemu.clone()),
            _ => None,
        }
    }

    pub fn is_closed(&self) -> bool {
        match &*self.connection.borrow() {
            Some(Connection::Monitor(qemu)) => qemu.is_closed(),
            Some(Connection::Agent(agent)) => agent.is_closed(),
            None => false,
        }
    }

    /// Runs the user's command.
    pub fn call(&self, name: &str, arguments: Value) -> Result<Value> {
        let command = name.to_owned();
        let outcome = self.run(name, move |connection| match connection {
            Connection::Monitor(qemu) => qemu.execute_raw(&command, arguments),
            Connection::Agent(agent) => agent.execute_raw(&command, arguments),
        });
        outcome?.map_err(|error| match error {
            Error::Command { .. } => PeerSaidNo(error).into(),
            _ => error.into(),
        })
    }

    /// Asks the peer about itself. It is `None` if the peer will not say, or answers in a way of
    /// its own.
    pub fn look_up<C: Command + Send + 'static>(&self, command: C) -> Result<Option<C::Returns>> {
        let outcome = self.run(C::NAME, move |connection| match connection {
            Connection::Monitor(qemu) => qemu.execute(command),
            Connection::Agent(agent) => agent.execute(command),
        });
        match outcome? {
            Err(Error::Command { .. } | Error::Decode(_)) => Ok(None),
            answer => Ok(Some(answer?)),
        }
    }

    /// Runs `work`, abandoning any of its calls that takes longer than `patience`.
    pub fn within<T>(&self, patience: Duration, work: impl FnOnce() -> T) -> T {
        let usual = self.patience.replace(patience);
        let outcome = work();
        self.patience.set(usual);
        outcome
    }

    /// The outer error says that there is no outcome, as when the call was abandoned.
    fn run<T: Send + 'static>(
        &self,
        name: &str,
        call: impl FnOnce(Connection) -> Result<T, Error> + Send + 'static,
    ) -> Result<Result<T, Error>> {
        let connection = self.connection()?;
        if INTERRUPTED.load(Ordering::Relaxed) {
            bail!("abandoned before `{name}` was sent");
        }
        if let Some(outcome) = self.unless_abandoned(move || call(connection)) {
            return Ok(outcome);
        }
        // An agent takes one call at a time, so a reply that never comes would hold up all others.
        let is_agent = |it: &mut Connection| matches!(it, Connection::Agent(_));
        if let Some(Connection::Agent(agent)) = self.connection.borrow_mut().take_if(is_agent) {
            agent.close();
        }
        bail!("abandoned `{name}`; the peer may still run it")
    }

    fn connection(&self) -> Result<Connection> {
        if let Some(connection) = &*self.connection.borrow() {
            return Ok(connection.clone());
        }
        let target = self.target.clone();
        let Some(agent) = self.unless_abandoned(move || target.connect_agent()) else {
            bail!("abandoned while waiting for the agent; nothing was sent");
        };
        let connection = Connection::Agent(agent?);
        self.connection.replace(Some(connection.clone()));
        Ok(connection)
    }

    /// A blocking call cannot be stopped, so it gets a thread that we can walk away from.
    fn unless_abandoned<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let (sender, outcome) = mpsc::channel();
        thread::spawn(move || drop(sender.send(work())));
        let start = Instant::now();
        while !INTERRUPTED.load(Ordering::Relaxed) && start.elapsed() < self.patience.get() {
            match outcome.recv_timeout(Duration::from_millis(50)) {
                Err(RecvTimeoutError::Timeout) => {}
                outcome => return outcome.ok(),
            }
        }
        None
    }
}
