//! Writes captures, and the bundled device data that is made of them.

use std::collections::BTreeSet;
use std::fmt::Write;

use qapi_compiler::Interface;
use qapi_compiler::capture::{FORMAT_LINE, LAST_LINE};
use qapi_compiler::devices::{self, Devices, Form};
use qapi_compiler::lines::Definition;
use qapi_compiler::lines::write::{Text, text};
use qapi_compiler::model::Model;
use qapi_schema::Version;

/// What a capture says of the QEMU as a whole.
pub(super) struct Heading {
    pub version: Version,
    pub interface: Interface,
    pub target: Option<String>,
}

pub(super) fn capture(heading: &Heading, model: &Model, devices: &Devices) -> String {
    let Heading {
        version,
        interface,
        target,
    } = heading;
    let (target, contents) = (list("target", target), contents(model, devices));
    format!("{FORMAT_LINE}\n\nqemu {version} {interface}{target}\n{contents}\n{LAST_LINE}\n")
}

/// `types` has the types of the properties.
pub(crate) fn device_data(types: &Model, devices: &Devices) -> String {
    format!("{}\n{}", devices::FORMAT_LINE, contents(types, devices))
}

fn contents(model: &Model, devices: &Devices) -> String {
    let mut lines = String::new();
    for definition in Definition::all_of(model) {
        let Text { name, kind, rest } = text(&definition);
        let _ = writeln!(lines, "\n{kind} {name}{rest}");
    }
    for (name, device) in devices {
        let (bus, targets) = (list("bus", &device.bus), list("targets", &device.targets));
        let seen = list("seen", &device.seen);
        let _ = writeln!(lines, "\ndevice {name}{bus}{targets}{seen}");
        for (name, forms) in &device.properties {
            let oldest_first = BTreeSet::from_iter(forms.iter().map(|(form, seen)| (seen, form)));
            for (seen, Form { ty, default }) in oldest_first {
                let seen = list("seen", seen.iter().filter(|_| *seen != device.seen));
                let _ = writeln!(lines, "  {name} {ty}{}{seen}", list("default", default));
            }
        }
    }
    lines
}

/// ` key=a,b`, or nothing without any values.
fn list(key: &str, values: impl IntoIterator<Item = impl ToString>) -> String {
    let values = Vec::from_iter(values.into_iter().map(|value| value.to_string()));
    if values.is_empty() {
        return String::new();
    }
    format!(" {key}={}", values.join(","))
}
