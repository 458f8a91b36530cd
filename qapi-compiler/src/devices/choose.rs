//! `devices = [...]`: picks the devices of a binding, and settles the one type of each property.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::rc::Rc;

use super::{Contents, Device, Devices, Form, Witness, Witnesses, read};
use crate::Release;
use crate::capture::Capture;
use crate::check::check;
use crate::error::{Error, Fault, Faults, nearest};
use crate::gather::Gather;
use crate::model::{self, Builtin, Member, Meta, Model, TypeRef};
use crate::pairing::{Likeness, Side, widest_integer};
use crate::select::matches;

/// Where a binding's devices can come from.
#[derive(Debug, Clone)]
pub(crate) struct DeviceSources {
    /// The range of a bundled binding of the monitor.
    pub bundled: Option<RangeInclusive<Release>>,
    pub captures: Vec<Rc<Capture>>,
}

/// Adds the devices that `patterns` match to `model`, with the types that they need and it lacks.
pub(crate) fn add(
    model: &mut Model,
    patterns: &[String],
    sources: &DeviceSources,
    bundled_devices: &str,
) -> Result<(), Error> {
    let is_wanted = |name: &str| patterns.iter().any(|pattern| matches(pattern, name));
    let mut catalog = match &sources.bundled {
        Some(range) => Catalog::of_range(read::bundled(bundled_devices, &is_wanted)?, range),
        None => Catalog::default(),
    };
    for capture in sources.captures.iter().rev() {
        catalog.add(capture);
    }
    let mut faults = Faults::default();
    for pattern in patterns {
        if !catalog.available().any(|(name, _)| matches(pattern, name)) {
            faults.push_with(|| catalog.no_match(pattern));
        }
    }
    faults.check()?;

    let wanted = catalog.available().filter(|(name, _)| is_wanted(name));
    let devices = Vec::from_iter(wanted.map(|(name, device)| catalog.device(name, device)));
    let members = devices.iter().flat_map(|device| &device.members);
    super::copy_types(members.map(|member| &member.ty), &catalog.types, model);
    model.devices = devices;
    if sources.captures.is_empty() {
        return Ok(());
    }
    // A capture can use a name for another type than the other sources do.
    check(model)
}

/// All that a binding's sources say of devices.
#[derive(Default)]
struct Catalog {
    devices: Devices,
    /// The types of their properties.
    types: Model,
    /// Whose devices and properties the binding takes. The others only add to the docs.
    counted: Witnesses,
}

impl Catalog {
    /// The bundled data as a binding of `range` sees it.
    ///
    /// Few releases are captured, and a property that is first seen in one of them came at some
    /// time after the one before. So the captured release on either side of the range counts too.
    fn of_range(contents: Contents, range: &RangeInclusive<Release>) -> Self {
        let seen = contents.devices.values().flat_map(|device| &device.seen);
        let captured: BTreeSet<_> = seen.map(Witness::release).gather();
        let before = captured.iter().rfind(|&release| release < range.start());
        let after = captured.iter().find(|&release| release > range.end());
        let within = captured.iter().filter(|release| range.contains(release));
        let counted = within.chain(before).chain(after).copied();
        Self {
            counted: counted.map(Witness::Release).gather(),
            devices: contents.devices,
            types: contents.model,
        }
    }

    fn add(&mut self, capture: &Capture) {
        for (name, device) in &capture.devices {
            device.copy_types(&capture.model, &mut self.types);
            self.counted.extend(device.seen.iter().cloned());
            let known = self.devices.entry(name.clone()).or_default();
            known.absorb(device.clone());
        }
    }

    fn counts(&self, seen: &Witnesses) -> bool {
        !seen.is_disjoint(&self.counted)
    }

    fn available(&self) -> impl Iterator<Item = (&str, &Device)> + Clone {
        let all = self.devices.iter().map(|(name, it)| (name.as_str(), it));
        all.filter(|(_, device)| self.counts(&device.seen))
    }

