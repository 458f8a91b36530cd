//! The replies that the clients need to read themselves, whatever the user's binding holds.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use qapi_core::__private::{Input, Members, Object, View, Wire, deserialize};
use serde::{Deserialize, Deserializer};

/// An entry of `query-qmp-schema`.
#[derive(Debug)]
pub(super) struct SchemaInfo {
    pub(super) name: String,
    pub(super) meta_type: String,
}

impl Object for SchemaInfo {
    fn read(members: &mut Members<'_>) -> Self {
        Self {
            name: members.required("name"),
            meta_type: members.required("meta-type"),
        }
    }
}

/// From `guest-info`.
#[derive(Debug)]
pub(super) struct AgentInfo {
    pub(super) version: Option<String>,
    pub(super) commands: Vec<AgentCommand>,
}

impl Object for AgentInfo {
    fn read(members: &mut Members<'_>) -> Self {
        Self {
            version: members.optional("version"),
            commands: members.required("supported_commands"),
        }
    }
}

#[derive(Debug)]
pub(super) struct AgentCommand {
    pub(super) name: String,
    pub(super) enabled: bool,
}

impl Object for AgentCommand {
    fn read(members: &mut Members<'_>) -> Self {
        Self {
            name: members.required("name"),
            enabled: members.required("enabled"),
        }
    }
}

/// From `guest-exec`.
#[derive(Debug)]
pub(super) struct Started {
    pub(super) pid: i64,
}

impl Object for Started {
    fn read(members: &mut Members<'_>) -> Self {
        let pid = members.required("pid");
        Self { pid }
    }
}

/// From `guest-exec-status`.
#[derive(Debug)]
pub(super) struct ExecStatus {
    pub(super) exited: bool,
    pub(super) code: Option<i64>,
    pub(super) signal: Option<i64>,
    pub(super) stdout: Captured,
    pub(super) stderr: Captured,
}

/// One of a program's output streams.
#[derive(Debug)]
pub(super) struct Captured {
    pub(super) bytes: Vec<u8>,
    pub(super) truncated: Option<bool>,
}

impl Object for ExecStatus {
    fn read(members: &mut Members<'_>) -> Self {
        let mut captured = |data, truncated| Captured {
            bytes: members.optional::<Base64>(data).unwrap_or_default().0,
            truncated: members.optional(truncated),
        };
        Self {
            stdout: captured("out-data", "out-truncated"),
            stderr: captured("err-data", "err-truncated"),
            exited: members.required("exited"),
            code: members.optional("exitcode"),
            signal: members.optional("signal"),
        }
    }
}

/// From `guest-file-read`.
#[derive(Debug)]
pub(super) struct Chunk {
    pub(super) bytes: Vec<u8>,
    pub(super) eof: bool,
}

impl Object for Chunk {
    fn read(members: &mut Members<'_>) -> Self {
        Self {
            bytes: members.required::<Base64>("buf-b64").0,
            eof: members.required("eof"),
        }
    }
}

/// From `guest-file-write`.
#[derive(Debug)]
pub(super) struct Written {
    pub(super) count: u64,
}

impl Object for Written {
    fn read(members: &mut Members<'_>) -> Self {
        let count = members.required("count");
        Self { count }
    }
}

macro_rules! deserialize_as_object {
    ($($type:ty),*) => {$(
        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserialize(deserializer)
            }
        }
    )*};
}

deserialize_as_object!(SchemaInfo, AgentInfo, Started, ExecStatus, Chunk, Written);

/// Padded, since the agent silently drops the tail of unpadded input.
pub(super) fn to_base64(bytes: &[u8]) -> String {
    STANDARD.encode(bytes)
}

#[derive(Debug, Default)]
struct Base64(Vec<u8>);

impl Wire for Base64 {
    fn decode(input: Input<'_>) -> Self {
        Self(STANDARD.decode(input.string()).unwrap_or_else(|_| {
            input.refuse("valid base64");
            Vec::new()
        }))
    }

    /// It is only ever read.
    fn view(&self) -> View<'_> {
        View::Absent
    }
}
