//! Drive QEMU with types instead of JSON.
//!
//! QEMU describes its monitor protocol (QMP), its guest agent and its storage daemon in a schema
//! language, QAPI. [`qapi_schema!`] turns such a schema into Rust when your crate compiles, and
//! the clients here run its commands. The schemas of QEMU 4.0 to 11.1 are bundled.
//!
//! ```no_run
//! use qmp::{BlockdevOptionsFile, Commands as _, blockdev_options, devices::VirtioBlkPci};
//!
//! mod qmp {
//!     // One binding for all these releases, cut down to what the program uses.
//!     qapi_schema::qapi_schema!(
//!         qmp = "6.2"..="11.1",
//!         only = ["query-status", "blockdev-add"],
//!         devices = ["virtio-blk-pci"],
//!     );
//! }
//!
//! fn main() -> Result<(), qapi_schema::Error> {
//!     // qemu-system-x86_64 -qmp unix:/run/vm.qmp,server=on,wait=off ...
//!     let qemu = qapi_schema::blocking::Client::connect("unix:/run/vm.qmp")?;
//!     println!("{}", qemu.query_status()?.status);
//!
//!     let disk = blockdev_options::file(BlockdevOptionsFile::new("data.img"));
//!     qemu.blockdev_add(disk.with_node_name("data"))?;
//!     qemu.execute(VirtioBlkPci::new().with_id("disk1").with_drive("data"))?;
//!     Ok(())
//! }
//! ```
//!
//! | To | See |
//! |---|---|
//! | Learn the library | The [guide](manual::guide), and the rest of the [manual] |
//! | Make a binding, which is the Rust for one schema | [`qapi_schema!`] |
//! | Talk to QEMU or its storage daemon | [`blocking::Client`] |
//! | Start QEMU, run jobs, migrate and unplug | [Machines](manual::machines) |
//! | Run programs and move files in a guest | [`blocking::GuestAgent`] |
//! | Serve a schema | [`blocking::Server`] and [`server`] |
//! | Test without QEMU | [`mock::Mock`] |
//! | Handle messages yourself | [`Channel`] and [`Message`] |
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `tokio` | The module `tokio`, with async twins of everything in [`blocking`] |
//! | `vm` | `Launch`; and `Vm`, `Job`, `Migration` and `unplug` in both front ends. They start QEMU, and see long operations through |
//! | `qemu-10-0`, and so on for each release | The module `v10_0`, with the whole bindings `qmp`, `qga` and `qsd` |

pub mod blocking;
#[cfg(any(doc, doctest))]
pub mod manual;
#[cfg(feature = "tokio")]
pub mod tokio;

pub use qapi_core::{
    Command, CommandError, DecodeError, Empty, EncodeError, ErrorClass, Event, Execute, FromEvent,
    Greeting, IntoPayload, JsonMap, MAX_MESSAGE_DEPTH, MAX_PAYLOAD_DEPTH, Message, MessageKind,
    Null, OobCommand, ParseError, ParseErrorKind, ParseVersionError, Release, Releases, Strict,
    Timestamp, UnrecognizedBranch, UnrecognizedMessage, Version,
};
pub use qapi_rpc::{
    Address, AddressError, Awaited, Channel, ClientBuilder, CommandLimit, Error, GuestExit,
    GuestOutput, GuestProgram, Received, ToAddress, mock, portable, server,
};
#[cfg(feature = "vm")]
pub use qapi_vm::{Cancellation, JobError, Progress, UnplugError};
#[cfg(all(feature = "vm", unix))]
pub use qapi_vm::{EndedBy, Launch, MigrationError, VmError, VmExit};

#[doc(no_inline)]
pub use qapi_core::serde_json;

#[doc(hidden)]
pub use qapi_core::{__private, envelope};

/// Expands a QAPI schema into Rust types. Give each invocation a module of its own.
///
/// ```
/// mod qmp {
///     qapi_schema::qapi_schema!(qmp = "6.2"..="11.1", only = ["migrate", "MIGRATION*"]);
/// }
///
/// let command = qmp::commands::Migrate::new().with_uri("fd:target");
/// assert_eq!(command.resume, None);
/// ```
///
/// # Arguments
///
/// One names the schema:
///
/// | Argument | The schema |
/// |---|---|
/// | `"qapi/qapi-schema.json"` | A schema file or a [capture](manual::captures), relative to your `Cargo.toml`. `concat!` and `env!` work here |
/// | `["v1/api.json", "v2/api.json"]` | Versions of one schema, oldest first, merged into one |
/// | `qmp = "10.0"` | A bundled release of the monitor. Also `qga`, the guest agent, and `qsd`, the storage daemon |
/// | `qmp = "6.2"..="11.1"` | All the bundled releases in a range, merged into one |
///
/// The others are optional:
///
/// | Argument | Effect |
/// |---|---|
/// | `only = ["query-status", "job-*"]` | Just these commands, events and types, named as in the schema, and the types that they reach. It compiles far faster |
/// | `devices = ["virtio-blk-pci", "scsi-*"]` | Adds the module `devices`, with a [type for each](manual::devices) |
/// | `also = ["rhel.qapi"]` | Merges captures into a bundled release or range |
/// | `server` | Adds the module `server`, with a trait of handlers |
/// | `async_server` | The same, with a trait of async handlers too |
///
/// # What it generates
///
/// | Item | What it is |
/// |---|---|
/// | A struct or enum for each type | Named as in the schema. Structs have `new` for the required members and `with_*` for the rest |
/// | `blockdev_options::file`, ... | For each union, a module with a function that makes each branch |
/// | `commands::QueryStatus`, ... | A [`Command`]: its arguments |
/// | `events::DeviceDeleted`, ... | An [`Event`]: its data |
/// | `commands::AnyCommand`, `events::AnyEvent` | Enums of them all |
/// | The trait `Commands` | A method for each command, on every client |
///
/// A faulty schema is a compile error that gives the file, line and column.
///
/// A bundled binding has none of QEMU's documentation. To give it that on your machine, set
/// `QAPI_DOCS` to a QEMU source tree when you build.
#[macro_export]
macro_rules! qapi_schema {
    ($($arguments:tt)*) => {
        $crate::__expand! { crate = $crate, $($arguments)* }
    };
}

#[doc(hidden)]
pub use qapi_macros::qapi_schema as __expand;

qapi_macros::release_modules!();
