//! The listening socket, which both front ends accept on.

use std::io;
use std::net::TcpListener;
#[cfg(unix)]
use std::os::unix::net::UnixListener;
use std::time::Duration;

use crate::Address;

/// The pause after a failed accept. The usual cause, running out of descriptors, would otherwise
/// make the loop spin.
pub(crate) const ACCEPT_PAUSE: Duration = Duration::from_millis(50);

/// Room for more clients than the default limit, all arriving at once.
#[cfg(unix)]
const BACKLOG: i32 = 1024;

/// A non-blocking listening socket.
pub(crate) enum Listener {
    #[cfg(unix)]
    Unix {
        socket: UnixListener,
        _file: Option<unix::SocketFile>,
    },
    Tcp(TcpListener),
}

impl Listener {
    /// Listens at `address`, and returns where that turned out to be: port 0 picks a free port.
    pub(crate) fn bind(address: &Address, socket_mode: u32) -> io::Result<(Self, Address)> {
        let bound = match address {
            Address::Unix(path) => bind_unix(path, socket_mode).map(|it| (it, address.clone())),
            Address::Abstract(name) => bind_abstract(name).map(|it| (it, address.clone())),
            Address::Tcp { host, port } => bind_tcp(host, *port),
        };
        bound.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot listen on {address}: {error}"))
        })
    }
}

fn bind_tcp(host: &str, port: u16) -> io::Result<(Listener, Address)> {
    let socket = TcpListener::bind((host, port))?;
    #[cfg(unix)]
    rustix::net::listen(&socket, BACKLOG)?;
    socket.set_nonblocking(true)?;
    let address = socket.local_addr()?.into();
    Ok((Listener::Tcp(socket), address))
}

#[cfg(not(unix))]
fn bind_unix(_: &std::path::Path, _: u32) -> io::Result<Listener> {
    let problem = "this platform has no Unix sockets";
    Err(io::Error::new(io::ErrorKind::Unsupported, problem))
}

#[cfg(not(unix))]
fn bind_abstract(name: &str) -> io::Result<Listener> {
    bind_unix(name.as_ref(), 0)
}

#[cfg(unix)]
use unix::{bind as bind_unix, bind_abstract};

#[cfg(unix)]
pub(crate) mod unix {
    use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt};
    use std::path::{Path, PathBuf};
    use std::{fs, io};

    use rustix::io::Errno;
    use rustix::net::SocketAddrUnix;

    use super::{BACKLOG, Listener};
    use crate::unix::{abstract_address, new_socket};

    /// Removes the socket's file when dropped, unless another has taken its place.
    pub(crate) struct SocketFile {
        path: PathBuf,
        identity: (u64, u64),
    }

    impl Drop for SocketFile {
        fn drop(&mut self) {
            if identity(&self.path).is_ok_and(|identity| identity == self.identity) {
                // A file that stays behind is replaced by the next server.
                let _ = fs::remove_file(&self.path);
            }
        }
    }

    fn identity(path: &Path) -> io::Result<(u64, u64)> {
        fs::symlink_metadata(path).map(|file| (file.dev(), file.ino()))
    }

    pub(super) fn bind(path: &Path, mode: u32) -> io::Result<Listener> {
        let address = SocketAddrUnix::new(path)?;
        let socket = new_socket()?;
        match rustix::net::bind(&socket, &address) {
            Err(Errno::ADDRINUSE) if is_abandoned(path, &address)? => {
                fs::remove_file(path)?;
                rustix::net::bind(&socket, &address)?;
            }
            outcome => outcome?,
        }
        let file = SocketFile {
            path: std::path::absolute(path)?,
            identity: identity(path)?,
        };
        // Nobody can connect before `listen`, so no client slips in under the umask's permissions.
        fs::set_permissions(path, fs::Permissions::from_mode(mode))?;
        rustix::net::listen(&socket, BACKLOG)?;
        let (socket, _file) = (socket.into(), Some(file));
        Ok(Listener::Unix { socket, _file })
    }

    pub(super) fn bind_abstract(name: &str) -> io::Result<Listener> {
        let socket = new_socket()?;
        rustix::net::bind(&socket, &abstract_address(name.as_bytes())?)?;
        rustix::net::listen(&socket, BACKLOG)?;
        let (socket, _file) = (socket.into(), None);
        Ok(Listener::Unix { socket, _file })
    }

    /// Whether `path` is a socket that a process left behind when it died.
    fn is_abandoned(path: &Path, address: &SocketAddrUnix) -> io::Result<bool> {
        Ok(fs::symlink_metadata(path)?.file_type().is_socket()
            && rustix::net::connect(new_socket()?, address) == Err(Errno::CONNREFUSED))
    }
}
