//! From an address or a transport to a peer that is ready for commands.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::time::Duration;

use qapi_core::{Empty, Greeting};

use super::backoff::Backoff;
use super::builder::Options;
use super::commands::QmpCapabilities;
use super::{Deadline, Handle, Link};
use crate::protocol::{Peer, Request, Session, offers_oob};
use crate::{Address, Awaited, Error};

/// QEMU's greeting comes right behind any leftovers. After this long, they were something else.
const GREETING_AFTER_DEBRIS: Duration = Duration::from_secs(1);

impl Options {
    /// When connecting that starts now times out.
    pub(crate) fn connect_deadline<L: Link>(&self) -> Deadline {
        Deadline::after(L::now(), self.connect_timeout.unwrap_or(self.timeout))
    }

    pub(crate) async fn connect_monitor<L: Link>(
        &self,
        address: &Address,
    ) -> Result<(Handle<L>, Greeting), Error> {
        let deadline = self.connect_deadline::<L>();
        let transport = self.dial::<L>(address, deadline).await?;
        self.greet_monitor(transport, deadline).await
    }

    pub(crate) async fn greet_monitor<L: Link>(
        &self,
        transport: L::Transport,
        deadline: Deadline,
    ) -> Result<(Handle<L>, Greeting), Error> {
        let handle = Handle::<L>::open(transport, Peer::Monitor, self)?;
        let greeting = handle.await_greeting(deadline).await?;
        let enable = offers_oob(&greeting).then_some(["oob"]);
        let request = Request::handshake(&QmpCapabilities { enable })?;
        let Empty = handle.call_until(request, deadline).await?;
        handle.link().session().with(Session::establish);
        Ok((handle, greeting))
    }

    pub(crate) async fn connect_agent<L: Link>(
        &self,
        address: &Address,
    ) -> Result<Handle<L>, Error> {
        let deadline = self.connect_deadline::<L>();
        let mut backoff = Backoff::new();
        loop {
            let transport = self.dial::<L>(address, deadline).await?;
            let synced = self.sync_agent(transport, deadline).await;
            // A proxy in front of a booting guest hangs up until there is an agent to reach.
            if !matches!(synced, Err(Error::Closed)) || !backoff.pause::<L>(deadline).await {
                return synced;
            }
        }
    }

    pub(crate) async fn sync_agent<L: Link>(
        &self,
        transport: L::Transport,
        deadline: Deadline,
    ) -> Result<Handle<L>, Error> {
        let handle = Handle::<L>::open(transport, Peer::Agent, self)?;
        let synced = handle.drive(deadline, Session::poll_synced).await;
        synced.ok_or(Error::Timeout(Awaited::Sync))??;
        Ok(handle)
    }

    async fn dial<L: Link>(
        &self,
        address: &Address,
        deadline: Deadline,
    ) -> Result<L::Transport, Error> {
        let mut backoff = Backoff::new();
        loop {
            let error = match L::dial(address, deadline).await {
                Ok(transport) => return Ok(transport),
                Err(error) => error,
            };
            match error.kind() {
                ErrorKind::WouldBlock | ErrorKind::TimedOut => {}
                ErrorKind::NotFound | ErrorKind::ConnectionRefused if self.wait_for_socket => {}
                _ => return Err(Error::io(format!("connect to {address}"), error)),
            }
            if !backoff.pause::<L>(deadline).await {
                return Err(Error::Timeout(Awaited::Connection(address.clone())));
            }
        }
    }
}

impl<L: Link> Handle<L> {
    async fn await_greeting(&self, deadline: Deadline) -> Result<Greeting, Error> {
        let debris = || self.link().session().with(|session| session.debris());
        loop {
            let had_debris = debris().is_some();
            let until = deadline.min(Deadline::after(L::now(), GREETING_AFTER_DEBRIS));
            let error = match self.drive(until, Session::poll_greeting).await {
                Some(Ok(greeting)) => return Ok(greeting),
                Some(Err(error)) => error,
                None if had_debris || until == deadline => Error::Timeout(Awaited::Greeting),
                None => continue,
            };
            return Err(debris().unwrap_or(error));
        }
    }
}

/// Names the other end of a TCP socket, for traces.
pub(crate) fn describe_tcp(peer: io::Result<SocketAddr>) -> String {
    peer.map_or_else(
        |_| "a TCP socket".into(),
        |peer| Address::from(peer).to_string(),
    )
}

/// Which failure to report when none of a host's addresses worked. A refusal shows the one where
/// the peer may yet listen, which `wait_for_socket` goes by; another may just be unreachable.
pub(crate) fn dial_failure(failures: Vec<io::Error>) -> io::Error {
    let is_refusal = |error: &io::Error| error.kind() == ErrorKind::ConnectionRefused;
    let chosen = failures.into_iter().max_by_key(is_refusal);
    chosen.unwrap_or_else(|| io::Error::other("the host has no address"))
}

#[cfg(test)]
mod tests {
    use super::ErrorKind::{AddrNotAvailable, ConnectionRefused, Other, TimedOut};
    use super::*;

    #[test]
    fn a_refusal_outranks_the_failures_of_a_hosts_other_addresses() {
        for (kinds, reported) in [
            (
                &[ConnectionRefused, AddrNotAvailable][..],
                ConnectionRefused,
            ),
            (&[AddrNotAvailable, ConnectionRefused], ConnectionRefused),
            (&[AddrNotAvailable, TimedOut], TimedOut),
            (&[], Other),
        ] {
            let failures = kinds.iter().map(|&kind| kind.into()).collect();
            assert_eq!(dial_failure(failures).kind(), reported);
        }
    }
}
