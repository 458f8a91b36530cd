//! From an address or a transport to a peer that is ready for commands.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::sync::Arc;

use qapi_core::Greeting;

use super::backoff::Backoff;
use super::builder::Options;
use super::{Deadline, Handle, Link};
use crate::protocol::Peer;
use crate::{Address, Awaited, Error};

impl Options {
    /// When connecting that starts now times out.
    pub(crate) fn connect_deadline<L: Link>(&self) -> Deadline {
        Deadline::after(L::now(), self.connect_timeout.unwrap_or(self.timeout))
    }

    pub(crate) async fn connect_monitor<L: Link>(
        &self,
        address: &Address,
    ) -> Result<(Handle<L>, Arc<Greeting>), Error> {
        let deadline = self.connect_deadline::<L>();
        let transport = self.dial::<L>(address, deadline).await?;
        self.greet_monitor(transport, deadline).await
    }

    pub(crate) async fn greet_monitor<L: Link>(
        &self,
        transport: L::Transport,
        deadline: Deadline,
    ) -> Result<(Handle<L>, Arc<Greeting>), Error> {
        let mut handle = Handle::<L>::open(transport, Peer::Monitor, self, deadline).await?;
        let greeting = handle.link().session().with(|session| session.greeting());
        let greeting = greeting.expect("a monitor that is connected has greeted");
        handle.release = Some(greeting.version.release()).filter(|_| greeting.version.major > 0);
        Ok((handle, greeting))
    }

    pub(crate) async fn connect_agent<L: Link>(
        &self,
        address: &Address,
    ) -> Result<Handle<L>, Error> {
        let deadline = self.connect_deadline::<L>();
        let (mut backoff, mut has_hung_up) = (Backoff::new(), false);
        loop {
            let transport = self.dial::<L>(address, deadline).await?;
            let synced = Handle::open(transport, Peer::Agent { has_hung_up }, self, deadline).await;
            has_hung_up = true;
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
        let peer = Peer::Agent { has_hung_up: false };
        Handle::open(transport, peer, self, deadline).await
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
