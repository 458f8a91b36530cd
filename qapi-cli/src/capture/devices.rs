//! Asks a QEMU for the devices that a user can create, and for their properties.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use qapi_compiler::devices::{self, Device, Devices, Witnesses};
use qapi_compiler::model::Model;
use qapi_schema::blocking::Client;
use qapi_schema::{Error, ErrorClass};

use super::progress::Progress;
use super::properties::settable;
use super::qemu::Qemu;
use crate::qmp::{Commands as _, ObjectPropertyInfo, commands};

/// Each device but CPUs. `reference` has the types that properties may name.
pub(super) fn list(qemu: &mut Qemu, reference: &Model) -> Result<Devices> {
    let all = types(qemu.client(), "device")?;
    let mut creatable = creatable(qemu.client(), &all)?;
    let cpus = types(qemu.client(), "cpu")?;
    creatable.retain(|name, _| !cpus.contains(name));

    let mut devices = Devices::new();
    let mut progress = Progress::new("devices", creatable.len());
    for (name, bus) in creatable {
        let listed = if !devices::is_name(&name) {
            Err("a capture cannot hold its name".to_owned())
        } else if let Some(part) = missing_part(&name, &all).filter(|_| qemu.is_borrowed()) {
            Err(format!(
                "{part} is not installed, so asking would make QEMU exit"
            ))
        } else {
            properties(qemu, &name)?
        };
        match listed {
            Ok(listed) => {
                let device = device(&name, bus, &listed, reference, &mut progress);
                devices.insert(name, device);
            }
            Err(why) => progress.note(&format!("skipped {}: {why}", name.escape_debug())),
        }
        progress.advance();
    }
    Ok(devices)
}

/// The names of the concrete types that derive from `parent`.
fn types(qemu: &Client, parent: &str) -> Result<BTreeSet<String>> {
    let types = qemu.execute(commands::QomListTypes::new().with_implements(parent))?;
    Ok(types.into_iter().map(|info| info.name).collect())
}

/// The devices that a user can create, each with its kind of bus. Only the human monitor tells.
fn creatable(qemu: &Client, all: &BTreeSet<String>) -> Result<BTreeMap<String, Option<String>>> {
    match qemu.human_monitor_command("info qdm") {
        Ok(text) => Ok(text.lines().filter_map(creatable_on_line).collect()),
        Err(Error::Command { error, .. }) if error.class == ErrorClass::CommandNotFound => {
            super::say("this QEMU has no human monitor, so its internal devices are listed too");
            Ok(all.iter().map(|name| (name.clone(), None)).collect())
        }
        Err(error) => Err(error.into()),
    }
}

/// Reads `name "e1000", bus PCI, desc "Intel Gigabit Ethernet"`, unless it ends in `, no-user`.
fn creatable_on_line(line: &str) -> Option<(String, Option<String>)> {
    let (name, rest) = line.trim_end().strip_prefix("name \"")?.split_once('"')?;
    let bus = rest
        .strip_prefix(", bus ")
        .and_then(|it| it.split(',').next());
    let bus = bus.filter(|bus| devices::is_word(bus)).map(str::to_owned);
    (!rest.ends_with(", no-user")).then(|| (name.to_owned(), bus))
}

/// The type that a virtio graphics card is built around, if this QEMU lacks it.
///
/// QEMU lists a device's properties by making one, and exits if a part is missing. Its own tests
/// rule that out in a whole build, but these cards and their parts are separate modules, which a
/// distribution can put in separate packages.
fn missing_part(name: &str, all: &BTreeSet<String>) -> Option<String> {
    let on_bus = || name.strip_suffix("-pci").or(name.strip_suffix("-ccw"));
    let flavour =
        (name.strip_prefix("virtio-vga")).or_else(|| on_bus()?.strip_prefix("virtio-gpu"));
    let part = match name {
        "vhost-user-vga" | "vhost-user-gpu-pci" => "vhost-user-gpu".to_owned(),
        _ => format!("virtio-gpu{}-device", flavour?),
    };
    (!all.contains(&part)).then_some(part)
}

/// The inner error is why this one device is skipped.
fn properties(qemu: &mut Qemu, name: &str) -> Result<Result<Vec<ObjectPropertyInfo>, String>> {
    let why = match qemu.client().device_list_properties(name) {
        Ok(listed) => return Ok(Ok(listed)),
        Err(Error::Command { error, .. }) => return Ok(Err(error.to_string())),
        Err(error) if qemu.is_borrowed() => {
            return Err(error).with_context(|| format!("cannot list the properties of {name}"));
        }
        Err(_) if qemu.client().is_closed() => "QEMU exits when it is asked about it".to_owned(),
        Err(error) => error.to_string(),
    };
    qemu.restart()?;
    Ok(Err(why))
}

fn device(
    name: &str,
    bus: Option<String>,
    listed: &[ObjectPropertyInfo],
    reference: &Model,
    progress: &mut Progress,
) -> Device {
    let mut properties = BTreeMap::new();
    for property in listed {
        let Some(form) = settable(property, listed, reference) else {
            continue;
        };
        if devices::is_name(&property.name) {
            properties.insert(property.name.clone(), [(form, Witnesses::new())].into());
        } else {
            let property = &property.name;
            progress.note(&format!(
                "skipped {property:?} of {name}: a capture cannot hold its name"
            ));
        }
    }
    Device {
        bus,
        properties,
        ..Device::default()
    }
}
