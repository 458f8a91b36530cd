//! Gives a bundled binding its docs: the releases that have each item, and a link to the manual.

use std::rc::Rc;

use super::write::escape;
use super::{Bundle, Definition, Interface};
use crate::error::Error;
use crate::model::{Meta, Model, Payload, Shape};
use crate::release::{Release, ReleaseSet};

const MANUAL: &str = "https://www.qemu.org/docs/master";

/// The forms of one name, each with whether it is in each of the known releases.
struct History<'a> {
    interface: Interface,
    known: &'a [Release],
    forms: Vec<(&'a Definition, Vec<bool>)>,
}

pub(super) fn annotate(
    bundle: &Bundle<'_>,
    interface: Interface,
    model: &mut Model,
) -> Result<(), Error> {
    let known = &bundle.releases(interface);
    let history = |name: &str| {
        let mut forms = Vec::new();
        for entry in bundle.entries.get(name).into_iter().flatten() {
            let record = entry.record()?;
            forms.push((
                &record.definition,
                known
                    .iter()
                    .map(|&release| record.is_in(interface, release))
                    .collect(),
            ));
        }
        Ok::<_, Error>(History {
            interface,
            known,
            forms,
        })
    };
    for (name, def) in &mut model.types {
        let (history, def) = (history(name)?, Rc::make_mut(def));
        let (kind, parts): (_, Vec<_>) = match &mut def.shape {
            Shape::Enum(values) => (
                "enum",
                values.iter_mut().map(|v| (&v.name, &mut v.meta)).collect(),
            ),
            Shape::Object(object) => (
                "object",
                object
                    .members
                    .iter_mut()
                    .map(|m| (&m.name, &mut m.meta))
                    .collect(),
            ),
            Shape::Alternate(branches) => (
                "alternate",
                branches
                    .iter_mut()
                    .map(|b| (&b.name, &mut b.meta))
                    .collect(),
            ),
        };
        parts
            .into_iter()
            .for_each(|(part, meta)| history.date(meta, Some(part)));
        history.describe(kind, name, &mut def.meta);
    }
    let commands = model
        .commands
        .values_mut()
        .map(Rc::make_mut)
        .map(|c| ("command", &c.name, &mut c.meta, &mut c.arguments));
    let events = model
        .events
        .values_mut()
        .map(Rc::make_mut)
        .map(|e| ("event", &e.name, &mut e.meta, &mut e.data));
    for (kind, name, meta, payload) in commands.chain(events) {
        let history = history(name)?;
        history.describe(kind, name, meta);
        if let Payload::Inline(object) = payload {
            object
                .members
                .iter_mut()
                .for_each(|member| history.date(&mut member.meta, Some(&member.name)));
        }
    }
    Ok(())
}

/// Whether a definition has a member, value or branch of this name.
fn has_part(definition: &Definition, name: &str) -> bool {
    let payload = match definition {
        Definition::Command(command) => &command.arguments,
        Definition::Event(event) => &event.data,
        Definition::Type(def) => {
            return match &def.shape {
                Shape::Enum(values) => values.iter().any(|value| value.name == name),
                Shape::Object(object) => object.member(name).is_some(),
                Shape::Alternate(branches) => branches.iter().any(|branch| branch.name == name),
            };
        }
    };
    matches!(payload, Payload::Inline(object) if object.member(name).is_some())
}

impl History<'_> {
    /// Widens the releases that a merge found for the definition, or its `part`, to all known ones.
    fn date(&self, meta: &mut Meta, part: Option<&str>) {
        let having = self
            .forms
            .iter()
            .filter(|(form, _)| part.is_none_or(|part| has_part(form, part)));
        let mut has = vec![false; self.known.len()];
        for (_, is_in) in having {
            // Plain indexing, since this runs unoptimised for every member.
            let mut index = 0;
            while index < is_in.len() {
                has[index] |= is_in[index];
                index += 1;
            }
        }
        let merged = meta.releases.take();
        let was_merged = |index: usize| {
            merged
                .as_ref()
                .is_some_and(|set| set.contains(self.known[index]))
        };
        meta.releases = Some(ReleaseSet::of(self.known, |index| {
            has[index] || was_merged(index)
        }));
    }

    fn describe(&self, kind: &str, name: &str, meta: &mut Meta) {
        self.date(meta, None);
        let (page, space) = match self.interface {
            Interface::Qmp => ("qemu-qmp-ref", "QMP"),
            Interface::Qga => ("qemu-ga-ref", "QGA"),
            Interface::Qsd => ("qemu-storage-daemon-qmp-ref", "QSD"),
        };
        // The manual has an anchor only for what is in the newest release.
        let current = self
            .forms
            .iter()
            .find(|(_, is_in)| is_in.last() == Some(&true));
        let anchor = current.and_then(|(form, _)| form.meta().module.as_deref());
        let anchor = anchor.map(|module| format!("#{kind}-{space}-{}.{name}", escape(module)));
        meta.link = Some(format!(
            "{MANUAL}/interop/{page}.html{}",
            anchor.unwrap_or_default()
        ));
    }
}
