//! Front ends for the tokio runtime, which must have its I/O and time drivers enabled.

mod channel;
mod client;
mod deadline;
mod guest_agent;
mod guest_file;
mod link;
mod server;
mod subscription;
mod transport;

pub use crate::client::Call;
pub use channel::Channel;
pub use client::Client;
pub use guest_agent::GuestAgent;
pub use guest_file::GuestFile;
pub use server::Server;
pub use subscription::Subscription;
pub use transport::{ListenerRef, Transport};
