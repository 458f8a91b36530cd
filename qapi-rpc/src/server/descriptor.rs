//! Reads from a Unix socket, with the file descriptors that come along.

use std::io::{self, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, OwnedFd};

use rustix::io::FdFlags;
use rustix::net::{RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags};

#[cfg(any(target_os = "linux", target_os = "android"))]
const FLAGS: RecvFlags = RecvFlags::CMSG_CLOEXEC;
#[cfg(not(any(target_os = "linux", target_os = "android")))]
const FLAGS: RecvFlags = RecvFlags::empty();

/// How many descriptors one read has room for, as in QEMU. The kernel drops any more.
const ROOM: usize = 16;

/// Reads once, and gives the first descriptor that came with those bytes. Any others are closed.
///
/// The kernel delivers a descriptor with the first byte that it was sent with, but does not say
/// where in a read that byte lies. So this looks ahead, and reads no further than to the next
/// brace, where one message may end and another begin.
pub(super) fn receive(
    socket: impl AsFd,
    buffer: &mut [u8],
) -> io::Result<(usize, Option<OwnedFd>)> {
    let (available, _) = rustix::net::recv(&socket, &mut *buffer, RecvFlags::PEEK)?;
    if available == 0 {
        return Ok((0, None));
    }
    let is_boundary = |pair: &[u8]| pair[0] == b'}' || pair[1] == b'{';
    let boundary = buffer[..available].windows(2).position(is_boundary);
    let length = boundary.map_or(available, |last| last + 1);

    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(ROOM))];
    let mut control = RecvAncillaryBuffer::new(&mut space);
    let mut bytes = [IoSliceMut::new(&mut buffer[..length])];
    let count = rustix::net::recvmsg(&socket, &mut bytes, &mut control, FLAGS)?.bytes;
    let mut descriptors = Vec::new();
    for message in control.drain() {
        if let RecvAncillaryMessage::ScmRights(received) = message {
            descriptors.extend(received);
        }
    }
    let first = descriptors.into_iter().next();
    if let Some(descriptor) = first.as_ref().filter(|_| FLAGS.is_empty()) {
        rustix::io::fcntl_setfd(descriptor, FdFlags::CLOEXEC)?;
    }
    Ok((count, first))
}
