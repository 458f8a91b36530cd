//! Which syntax each option of each QEMU takes.

use std::fmt;
use std::os::fd::RawFd;

use qapi_core::Release;

use super::key_value::Style;

/// The id of the character device that carries a `Vm`'s monitor.
const MONITOR_ID: &str = "qapi-vm-monitor";

/// What a program says that it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Binary {
    pub(super) is_storage_daemon: bool,
    /// `None` if it does not say, as a wrapper such as `numactl` does not. It then counts as new.
    release: Option<Release>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Syntax {
    Json,
    /// JSON in which no member can be a list or an object.
    FlatJson,
    KeyValue(Style),
    /// The option takes no typed value before this release.
    Lacking(Release),
}

impl Binary {
    /// Reads what `--version` printed, such as `QEMU emulator version 10.0.2 (Debian)`.
    pub(crate) fn from_banner(banner: &str) -> Self {
        let release_after = |prefix| {
            let (_, version) = banner.split_once(prefix)?;
            let mut numbers = version.split(|letter: char| !letter.is_ascii_digit());
            let mut number = || numbers.next()?.parse().ok();
            Some(Release::new(number()?, number()?))
        };
        let daemon = release_after("qemu-storage-daemon version ");
        Self {
            is_storage_daemon: daemon.is_some(),
            release: daemon.or_else(|| release_after("QEMU emulator version ")),
        }
    }

    /// The arguments that put a QMP monitor on an inherited socket.
    pub(crate) fn monitor_arguments(self, socket: RawFd) -> [String; 4] {
        let chardev = format!("socket,id={MONITOR_ID},fd={socket}");
        let (option, monitor) = if self.is_storage_daemon {
            ("--monitor", format!("chardev={MONITOR_ID}"))
        } else {
            // QEMU 11.1 warns about `-mon`.
            ("-qmp", format!("chardev:{MONITOR_ID}"))
        };
        ["--chardev".into(), chardev, option.into(), monitor]
    }

    /// The best syntax for an option, which is named without its dashes.
    pub(super) fn syntax(self, option: &str) -> Syntax {
        use Syntax::{FlatJson, Json, KeyValue, Lacking};
        let has = |major, minor| {
            self.release
                .is_none_or(|release| release >= Release::new(major, minor))
        };
        match option {
            "blockdev" | "audiodev" | "display" => Json,
            "export" | "nbd-server" | "monitor" if self.is_storage_daemon => Json,
            "object" | "compat" if has(6, 0) => Json,
            "object" if self.is_storage_daemon => KeyValue(Style::Dotted),
            "compat" => Lacking(Release::new(6, 0)),
            "device" if has(8, 2) => Json,
            // QEMU 6.2 takes JSON too, but then cannot unplug the device.
            "device" if has(7, 0) => FlatJson,
            "netdev" if has(7, 2) => Json,
            "incoming" if has(10, 0) => Json,
            "incoming" => Lacking(Release::new(10, 0)),
            "machine" | "M" if has(6, 1) => KeyValue(Style::Dotted),
            "drive" | "audio" => KeyValue(Style::Dotted),
            "object" | "netdev" | "nic" | "numa" => KeyValue(Style::FlatWithLists),
            _ => KeyValue(Style::Flat),
        }
    }
}

impl fmt::Display for Binary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.release {
            Some(release) => write!(f, "QEMU {release}"),
            None => f.write_str("QEMU"),
        }
    }
}
