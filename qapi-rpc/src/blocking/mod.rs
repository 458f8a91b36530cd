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

pub use crate::Channel;
pub use client::Client;
pub use guest_agent::GuestAgent;
pub use guest_file::GuestFile;
pub use server::Server;
pub use subscription::Subscription;
pub use transport::{ListenerRef, Transport};
