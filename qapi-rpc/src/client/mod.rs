//! What the clients do, written once for both front ends.
//!
//! It is `async` code over a [`Link`]. Tokio's link suspends where it has to wait. The blocking
//! link blocks there instead, so its futures finish in a single poll.

mod backoff;
mod builder;
mod call;
mod commands;
mod connect;
mod deadline;
#[cfg(unix)]
pub(crate) mod descriptor;
mod guest_file;
mod guest_program;
mod handle;
mod link;
mod methods;
mod shared_session;
mod subscription;
mod supports;

pub use builder::ClientBuilder;
pub use call::Call;
pub(crate) use connect::{describe_tcp, dial_failure};
pub(crate) use deadline::Deadline;
pub use guest_program::{GuestExit, GuestOutput, GuestProgram};
pub(crate) use handle::Handle;
pub(crate) use link::Link;
pub(crate) use methods::{connection_methods, monitor_methods};
pub(crate) use shared_session::SharedSession;
pub use subscription::Received;
pub(crate) use subscription::Subscriber;
