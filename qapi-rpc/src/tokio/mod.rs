//! Front ends for the tokio runtime, which must have its I/O and time drivers enabled.

mod call;
mod channel;
mod client;
mod guest_agent;
mod link;
mod server;
mod subscription;
mod transport;

pub use call::Call;
pub use channel::Channel;
pub use client::Client;
pub use guest_agent::GuestAgent;
pub use server::Server;
pub use subscription::Subscription;
pub use transport::{ListenerRef, Transport};
