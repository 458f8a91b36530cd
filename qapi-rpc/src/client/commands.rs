//! The few commands that the clients need themselves, whatever the user's binding holds.

use std::fmt;

use base64::Engine as _;
use base64::display::Base64Display;
use base64::engine::general_purpose::STANDARD;
use qapi_core::{Command, Empty};
use serde::de::{self, Deserialize, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde::ser::{Serialize, SerializeMap, Serializer};

/// Defines a command. A member after `?` is an `Option`, left out when it is `None`.
macro_rules! command {
    ($name:literal, $type:ident $(<$life:lifetime>)? {
        $($field:ident = $key:literal: $kind:ty,)*
        $(? $optional:ident = $optional_key:literal: $optional_kind:ty,)*
    } -> $returns:ty) => {
        pub(super) struct $type $(<$life>)? {
            $(pub(super) $field: $kind,)*
            $(pub(super) $optional: Option<$optional_kind>,)*
        }

        impl $(<$life>)? Serialize for $type $(<$life>)? {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                #[allow(unused_mut, reason = "some commands have no arguments")]
                let mut members = serializer.serialize_map(None)?;
                $(members.serialize_entry($key, &self.$field)?;)*
                $(if let Some(value) = &self.$optional {
                    members.serialize_entry($optional_key, value)?;
                })*
                members.end()
            }
        }

        impl $(<$life>)? Command for $type $(<$life>)? {
            const NAME: &'static str = $name;
            type Returns = $returns;
        }
    };
}

/// Defines a returned object, in the notation of `command`. Other members are skipped.
macro_rules! returned {
    ($type:ident {
        $($field:ident = $key:literal: $kind:ty,)*
        $(? $optional:ident = $optional_key:literal: $optional_kind:ty,)*
    }) => {
        pub(super) struct $type {
            $(pub(super) $field: $kind,)*
            $(pub(super) $optional: Option<$optional_kind>,)*
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                struct Members;

                impl<'de> Visitor<'de> for Members {
                    type Value = $type;

                    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                        f.write_str("an object")
                    }

                    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<$type, A::Error> {
                        $(let mut $field = None;)*
                        $(let mut $optional = None;)*
                        while let Some(key) = map.next_key::<String>()? {
                            match key.as_str() {
                                $($key => $field = Some(map.next_value()?),)*
                                $($optional_key => $optional = Some(map.next_value()?),)*
                                _ => drop(map.next_value::<IgnoredAny>()?),
                            }
                        }
                        Ok($type {
                            $($field: $field.ok_or_else(|| de::Error::missing_field($key))?,)*
                            $($optional,)*
                        })
                    }
                }

                deserializer.deserialize_map(Members)
            }
        }
    };
}

command!("qmp_capabilities", QmpCapabilities {
    ? enable = "enable": [&'static str; 1],
} -> Empty);

command!("query-qmp-schema", QueryQmpSchema {} -> Vec<SchemaInfo>);
returned!(SchemaInfo {
    name = "name": String,
    meta_type = "meta-type": String,
});

command!("guest-info", GuestInfo {} -> AgentInfo);
returned!(AgentInfo {
    commands = "supported_commands": Vec<AgentCommand>,
});
returned!(AgentCommand {
    name = "name": String,
    enabled = "enabled": bool,
});

command!("guest-exec", GuestExec<'a> {
    path = "path": &'a str,
    arguments = "arg": &'a [String],
    capture_output = "capture-output": bool,
    ? environment = "env": &'a [String],
    ? input = "input-data": Base64<&'a [u8]>,
} -> Started);
returned!(Started {
    pid = "pid": i64,
});

command!("guest-exec-status", GuestExecStatus {
    pid = "pid": i64,
} -> ExecStatus);
returned!(ExecStatus {
    exited = "exited": bool,
    ? code = "exitcode": i64,
    ? signal = "signal": i64,
    ? stdout = "out-data": Base64<Vec<u8>>,
    ? stderr = "err-data": Base64<Vec<u8>>,
    ? stdout_truncated = "out-truncated": bool,
    ? stderr_truncated = "err-truncated": bool,
});

command!("guest-file-open", GuestFileOpen<'a> {
    path = "path": &'a str,
    mode = "mode": &'a str,
} -> i64);

command!("guest-file-close", GuestFileClose {
    handle = "handle": i64,
} -> Empty);

command!("guest-file-read", GuestFileRead {
    handle = "handle": i64,
    count = "count": usize,
} -> Chunk);
returned!(Chunk {
    bytes = "buf-b64": Base64<Vec<u8>>,
    eof = "eof": bool,
});

command!("guest-file-write", GuestFileWrite<'a> {
    handle = "handle": i64,
    bytes = "buf-b64": Base64<&'a [u8]>,
} -> Written);
returned!(Written {
    count = "count": usize,
});

/// Bytes that travel as padded base64. The agent silently drops the tail of unpadded input.
#[derive(Default)]
pub(super) struct Base64<T>(pub(super) T);

impl Serialize for Base64<&[u8]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&Base64Display::new(self.0, &STANDARD))
    }
}

impl<'de> Deserialize<'de> for Base64<Vec<u8>> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let decoded = STANDARD.decode(String::deserialize(deserializer)?);
        let invalid = |error| de::Error::custom(format_args!("invalid base64: {error}"));
        decoded.map(Self).map_err(invalid)
    }
}
