//! Front ends for the tokio runtime, which must have its I/O and time drivers enabled.

pub use qapi_rpc::tokio::{
    Call, Channel, Client, GuestAgent, GuestFile, ListenerRef, Server, Subscription, Transport,
};
#[cfg(feature = "vm")]
pub use qapi_vm::tokio::{Job, unplug};
#[cfg(all(feature = "vm", unix))]
pub use qapi_vm::tokio::{Migration, Vm};
