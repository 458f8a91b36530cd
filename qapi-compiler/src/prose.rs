//! Lends a bundled binding the doc comments of a QEMU source tree on the user's machine.
//!
//! The bundled data has no prose, since that is QEMU's and under its licence. The tree may be of
//! any release, so its types are found by name, or by position where QEMU has renamed them.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use crate::error::{Error, Fault};
use crate::model::{EnumValue, Member, Meta, Model, Object, Payload, Shape};
use crate::pairing::{Side, walk};
use crate::{Interface, Schema};

/// The environment variable that names the tree.
pub const DOCS_VARIABLE: &str = "QAPI_DOCS";

impl Schema {
    /// For the macro and `qapi expand`: takes docs from the tree that [`DOCS_VARIABLE`] names, if
    /// it is set. A relative path starts at `base`.
    #[doc(hidden)]
    pub fn with_prose(mut self, base: &Path, interface: Interface) -> Result<Self, Error> {
        let Some(tree) = std::env::var_os(DOCS_VARIABLE).filter(|tree| !tree.is_empty()) else {
            return Ok(self);
        };
        let mut source = read(&base.join(tree), interface)?;
        lend(&source.model, &mut self.model);
        self.files.append(&mut source.files);
        Ok(self)
    }
}

fn read(tree: &Path, interface: Interface) -> Result<Schema, Error> {
    let mut path = tree.join(interface.path_in_tree());
    // Before 5.0 there was no storage daemon, but most of its commands were QEMU's already.
    if interface == Interface::Qsd && !path.exists() {
        path = tree.join(Interface::Qmp.path_in_tree());
    }
    if !path.is_file() {
        let message = format!(
            "{DOCS_VARIABLE} names no QEMU source tree: {} is missing",
            path.display()
        );
        let help = "set it to the absolute path of the tree's top folder, or unset it";
        return Err(Fault::new(None, message, help).into());
    }
    Schema::load(path, None)
}

fn lend(source: &Model, target: &mut Model) {
    let unchanged = target.clone();
    let mut renamed = BTreeMap::<&str, Side<'_>>::new();
    for (ours, theirs) in walk(&unchanged, source) {
        if let Some(def) = ours.def() {
            renamed.entry(&def.name).or_insert(theirs);
        }
    }
    for (name, def) in &mut target.types {
        let def = Rc::make_mut(def);
        let side = renamed.get(&**name);
        if let Some(theirs) = (source.types.get(name).map(|def| &**def)).or_else(|| side?.def()) {
            copy(&theirs.meta, &mut def.meta);
            copy_shape(&theirs.shape, &mut def.shape);
        } else if let (Some(theirs), Shape::Object(ours)) =
            (side.and_then(Side::object), &mut def.shape)
        {
            // The tree has these members in a command or event, with no type of their own.
            copy_members(&theirs.members, &mut ours.members);
        }
    }
    for (name, command) in &mut target.commands {
        if let Some(theirs) = source.commands.get(name) {
            let command = Rc::make_mut(command);
            copy(&theirs.meta, &mut command.meta);
            copy_payload(source.payload(&theirs.arguments), &mut command.arguments);
        }
    }
    for (name, event) in &mut target.events {
        if let Some(theirs) = source.events.get(name) {
            let event = Rc::make_mut(event);
            copy(&theirs.meta, &mut event.meta);
            copy_payload(source.payload(&theirs.data), &mut event.data);
        }
    }
}

fn copy_payload(theirs: &Object, ours: &mut Payload) {
    if let Payload::Inline(ours) = ours {
        copy_members(&theirs.members, &mut ours.members);
    }
}

fn copy_shape(theirs: &Shape, ours: &mut Shape) {
    match (theirs, ours) {
        (Shape::Enum(theirs), Shape::Enum(ours)) => copy_values(theirs, ours),
        (Shape::Object(theirs), Shape::Object(ours)) => {
            copy_members(&theirs.members, &mut ours.members)
        }
        (Shape::Alternate(theirs), Shape::Alternate(ours)) => copy_members(theirs, ours),
        _ => {}
    }
}

fn copy_members(theirs: &[Member], ours: &mut [Member]) {
    for member in ours {
        if let Some(same) = theirs.iter().find(|it| it.name == member.name) {
            copy(&same.meta, &mut member.meta);
        }
    }
}

fn copy_values(theirs: &[EnumValue], ours: &mut [EnumValue]) {
    for value in ours {
        if let Some(same) = theirs.iter().find(|it| it.name == value.name) {
            copy(&same.meta, &mut value.meta);
        }
    }
}

/// Copies text alone. Which features an item has, and in which releases, stays as it is.
fn copy(theirs: &Meta, ours: &mut Meta) {
    ours.doc.insert_str(0, &theirs.doc);
    for feature in &mut ours.features {
        if let Some(same) = theirs.feature(&feature.name) {
            feature.doc.clone_from(&same.doc);
        }
    }
}
