//! What the clients do, written once for both front ends.
//!
//! It is `async` code over a [`Link`]. Tokio's link suspends where it has to wait. The blocking
//! link blocks there instead, so its futures finish in a single poll.

mod backoff;
mod builder;
mod call;
mod connect;
mod deadline;
mod guest_file;
mod guest_program;
mod handle;
mod link;
mod methods;
mod replies;
mod shared_session;
mod subscription;
mod supports;

pub use builder::ClientBuilder;
pub use call::Call;
pub(crate) use connect::{describe_tcp, dial_failure};
pub(crate) use deadline::Deadline;
pub(crate) use guest_file::{Access, OpenFile};
pub use guest_program::{GuestExit, GuestOutput, GuestProgram};
pub(crate) use handle::Handle;
pub(crate) use link::{LONGEST_CLOSE, Link};
pub(crate) use methods::{connection_methods, monitor_methods, monitor_options};
pub(crate) use shared_session::SharedSession;
pub use subscription::Received;
pub(crate) use subscription::Subscriber;
