//! Where a peer listens, or where to listen for one.

mod text;

use std::fmt;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::str::FromStr;

/// A socket address, written `unix:PATH`, `tcp:HOST:PORT` or as a bare path.
///
/// An IPv6 host goes in brackets: `tcp:[::1]:4444`. `unix:@NAME` is an abstract socket of Linux's.
///
/// What follows `-qmp` on QEMU's command line works too. `telnet:` is read as `tcp:`. Of QEMU's
/// socket options, such as `,server=on,wait=off`, `abstract` and `tight` are obeyed, those for TLS
/// and WebSocket are errors, and the rest are ignored.
///
/// Text such as `127.0.0.1:4444` or `vsock:3:1234` is an error, since it is hardly meant as a path.
/// But if a socket exists under the very name that is written, that socket is the address.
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
    /// A Unix socket in Linux's abstract namespace, by its name without the `@`. It has no file,
    /// so no permissions: any process in the network namespace can connect to it.
    Abstract(String),
}

/// Text that is not an [`Address`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AddressError {
    text: String,
    problem: String,
}

/// What the `connect` and `bind` functions take: an [`Address`], its text, a path or a
/// [`SocketAddr`].
pub trait ToAddress {
    /// Converts to an address, without touching the network.
    fn to_address(&self) -> Result<Address, AddressError>;
}

impl FromStr for Address {
    type Err = AddressError;

    fn from_str(text: &str) -> Result<Self, AddressError> {
        let parsed = text::parse(text);
        let verbatim = Path::new(text.strip_prefix("unix:").unwrap_or(text));
        let is_in_doubt = match &parsed {
            Ok(Self::Unix(path)) => path != verbatim,
            _ => !text.starts_with("tcp:"),
        };
        if is_in_doubt && is_socket(verbatim) {
            return Ok(Self::Unix(verbatim.to_owned()));
        }
        parsed.map_err(|problem| AddressError {
            text: text.to_owned(),
            problem,
        })
    }
}

#[cfg(unix)]
fn is_socket(path: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    (path.metadata()).is_ok_and(|file| file.file_type().is_socket())
}

#[cfg(not(unix))]
fn is_socket(_: &Path) -> bool {
    false
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Abstract(name) => write!(f, "unix:@{name}"),
            Self::Unix(path) if path.to_string_lossy().starts_with('@') => {
                write!(f, "unix:./{}", path.display())
            }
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
        write!(f, "bad address {text:?}: {problem}")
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
            ("unix:a,id=1/c,d=e", Address::Unix("a,id=1/c,d=e".into())),
            ("unix:host:4444", Address::Unix("host:4444".into())),
            ("unix:@name", Address::Abstract("name".into())),
            ("tcp:localhost:4444", tcp("localhost")),
            ("tcp:[::1]:4444", tcp("::1")),
        ] {
            assert_eq!(text.parse(), Ok(address.clone()));
            assert_eq!(address.to_string(), text);
        }
        assert_eq!("vm.qmp".parse(), Ok(Address::Unix("vm.qmp".into())));
    }

    #[test]
    fn qemus_spellings_are_understood() {
        for (qemus, ours) in [
            ("unix:q.sock,server=on,wait=off", "unix:q.sock"),
            ("unix:path=q.sock,server=on", "unix:q.sock"),
            ("unix:q.sock,server,nowait", "unix:q.sock"),
            ("q.sock,reconnect-ms=5,newer=on", "unix:q.sock"),
            ("unix:a,,server,server=on", "unix:a,server"),
            ("unix:name,abstract=on,server=on", "unix:@name"),
            ("unix:name,abstract=off", "unix:name"),
            ("tcp:[::1]:4444,server=on,websocket=off", "tcp:[::1]:4444"),
            ("telnet:host:4444,server=on,wait=off", "tcp:host:4444"),
            ("run/vm:1", "unix:run/vm:1"),
        ] {
            assert_eq!(qemus.parse::<Address>().unwrap().to_string(), ours);
        }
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
            ("tcp://host:4444", "slashes"),
            ("unix:@", "name is empty"),
            ("unix:,server=on", "path is empty"),
            ("127.0.0.1:4444", "write tcp:127.0.0.1:4444"),
            ("[::1]:4444,server=on", "write tcp:[::1]:4444 "),
            ("vsock:3:1234", "`attach`"),
            ("fd:3", "`attach`"),
            ("tcp:host:4444,tls-creds=tls0", "`tls-creds` is not"),
            ("socket,id=qmp,path=/run/vm.qmp", "-chardev"),
        ] {
            let message = text.parse::<Address>().unwrap_err().to_string();
            assert!(message.contains(problem), "{message}");
        }
    }
}
