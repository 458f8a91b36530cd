//! Arguments that are not in the schema: the properties of devices and other objects.
//!
//! `device_add` lists only `driver`, `bus` and `id`, and the value of `qom-set` may be anything.
//! The peer tells the rest once it is asked about one device type or object. This module asks, and
//! rewrites the command's arguments as if the schema had said so: `device_add` becomes a union
//! whose tag is `driver`. Checking, completion and help then need no special case.

use std::rc::Rc;

use anyhow::{Context, Result};
use qapi_compiler::Interface;
use qapi_compiler::model::{
    Builtin, EnumValue, Member, Meta, Object, Shape, TypeDef, TypeRef, Variants,
};
use qapi_schema::Version;

use super::{Link, Signature, bundled};
use crate::arguments::{Given, Members};
use crate::qmp::ObjectPropertyInfo as Property;
use crate::qmp::commands::{DeviceListProperties, HumanMonitorCommand, QomList, QomListTypes};

pub(super) fn add(link: &Link, given: &Given, signature: &mut Signature) -> Result<()> {
    if signature.arguments.variants.is_some() {
        return Ok(());
    }
    match signature.command.name.as_str() {
        "device_add" => device_add(link, given.text_of("driver"), signature)?,
        "qom-get" | "qom-set" => qom_access(link, given, signature)?,
        // These two are unions in the schema itself from QEMU 6.0 and 5.0.
        "object-add" => object_add(given, signature)?,
        "netdev_add" => signature.open(),
        _ => {}
    }
    Ok(())
}

fn device_add(link: &Link, driver: Option<&str>, signature: &mut Signature) -> Result<()> {
    // QEMU lists a device's properties by making one, and aborts if that needs a module which is
    // not installed, as these may. None of them can be hot-plugged, so nothing is lost.
    let is_risky = |driver: &str| {
        ["virtio-gpu", "virtio-vga"]
            .iter()
            .any(|it| driver.starts_with(it))
    };
    let properties = match driver {
        Some(driver) if is_risky(driver) => {
            signature.open();
            None
        }
        Some(driver) => device_properties(link, driver)?,
        None => None,
    };
    let mut branches = Vec::new();
    if let Some((driver, properties)) = driver.zip(properties) {
        branches.push(optional(driver, signature.device_type(&properties)));
    } else if let Some(types) = link.look_up(QomListTypes::new().with_implements("device"))? {
        signature.restrict("driver", types.into_iter().map(|it| it.name));
    } else {
        // As under `--preconfig`. The command itself will get the peer's explanation.
        signature.open();
    }
    signature.arguments.variants = Some(Variants {
        tag: "driver".to_owned(),
        branches,
        untagged: None,
    });
    Ok(())
}

fn device_properties(link: &Link, driver: &str) -> Result<Option<Vec<Property>>> {
    if let Some(properties) = link.look_up(DeviceListProperties::new(driver))? {
        return Ok(Some(properties));
    }
    // Only the human monitor knows aliases: `name "virtio-blk-pci", bus PCI, alias "virtio-blk"`.
    let listing = link.look_up(HumanMonitorCommand::new("info qdm"))?;
    let alias = format!(", alias \"{driver}\"");
    let mut lines = listing.iter().flat_map(|listing| listing.lines());
    match lines
        .find(|line| line.contains(&alias))
        .and_then(|line| line.split('"').nth(1))
    {
        Some(name) => link.look_up(DeviceListProperties::new(name)),
        None => Ok(None),
    }
}

/// Takes the types from QEMU 6.0, the first release to declare them. The peer is not asked, since
/// `qom-list-properties` makes an object of the type, and for some types that aborts QEMU 5.2.
fn object_add(given: &Given, signature: &mut Signature) -> Result<()> {
    let reference = bundled(Interface::Qmp, Some(Version::new(6, 0, 0)))?;
    let union = reference.object(&TypeRef::from_name("ObjectOptions"));
    let union = union.context("the bundled data lacks `ObjectOptions`")?;
    signature.model.types.extend(reference.types.clone());

    // Up to 4.2 the properties must lie in `props`. Up to 5.2 they may.
    if given
        .split(&[])
        .is_ok_and(|parts| parts.contains_key("props"))
    {
        let members = Members::of(&reference, union, given).all;
        let own = members.into_iter().skip(union.members.len()).cloned();
        let ty = signature.define(Shape::Object(Object {
            members: own.collect(),
            variants: None,
        }));
        signature.retype("props", ty);
    } else {
        signature.arguments = union.clone();
    }
    Ok(())
}

