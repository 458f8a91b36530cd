//! Front ends that block the calling thread.

pub use qapi_rpc::blocking::{
    Channel, Client, GuestAgent, GuestFile, ListenerRef, Server, Subscription, Transport,
};
#[cfg(feature = "vm")]
pub use qapi_vm::blocking::{Job, unplug};
#[cfg(all(feature = "vm", unix))]
pub use qapi_vm::blocking::{Migration, Vm};
