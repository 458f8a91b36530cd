//! Front ends that block the calling thread.

mod client;
mod duplex;
mod guest_agent;
mod guest_file;
mod link;
mod server;
mod subscription;
mod transport;
mod turns;

use std::io;
use std::thread::{self, JoinHandle};

pub use crate::Channel;
pub use client::Client;
pub use guest_agent::GuestAgent;
pub use guest_file::GuestFile;
pub use server::Server;
pub use subscription::Subscription;
pub use transport::{ListenerRef, Transport};

/// Starts a named thread. The work is boxed so that the standard library's code for this, which is
/// long, is compiled once and not for each closure.
fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
    let work: Box<dyn FnOnce() + Send> = Box::new(work);
    thread::Builder::new().name(name.into()).spawn(work)
}
