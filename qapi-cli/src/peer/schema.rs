//! Finds out a peer's schema.

use std::rc::Rc;

use anyhow::{Context, Result};
use qapi_compiler::model::{Builtin, Command, Flags, Meta, Model, Object, Payload, TypeRef};
use qapi_compiler::{Bundle, Interface, Release};
use qapi_schema::Version;

use super::Link;
use crate::{introspection, qmp};

mod qga {
    qapi_schema::qapi_schema!(qga = "5.2", only = ["guest-info"]);
}

/// The monitor's own schema, if it gives one.
pub(super) fn of_monitor(link: &Link, version: Version) -> Result<Option<Model>> {
    let Some(entries) = link.look_up(qmp::commands::QueryQmpSchema::new())? else {
        return Ok(None);
    };
    let mut model = introspection::model(&entries)?;
    // Properties name types that no command reaches, and that the peer therefore leaves out.
    for (name, definition) in bundled(Interface::Qmp, Some(version))?.types {
        model.types.entry(name).or_insert(definition);
    }
    Ok(Some(model))
}

/// An agent tells only its version and the names of its commands, so their types are bundled ones.
pub(super) fn of_agent(link: &Link) -> Result<Model> {
    let Some(info) = link.look_up(qga::commands::GuestInfo::new())? else {
        return bundled(Interface::Qga, None);
    };
    let mut model = bundled(Interface::Qga, info.version.parse().ok())?;
    let mut known = std::mem::take(&mut model.commands);
    for name in info.supported_commands.into_iter().map(|it| it.name) {
        let command = known
            .remove(&name)
            .unwrap_or_else(|| untyped_command(&name));
        model.commands.insert(name, command);
    }
    Ok(model)
}

/// The bundled release that is nearest to `version`, or without one the newest.
pub(crate) fn bundled(interface: Interface, version: Option<Version>) -> Result<Model> {
    let bundle = Bundle::trusted(qapi_schema_data::INTERFACES)?;
    let releases = bundle.releases(interface);
    let is_late_enough = |release: &&Release| {
        version.is_some_and(|version| {
            let is_on_the_way_to_the_next = version.micro >= 50;
            let own = Release::new(version.major, version.minor);
            **release > own || (**release == own && !is_on_the_way_to_the_next)
        })
    };
    let nearest = releases.iter().find(is_late_enough).or(releases.last());
    let release = *nearest.context("no release is bundled")?;
    Ok(bundle
        .schema(interface, release..=release, None)?
        .model()
        .clone())
}

/// A command of which only the name is known.
pub(super) fn untyped_command(name: &str) -> Rc<Command> {
    Rc::new(Command {
        name: name.to_owned(),
        meta: Meta::default(),
        arguments: Payload::Inline(Object::default()),
        returns: Some(TypeRef::Builtin(Builtin::Any)),
        flags: Flags {
            open_arguments: true,
            ..Flags::default()
        },
    })
}
