//! Asks the operating system whether a peer has gone, without reading.

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::fd::AsFd;

/// Linux reports a socket whose peer has stopped writing apart from one that is down both ways.
#[cfg(any(target_os = "linux", target_os = "android"))]
const HALF_CLOSED: PollFlags = PollFlags::RDHUP;
#[cfg(not(any(target_os = "linux", target_os = "android")))]
const HALF_CLOSED: PollFlags = PollFlags::empty();

/// Whether the other end of a socket or a pipe is closed, even with input still unread.
pub(crate) fn has_hung_up(end: &impl AsFd) -> bool {
    let mut watched = [PollFd::new(end, PollFlags::IN | HALF_CLOSED)];
    let is_gone = PollFlags::HUP | PollFlags::ERR | HALF_CLOSED;
    rustix::event::poll(&mut watched, Some(&Timespec::default())).is_ok()
        && watched[0].revents().intersects(is_gone)
}
