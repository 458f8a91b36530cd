//! The parts of a message that QMP itself defines, whatever the schema.

use std::fmt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::Version;
use crate::codec::{Input, Members, Object, Output, View, Wire, enum_name, serde_by_wire};

/// What a QMP server says first: the value of the `QMP` member.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Greeting {
    /// The peer's version of QEMU, or 0.0.0 if it names none.
    pub version: Version,
    /// Free text from whoever built the peer, such as a distribution's package version.
    pub package: String,
    /// What the client may turn on. QEMU has one: `oob`.
    pub capabilities: Vec<String>,
}

impl Greeting {
    /// A greeting with this version, no package text and no capabilities.
    pub fn new(version: Version) -> Self {
        Self {
            version,
            ..Self::default()
        }
    }
}

/// The greeting's `version` member.
#[derive(Debug, Default)]
struct VersionInfo {
    qemu: Version,
    package: String,
}

impl Object for VersionInfo {
    fn read(members: &mut Members<'_>) -> Self {
        Self {
            // Other servers of QMP put their own name here, and their version says nothing of QEMU.
            qemu: members.optional("qemu").unwrap_or_default(),
            package: members.optional("package").unwrap_or_default(),
        }
    }

    fn write(&self, output: &mut dyn Output) {
        output.members(&[("qemu", &self.qemu), ("package", &self.package)]);
    }
}

impl Object for Greeting {
    fn read(members: &mut Members<'_>) -> Self {
        let VersionInfo { qemu, package } = members.optional("version").unwrap_or_default();
        Self {
            version: qemu,
            package,
            capabilities: members.optional("capabilities").unwrap_or_default(),
        }
    }

    fn write(&self, output: &mut dyn Output) {
        let version = VersionInfo {
            qemu: self.version,
            package: self.package.clone(),
        };
        output.members(&[("version", &version), ("capabilities", &self.capabilities)]);
    }
}

/// When an event happened, by the peer's clock. Both fields are -1 if the peer could not tell.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp {
    /// Seconds since the Unix epoch.
    pub seconds: i64,
    /// Microseconds within that second.
    pub microseconds: i64,
}

impl Timestamp {
    /// The same moment as a [`SystemTime`], unless a field is negative or too large.
    pub fn to_system_time(self) -> Option<SystemTime> {
        let seconds = Duration::from_secs(self.seconds.try_into().ok()?);
        let fraction = Duration::from_micros(self.microseconds.try_into().ok()?);
        UNIX_EPOCH.checked_add(seconds.checked_add(fraction)?)
    }
}

impl From<SystemTime> for Timestamp {
    fn from(time: SystemTime) -> Self {
        let since_epoch = time.duration_since(UNIX_EPOCH).ok();
        let known = since_epoch.and_then(|elapsed| {
            Some((
                elapsed.as_secs().try_into().ok()?,
                elapsed.subsec_micros().into(),
            ))
        });
        let (seconds, microseconds) = known.unwrap_or((-1, -1));
        Self {
            seconds,
            microseconds,
        }
    }
}

impl Object for Timestamp {
    fn read(members: &mut Members<'_>) -> Self {
        Self {
            seconds: members.required("seconds"),
            microseconds: members.required("microseconds"),
        }
    }

    fn write(&self, output: &mut dyn Output) {
        output.members(&[
            ("seconds", &self.seconds),
            ("microseconds", &self.microseconds),
        ]);
    }
}

/// The kind of a [`CommandError`].
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorClass {
    /// Nearly every failure.
    GenericError,
    /// The peer lacks the command, has it disabled, or is not ready for it.
    CommandNotFound,
    /// The device has not been activated.
    DeviceNotActive,
    /// There is no such device.
    DeviceNotFound,
    /// KVM lacks a capability that the command needs.
    KvmMissingCap,
    /// Any other class.
    Unrecognized(String),
}

impl ErrorClass {
    const VALUES: &[(&str, Self)] = &[
        ("GenericError", Self::GenericError),
        ("CommandNotFound", Self::CommandNotFound),
        ("DeviceNotActive", Self::DeviceNotActive),
        ("DeviceNotFound", Self::DeviceNotFound),
        ("KVMMissingCap", Self::KvmMissingCap),
    ];

    /// The name on the wire.
    pub fn as_str(&self) -> &str {
        match self {
            Self::Unrecognized(name) => name,
            known => enum_name(known, Self::VALUES),
        }
    }
}

impl fmt::Display for ErrorClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Wire for ErrorClass {
    fn decode(input: Input<'_>) -> Self {
        input.enumeration(Self::VALUES, Self::Unrecognized)
    }

    fn view(&self) -> View<'_> {
        View::Str(self.as_str())
    }
}

/// A peer's refusal of a command: the value of the `error` member.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct CommandError {
    /// The kind of failure.
    pub class: ErrorClass,
    /// Text for people. Its wording changes between releases, so never match on it.
    pub desc: String,
}

impl CommandError {
    /// An error of any class.
    pub fn new(class: ErrorClass, desc: impl Into<String>) -> Self {
        let desc = desc.into();
        Self { class, desc }
    }

    /// An error of the class [`ErrorClass::GenericError`].
    pub fn generic(desc: impl Into<String>) -> Self {
        Self::new(ErrorClass::GenericError, desc)
    }
}

impl fmt::Display for CommandError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.class, self.desc)
    }
}

impl std::error::Error for CommandError {}

impl Object for CommandError {
    fn read(members: &mut Members<'_>) -> Self {
        Self {
            class: members.required("class"),
            desc: members.required("desc"),
        }
    }

    fn write(&self, output: &mut dyn Output) {
        output.members(&[("class", &self.class), ("desc", &self.desc)]);
    }
}

serde_by_wire!(Greeting, Timestamp, ErrorClass, CommandError);