fn qom_access(link: &Link, given: &Given, signature: &mut Signature) -> Result<()> {
    let Some(path) = given.text_of("path") else {
        return Ok(());
    };
    let Some(properties) = link.look_up(QomList::new(path))? else {
        return Ok(());
    };
    signature.restrict("property", properties.iter().map(|it| it.name.clone()));
    let name = given.text_of("property");
    if let Some(property) = properties.iter().find(|it| Some(&*it.name) == name) {
        let ty = signature.property_type(&property.name, &property.type_);
        signature.retype("value", ty);
    }
    Ok(())
}

impl Signature {
    /// The name has a space, which keeps it apart from the schema's own.
    fn define(&mut self, shape: Shape) -> TypeRef {
        let name = format!("{} (made here)", self.model.types.len());
        let definition = TypeDef {
            name: name.clone(),
            meta: Meta::default(),
            shape,
        };
        self.model.types.insert(name.clone(), Rc::new(definition));
        TypeRef::Named(name)
    }

    fn retype(&mut self, name: &str, ty: TypeRef) {
        if let Some(member) = self.arguments.members.iter_mut().find(|it| it.name == name) {
            member.ty = ty;
        }
    }

    fn restrict(&mut self, name: &str, values: impl Iterator<Item = String>) {
        let meta = Meta::default;
        let mut values = Vec::from_iter(values.map(|name| EnumValue { name, meta: meta() }));
        values.sort_by(|a, b| a.name.cmp(&b.name));
        let ty = self.define(Shape::Enum(values));
        self.retype(name, ty);
    }

    /// Lets it take any further arguments.
    fn open(&mut self) {
        Rc::make_mut(&mut self.command).flags.open_arguments = true;
    }

    fn device_type(&mut self, properties: &[Property]) -> TypeRef {
        let mut object = Object::default();
        for Property { name, type_, .. } in properties {
            if !type_.starts_with("child<") && self.arguments.member(name).is_none() {
                object
                    .members
                    .push(optional(name, self.property_type(name, type_)));
            }
        }
        object.members.sort_by(|a, b| a.name.cmp(&b.name));
        self.define(Shape::Object(object))
    }

    /// A property's type is free text, which mostly names a type of the schema.
    fn property_type(&mut self, name: &str, text: &str) -> TypeRef {
        let [string, any] = [Builtin::Str, Builtin::Any].map(TypeRef::Builtin);
        let list = |element| TypeRef::List(Box::new(element));
        let known = |name: &str| {
            let ty = TypeRef::from_name(name);
            (ty.mentioned().is_none() || self.model.shape(&ty).is_some()).then_some(ty)
        };
        match (name, text) {
            // A PCI address is hexadecimal text. Releases disagree on the slot that a number means.
            ("addr", "int32") | (_, "string") => string,
            (_, "double") => TypeRef::Builtin(Builtin::Number),
            (_, "list") => list(any),
            _ if text.starts_with("link<") => string,
            _ => match known(text).or_else(|| known(text.strip_suffix("List")?).map(list)) {
                Some(ty) => ty,
                None if text.starts_with("uint") => TypeRef::Builtin(Builtin::Uint64),
                // Nearly always an enum, whose values are strings even where they look like numbers.
                None => self.define(Shape::Alternate(vec![
                    optional("text", string),
                    optional("json", any),
                ])),
            },
        }
    }
}

fn optional(name: &str, ty: TypeRef) -> Member {
    Member {
        name: name.to_owned(),
        ty,
        optional: true,
        meta: Meta::default(),
    }
}
