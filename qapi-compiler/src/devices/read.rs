//! Reads the blocks of devices, and the definitions that lie among them.

use std::collections::BTreeSet;

use super::{COMMON_MEMBERS, Device, Devices, FORMAT_LINE, Form, Witness, Witnesses};
use crate::error::{Error, Fault};
use crate::lines::words::{self, Read, unexpected};
use crate::lines::{self, Block, Damage, Place};
use crate::model::{Location, Model};

/// What a capture holds below its heading, as does the bundled device data.
pub(crate) struct Contents {
    /// With the rest, the types that properties have.
    pub model: Model,
    pub devices: Devices,
}

/// Reads definitions and devices. A device that does not say where it was seen is like `usual` in
/// that. Properties are read only for the devices that are `wanted`.
pub(crate) fn contents(
    blocks: &[Block<'_>],
    usual: &Device,
    wanted: &dyn Fn(&str) -> bool,
    origin: &dyn Fn(Place) -> Option<Location>,
) -> Result<Contents, Damage> {
    let (mut model, mut devices) = (Model::default(), Devices::new());
    let (device_blocks, definitions): (Vec<_>, Vec<_>) =
        blocks.iter().partition(|block| block.kind == "device");
    for block in definitions {
        let definition = lines::definition(block, block.head(), origin)?;
        block.at.blame(definition.add_to(&mut model))?;
    }
    for block in device_blocks {
        let mut device = block.at.blame(heading(block, usual))?;
        if wanted(block.name) {
            for (at, words) in block.body() {
                at.blame(add_property(&mut device, words, &model))?;
            }
        }
        if devices.insert(block.name.to_owned(), device).is_some() {
            return block
                .at
                .blame(Err("this device is listed twice".to_owned()));
        }
    }
    Ok(Contents { model, devices })
}

/// Reads the bundled device data, with the properties of those devices that are `wanted`.
pub(super) fn bundled(text: &str, wanted: &dyn Fn(&str) -> bool) -> Result<Contents, Error> {
    let blocks = lines::blocks(text);
    let read = match text.lines().next().unwrap_or_default() {
        FORMAT_LINE => contents(&blocks[1..], &Device::default(), wanted, &|_| None),
        other => blocks[0].at.blame(unexpected(other)),
    };
    read.map_err(|Damage { at, why }| {
        let message = format!("line {} of the device data: {why}", at.line_number);
        Fault::new(None, message, "`qapi import-devices` writes this data").into()
    })
}

fn word(text: &str) -> Read<String> {
    if super::is_word(text) {
        Ok(text.to_owned())
    } else {
        unexpected(text)
    }
}

fn witnesses(list: &str) -> Read<Witnesses> {
    let witness = |release| words::release(release).map(Witness::Release);
    list.split(',').map(witness).collect()
}

fn heading(block: &Block<'_>, usual: &Device) -> Read<Device> {
    if !super::is_name(block.name) {
        return unexpected(block.name);
    }
    let mut device = usual.clone();
    for text in block.head() {
        match text.split_once('=') {
            Some(("bus", bus)) => device.bus = Some(word(bus)?),
            Some(("seen", list)) if usual.seen.is_empty() => device.seen = witnesses(list)?,
            Some(("targets", list)) if usual.seen.is_empty() => {
                device.targets = list.split(',').map(word).collect::<Read<BTreeSet<_>>>()?;
            }
            _ => return unexpected(text),
        }
    }
    Ok(device)
}

fn add_property<'a>(
    device: &mut Device,
    mut words: impl Iterator<Item = &'a str>,
    model: &Model,
) -> Read<()> {
    let name = words.next().unwrap_or_default();
    if !super::is_name(name) || COMMON_MEMBERS.contains(&name) {
        return unexpected(name);
    }
    let ty = words::type_ref(words.next().unwrap_or_default())?;
    if let Some(missing) = ty
        .mentioned()
        .filter(|name| !model.types.contains_key(*name))
    {
        return Err(format!("the type '{missing}' is missing"));
    }
    let (mut default, mut seen) = (None, device.seen.clone());
    for text in words {
        match text.split_once('=') {
            Some(("default", value)) => default = Some(word(value)?),
            Some(("seen", list)) if witnesses(list)?.is_subset(&seen) => seen = witnesses(list)?,
            _ => return unexpected(text),
        }
    }
    let forms = device.properties.entry(name.to_owned()).or_default();
    if forms.values().any(|other| !other.is_disjoint(&seen)) {
        return Err(format!("the property '{name}' is listed twice"));
    }
    forms.insert(Form { ty, default }, seen);
    Ok(())
}
