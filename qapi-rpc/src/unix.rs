//! What both front ends do with Unix sockets and pipes.

use std::fs::File;
use std::io::{self, IoSlice};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::path::Path;

use rustix::io::FdFlags;
use rustix::net::{AddressFamily, SocketAddrUnix, SocketFlags, SocketType};
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags};

use crate::hang_up::has_hung_up;
use crate::protocol::Outgoing;

/// A program that has not ignored `SIGPIPE` must survive its peer too.
#[cfg(not(any(target_vendor = "apple", target_os = "redox")))]
const FLAGS: SendFlags = SendFlags::NOSIGNAL;
#[cfg(any(target_vendor = "apple", target_os = "redox"))]
const FLAGS: SendFlags = SendFlags::empty();

/// A Unix socket that does not block and is not inherited.
pub(crate) fn new_socket() -> io::Result<OwnedFd> {
    #[cfg(not(target_vendor = "apple"))]
    let flags = SocketFlags::CLOEXEC;
    #[cfg(target_vendor = "apple")]
    let flags = SocketFlags::empty();
    let socket = rustix::net::socket_with(AddressFamily::UNIX, SocketType::STREAM, flags, None)?;
    rustix::io::fcntl_setfd(&socket, FdFlags::CLOEXEC)?;
    rustix::io::ioctl_fionbio(&socket, true)?;
    Ok(socket)
}

/// By a convention of Linux's, a path that starts with NUL names an abstract socket.
pub(crate) fn path_address(path: &Path) -> io::Result<SocketAddrUnix> {
    match path.as_os_str().as_bytes() {
        [0, name @ ..] => abstract_address(name),
        _ => Ok(SocketAddrUnix::new(path)?),
    }
}

#[cfg(any(target_os = "linux", target_os = "android"))]
pub(crate) fn abstract_address(name: &[u8]) -> io::Result<SocketAddrUnix> {
    Ok(SocketAddrUnix::new_abstract_name(name)?)
}

#[cfg(not(any(target_os = "linux", target_os = "android")))]
pub(crate) fn abstract_address(_: &[u8]) -> io::Result<SocketAddrUnix> {
    let problem = "only Linux has abstract sockets";
    Err(io::Error::new(io::ErrorKind::Unsupported, problem))
}

/// Connects at once or fails. A blocking connect would wait, without limit, for room in the
/// listener's backlog, and QEMU's holds two.
pub(crate) fn dial(address: &SocketAddrUnix) -> io::Result<UnixStream> {
    let socket = new_socket()?;
    rustix::net::connect(&socket, address)?;
    Ok(socket.into())
}

/// Checks that a write to `pipe` will not raise `SIGPIPE`, for as long as the result is kept.
///
/// Pipes have no flag against that signal, and blocking it takes `unsafe`. But it is raised only
/// when a pipe has no reader. So we refuse a pipe that has none, and on Linux open a reader of our
/// own, in case the peer dies between the check and the write.
pub(crate) fn guard_pipe(pipe: BorrowedFd<'_>) -> io::Result<Option<File>> {
    if has_hung_up(&pipe) {
        return Err(io::ErrorKind::BrokenPipe.into());
    }
    let reopen = || File::open(format!("/proc/self/fd/{}", pipe.as_raw_fd())).ok();
    Ok(cfg!(target_os = "linux").then(reopen).flatten())
}

/// Writes once to a socket. The descriptor is attached to the first byte, and only if that is written.
pub(crate) fn send(socket: impl AsFd, outgoing: &Outgoing) -> io::Result<usize> {
    let Some(descriptor) = outgoing.descriptor() else {
        return Ok(rustix::net::send(socket, outgoing.rest(), FLAGS)?);
    };
    let descriptors = [descriptor.as_fd()];
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
    let mut control = SendAncillaryBuffer::new(&mut space);
    let fits = control.push(SendAncillaryMessage::ScmRights(&descriptors));
    debug_assert!(fits, "the space is sized for one descriptor");
    let bytes = [IoSlice::new(outgoing.rest())];
    Ok(rustix::net::sendmsg(socket, &bytes, &mut control, FLAGS)?)
}
