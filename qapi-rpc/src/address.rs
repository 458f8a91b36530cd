//! Where a peer listens, or where to listen for one.

use std::fmt;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::str::FromStr;

/// A socket address, written `unix:PATH`, `tcp:HOST:PORT` or as a bare path.
///
/// An IPv6 host goes in brackets: `tcp:[::1]:4444`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Address {
    /// A Unix socket. Using one fails on a platform that has none.
    Unix(PathBuf),
    /// A TCP socket.
    Tcp {
        /// A host name or an IP address, without brackets.
        host: String,
        /// The port.
        port: u16,
    },
}

/// Text that is not an [`Address`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AddressError {
    text: String,
    problem: &'static str,
}

/// What the `connect` and `bind` functions take: an [`Address`], its text, a path or a
/// [`SocketAddr`].
pub trait ToAddress {
    /// Converts to an address, without touching the network or the file system.
    fn to_address(&self) -> Result<Address, AddressError>;
}

impl FromStr for Address {
    type Err = AddressError;

    fn from_str(text: &str) -> Result<Self, AddressError> {
        let parsed = match text.strip_prefix("tcp:") {
            Some(endpoint) => parse_tcp(endpoint),
            None => match text.strip_prefix("unix:").unwrap_or(text) {
                "" => Err("the path is empty"),
                path => Ok(Self::Unix(path.into())),
            },
        };
        parsed.map_err(|problem| AddressError {
            text: text.to_owned(),
            problem,
        })
    }
}

fn parse_tcp(endpoint: &str) -> Result<Address, &'static str> {
    let (host, port) = endpoint.rsplit_once(':').ok_or("the port is missing")?;
    let port = port
        .parse()
        .map_err(|_| "the port is not a number from 0 to 65535")?;
    let bracketed = host.strip_prefix('[').and_then(|ip| ip.strip_suffix(']'));
    let host = match bracketed {
        Some(ip) => ip,
        None if host.contains([':', '[', ']']) => return Err("an IPv6 host goes in brackets"),
        None => host,
    };
    if host.is_empty() {
        return Err("the host is empty");
    }
    let host = host.to_owned();
    Ok(Address::Tcp { host, port })
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unix(path) => write!(f, "unix:{}", path.display()),
            Self::Tcp { host, port } if host.contains(':') => write!(f, "tcp:[{host}]:{port}"),
            Self::Tcp { host, port } => write!(f, "tcp:{host}:{port}"),
        }
    }
}

impl From<SocketAddr> for Address {
    fn from(socket: SocketAddr) -> Self {
        let host = match socket {
            SocketAddr::V6(v6) if v6.scope_id() != 0 => format!("{}%{}", v6.ip(), v6.scope_id()),
            _ => socket.ip().to_string(),
        };
        let port = socket.port();
        Self::Tcp { host, port }
    }
}

impl fmt::Display for AddressError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { text, problem } = self;
        write!(
            f,
            "bad address {text:?}: {problem}; expected unix:PATH, tcp:HOST:PORT or a path"
        )
    }
}

impl std::error::Error for AddressError {}

impl ToAddress for Address {
    fn to_address(&self) -> Result<Address, AddressError> {
        Ok(self.clone())
    }
}

impl ToAddress for str {
    fn to_address(&self) -> Result<Address, AddressError> {
        self.parse()
    }
}

impl ToAddress for String {
    fn to_address(&self) -> Result<Address, AddressError> {
        self.parse()
    }
}

impl ToAddress for Path {
    fn to_address(&self) -> Result<Address, AddressError> {
        Ok(Address::Unix(self.to_owned()))
    }
}

impl ToAddress for PathBuf {
    fn to_address(&self) -> Result<Address, AddressError> {
        self.as_path().to_address()
    }
}

impl ToAddress for SocketAddr {
    fn to_address(&self) -> Result<Address, AddressError> {
        Ok(Address::from(*self))
    }
}

impl<T: ToAddress + ?Sized> ToAddress for &T {
    fn to_address(&self) -> Result<Address, AddressError> {
        T::to_address(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_read_back_from_their_text() {
        let tcp = |host: &str| Address::Tcp {
            host: host.into(),
            port: 4444,
        };
        for (text, address) in [
            ("unix:/run/vm.qmp", Address::Unix("/run/vm.qmp".into())),
            ("unix:tcp:odd", Address::Unix("tcp:odd".into())),
            ("tcp:localhost:4444", tcp("localhost")),
            ("tcp:[::1]:4444", tcp("::1")),
        ] {
            assert_eq!(text.parse(), Ok(address.clone()));
            assert_eq!(address.to_string(), text);
        }
        assert_eq!("vm.qmp".parse(), Ok(Address::Unix("vm.qmp".into())));
    }

    #[test]
    fn a_bad_address_names_its_fault() {
        for (text, problem) in [
            ("", "path is empty"),
            ("unix:", "path is empty"),
            ("tcp:localhost", "port is missing"),
            ("tcp:localhost:65536", "not a number"),
            ("tcp::4444", "host is empty"),
            ("tcp:::1:4444", "brackets"),
        ] {
            let message = text.parse::<Address>().unwrap_err().to_string();
            assert!(message.contains(problem), "{message}");
        }
    }
}
