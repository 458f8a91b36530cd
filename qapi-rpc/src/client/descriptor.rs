//! Writes to a Unix socket, with a descriptor where the command has one.

use std::io::{self, IoSlice};
use std::mem::MaybeUninit;
use std::os::fd::AsFd;

use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags};

use crate::protocol::Outgoing;

/// A program that has not ignored `SIGPIPE` must survive its peer too.
#[cfg(not(any(target_vendor = "apple", target_os = "redox")))]
const FLAGS: SendFlags = SendFlags::NOSIGNAL;
#[cfg(any(target_vendor = "apple", target_os = "redox"))]
const FLAGS: SendFlags = SendFlags::empty();

/// Writes once. The descriptor is attached to the first byte, and only if that is written.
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
