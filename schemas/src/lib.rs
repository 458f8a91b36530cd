//! The QMP, guest agent and storage daemon interface of each QEMU release, as data for
//! [`qapi-schema`](https://docs.rs/qapi-schema). The README gives the format and the source.

/// The text that `qapi import` writes and `qapi_compiler::Bundle` reads.
pub const INTERFACES: &str = include_str!("../interfaces.txt");

/// The devices of some of those releases, as `qapi import-devices` writes them.
pub const DEVICES: &str = include_str!("../devices.txt");
