//! Devices and their properties, which no schema describes: they are known only from asking a
//! QEMU binary. The facts come from a capture, or from the bundled data that is made of captures.

mod choose;
mod read;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

pub(crate) use choose::{DeviceSources, add};
pub(crate) use read::{Contents, contents};

use crate::Release;
use crate::model::{Model, TypeRef};

/// The first line of the bundled device data.
pub const FORMAT_LINE: &str = "qapi-devices 1";

/// The members that every device has, and that no property may therefore be called.
pub const COMMON_MEMBERS: [&str; 3] = ["driver", "id", "bus"];

/// Devices by name.
pub type Devices = BTreeMap<String, Device>;

/// What one QEMU or several have said of a device.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Device {
    /// The kind of bus that it plugs into.
    pub bus: Option<String>,
    /// The architectures that it was seen on.
    pub targets: BTreeSet<String>,
    pub seen: Witnesses,
    /// For each property, each form that it has had and who had it so.
    pub properties: BTreeMap<String, BTreeMap<Form, Witnesses>>,
}

/// A property as one QEMU has it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Form {
    pub ty: TypeRef,
    pub default: Option<String>,
}

/// Where something was seen.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Witness {
    /// In the bundled capture of a release.
    Release(Release),
    /// In a user's capture of a release, by its path.
    File(Release, String),
}

pub type Witnesses = BTreeSet<Witness>;

impl Witness {
    fn release(&self) -> Release {
        match *self {
            Self::Release(release) | Self::File(release, _) => release,
        }
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Release(release) => release.fmt(f),
            Self::File(_, path) => f.write_str(path),
        }
    }
}

impl Device {
    /// Adds what another QEMU says of the same device.
    pub fn absorb(&mut self, other: Self) {
        self.bus = other.bus.or(self.bus.take());
        self.targets.extend(other.targets);
        self.seen.extend(other.seen);
        for (name, forms) in other.properties {
            let known = self.properties.entry(name).or_default();
            for (form, seen) in forms {
                known.entry(form).or_default().extend(seen);
            }
        }
    }

    /// Copies the types of its properties, and all that those reach, unless `target` has them.
    pub fn copy_types(&self, source: &Model, target: &mut Model) {
        let forms = self.properties.values().flat_map(BTreeMap::keys);
        copy_types(forms.map(|form| &form.ty), source, target);
    }
}

fn copy_types<'a>(types: impl Iterator<Item = &'a TypeRef>, source: &'a Model, target: &mut Model) {
    let mut pending = Vec::from_iter(types.filter_map(TypeRef::mentioned));
    while let Some(name) = pending.pop() {
        if let (Some(def), None) = (source.types.get(name), target.types.get(name)) {
            pending.extend(def.mentioned());
            target.types.insert(name.to_owned(), def.clone());
        }
    }
}

/// Whether text can be a word of the data. Such a word is also safe in Rust strings and in docs.
pub fn is_word(text: &str) -> bool {
    const LONGEST: usize = 128;
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.,:+[]".contains(&byte);
    (1..=LONGEST).contains(&text.len()) && text.bytes().all(is_plain)
}

/// Whether text can name a device or a property, which takes something to make a Rust name from.
pub fn is_name(text: &str) -> bool {
    is_word(text) && text.bytes().any(|byte| byte.is_ascii_alphanumeric())
}
