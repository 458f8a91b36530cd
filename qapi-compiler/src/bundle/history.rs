//! What all the bundled releases say of a name: for a binding's docs, and for errors.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::rc::Rc;

use super::{Bundle, Interface, Record};
use crate::error::Error;
use crate::gather::Gather;
use crate::lines::write::escape;
use crate::model::{Meta, Model, Payload, Shape};
use crate::release::{Release, ReleaseSet};
use crate::select::matches;

const MANUAL: &str = "https://www.qemu.org/docs/master";

/// The forms that some names have had in one interface.
struct History<'a> {
    interface: Interface,
    known: &'a [Release],
    records: Vec<&'a Record>,
}

/// Gives each item of a binding for `range` its releases, and a link into QEMU's manual.
///
/// A command or event is known by its name, so it gets all the releases that have it. A type is
/// not: QEMU renames types, and reuses their names. Types and their parts therefore keep what the
/// merge found on the wire, and only where that is less than the whole range.
pub(super) fn annotate(
    bundle: &Bundle<'_>,
    interface: Interface,
    range: &RangeInclusive<Release>,
    model: &mut Model,
) -> Result<(), Error> {
    let known = &bundle.releases(interface);
    let in_range = Vec::from_iter(known.iter().copied().filter(|it| range.contains(it)));
    let whole_range = Some(ReleaseSet::of(&in_range, |_| true));
    let history = |name: &str| History::of(bundle, interface, known, [name]);

    for (name, def) in &mut model.types {
        let def = Rc::make_mut(def);
        let (kind, parts): (_, Vec<_>) = match &mut def.shape {
            Shape::Enum(values) => ("enum", values.iter_mut().map(|it| &mut it.meta).collect()),
            Shape::Object(object) => (
                "object",
                object.members.iter_mut().map(|it| &mut it.meta).collect(),
            ),
            Shape::Alternate(branches) => (
                "alternate",
                branches.iter_mut().map(|it| &mut it.meta).collect(),
            ),
        };
        forget_releases(parts, &def.meta.releases);
        forget_releases([&mut def.meta], &whole_range);
        def.meta.link = Some(history(name)?.link(kind, name));
    }
    let commands = model.commands.values_mut().map(Rc::make_mut);
    let commands = commands.map(|it| ("command", &it.name, &mut it.meta, &mut it.arguments));
    let events = model.events.values_mut().map(Rc::make_mut);
    let events = events.map(|it| ("event", &it.name, &mut it.meta, &mut it.data));
    for (kind, name, meta, payload) in commands.chain(events) {
        if let Payload::Inline(object) = payload {
            forget_releases(
                object.members.iter_mut().map(|it| &mut it.meta),
                &meta.releases,
            );
        }
        let history = history(name)?;
        meta.releases = Some(history.releases());
        meta.link = Some(history.link(kind, name));
    }
    Ok(())
}

/// Drops the notes on releases that say no more than `implied`.
fn forget_releases<'a>(
    items: impl IntoIterator<Item = &'a mut Meta>,
    implied: &Option<ReleaseSet>,
) {
    for meta in items.into_iter().filter(|meta| meta.releases == *implied) {
        meta.releases = None;
    }
}

/// Help for a `pattern` that matches nothing in a range of `interface`, if other releases or
/// another interface have a match.
pub(super) fn where_else(
    bundle: &Bundle<'_>,
    interface: Interface,
    pattern: &str,
) -> Option<String> {
    let names = bundle.entries.keys().copied();
    let names: BTreeSet<_> = names.filter(|name| matches(pattern, name)).gather();
    let having = |interface| {
        let known = bundle.releases(interface);
        let releases = History::of(bundle, interface, &known, names.iter().copied())
            .ok()?
            .releases();
        (!releases.0.is_empty()).then_some(releases)
    };
    if let Some(releases) = having(interface) {
        return Some(format!(
            "it is only in QEMU {releases}; widen the range, or leave it out"
        ));
    }
    let other = Interface::ALL
        .iter()
        .find(|&&other| having(other).is_some())?;
    Some(format!(
        "it is in `{other}`, not `{interface}`; give that a binding of its own"
    ))
}

impl<'a> History<'a> {
    fn of<'n>(
        bundle: &'a Bundle<'_>,
        interface: Interface,
        known: &'a [Release],
        names: impl IntoIterator<Item = &'n str>,
    ) -> Result<Self, Error> {
        let entries = names
            .into_iter()
            .filter_map(|name| bundle.entries.get(name))
            .flatten();
        let records = entries
            .map(|entry| entry.record())
            .collect::<Result<_, _>>()?;
        Ok(Self {
            interface,
            known,
            records,
        })
    }

    fn form_in(&self, release: Release) -> Option<&Record> {
        self.records
            .iter()
            .copied()
            .find(|record| record.is_in(self.interface, release))
    }

    fn releases(&self) -> ReleaseSet {
        ReleaseSet::of(self.known, |index| {
            self.form_in(self.known[index]).is_some()
        })
    }

    fn link(&self, kind: &str, name: &str) -> String {
        let (page, space) = match self.interface {
            Interface::Qmp => ("qemu-qmp-ref", "QMP"),
            Interface::Qga => ("qemu-ga-ref", "QGA"),
            Interface::Qsd => ("qemu-storage-daemon-qmp-ref", "QSD"),
        };
        // The manual has an anchor only for what is in the newest release.
        let current = self.known.last().and_then(|&newest| self.form_in(newest));
        let module = current.and_then(|record| record.definition.meta().module.as_deref());
        let anchor = module.map(|module| format!("#{kind}-{space}-{}.{name}", escape(module)));
        format!("{MANUAL}/interop/{page}.html{}", anchor.unwrap_or_default())
    }
}