    fn no_match(&self, pattern: &str) -> Fault {
        let names = self.available().map(|(name, _)| name);
        let elsewhere = self.devices.iter().find(|(name, _)| matches(pattern, name));
        let help = if self.counted.is_empty() {
            "only `qmp = ...` and captures of an emulator have devices".to_owned()
        } else if let Some((name, device)) = elsewhere {
            let (seen, counted) = (listed(&device.seen), listed(&self.counted));
            format!("{name:?} was seen in {seen}, and this binding has the devices of {counted}")
        } else {
            // An alias such as `virtio-blk` is the start of the name that it stands for.
            let stem = pattern.replace('*', "");
            let longer = Vec::from_iter(names.clone().filter(|it| it.starts_with(&stem)).take(5));
            match nearest(&stem, names) {
                _ if !longer.is_empty() => format!("names that start so: {}", listed(longer)),
                Some((name, true)) => format!("the nearest name is {name:?}"),
                _ => "`-device help` lists the names that a QEMU has".to_owned(),
            }
        };
        let message = format!("{pattern:?} in `devices` matches no device");
        Fault::new(None, message, help).blaming(pattern)
    }

    fn device(&self, driver: &str, device: &Device) -> model::Device {
        let text = TypeRef::Builtin(Builtin::Str);
        let mut members = vec![
            member("id", text.clone(), ID_DOC.to_owned()),
            member("bus", text, BUS_DOC.to_owned()),
        ];
        for (name, forms) in &device.properties {
            if let Some(ty) = self.common_type(forms) {
                members.push(member(name, ty, property_doc(name, forms)));
            }
        }
        model::Device {
            driver: driver.to_owned(),
            meta: documented(device_doc(driver, device)),
            members,
        }
    }

    /// The type that holds what a property takes in each QEMU that counts, if any of those has it.
    fn common_type(&self, forms: &BTreeMap<Form, Witnesses>) -> Option<TypeRef> {
        let mut counted = Vec::from_iter(forms.iter().filter(|(_, seen)| self.counts(seen)));
        counted.sort_by_key(|(_, seen)| std::cmp::Reverse(seen.iter().map(Witness::release).max()));
        let types = Vec::from_iter(counted.into_iter().map(|(form, _)| &form.ty));
        let newest = *types.first()?;
        let nothing = Side::empty(0, &self.types);
        let sides = Vec::from_iter(types.iter().map(|ty| nothing.with_type(ty)));
        Some(match Likeness::of(&sides) {
            _ if types.iter().all(|&ty| ty == newest) => newest.clone(),
            Likeness::Integers => TypeRef::Builtin(widest_integer(&sides)),
            // A generated enum holds any string.
            Likeness::Enums | Likeness::Strings => types
                .into_iter()
                .find(|ty| ty.mentioned().is_some())?
                .clone(),
            _ => TypeRef::Builtin(Builtin::Any),
        })
    }
}

const ID_DOC: &str = "The name by which other commands refer to the device.";
const BUS_DOC: &str = "The bus to plug it into. Without one, QEMU takes the first that fits.";

fn documented(doc: String) -> Meta {
    Meta {
        doc,
        ..Meta::default()
    }
}

fn member(name: &str, ty: TypeRef, doc: String) -> Member {
    Member {
        name: name.to_owned(),
        ty,
        optional: true,
        meta: documented(doc),
    }
}

fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", ")
}

/// Like every [`Meta::doc`], this is in the markup of schemas.
fn device_doc(driver: &str, device: &Device) -> String {
    let mut doc = format!("The device ``{driver}``. As a command, it is plugged in.");
    if let Some(bus) = &device.bus {
        doc += &format!("\n\nKind of bus: ``{bus}``.");
    }
    doc += &format!("\n\nSeen in {}", listed(&device.seen));
    if !device.targets.is_empty() {
        let targets = device.targets.iter().map(|target| format!("``{target}``"));
        doc += &format!(", on {}", listed(targets));
    }
    doc + "."
}

fn property_doc(name: &str, forms: &BTreeMap<Form, Witnesses>) -> String {
    let mut defaults = BTreeMap::<_, BTreeSet<_>>::new();
    for (form, seen) in forms {
        defaults.entry(&form.default).or_default().extend(seen);
    }
    let oldest_first: BTreeSet<_> = defaults
        .iter()
        .map(|(default, seen)| (seen, default))
        .gather();
    let each = oldest_first.into_iter().map(|(seen, default)| {
        let value = default
            .as_ref()
            .map_or("none given".to_owned(), |it| format!("``{it}``"));
        match defaults.len() {
            1 => value,
            _ => format!("{value} in {}", listed(seen)),
        }
    });
    let seen: BTreeSet<_> = forms.values().flatten().gather();
    format!(
        "The property ``{name}``.\n\nDefault: {}.\n\nSeen in {}.",
        Vec::from_iter(each).join("; "),
        listed(seen)
    )
}
