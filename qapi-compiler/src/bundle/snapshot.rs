//! One interface of one bundled release, as the pipeline reads it.

use std::rc::Rc;

use super::{Bundle, Entry, Interface};
use crate::error::Error;
use crate::gather::Gather;
use crate::lines::Definition;
use crate::model::{Model, TypeDef};
use crate::pipeline::Definitions;
use crate::release::Release;

pub(super) struct Snapshot<'a, 'text> {
    pub bundle: &'a Bundle<'text>,
    pub interface: Interface,
    pub release: Release,
}

impl Snapshot<'_, '_> {
    /// The form that `entries`, which are of one name, have in this release.
    fn find(&self, entries: &[Entry<'_>]) -> Result<Option<Definition>, Error> {
        for entry in entries {
            let record = entry.record()?;
            if record.is_in(self.interface, self.release) {
                return Ok(Some(record.definition.clone()));
            }
        }
        Ok(None)
    }

    fn model(&self, wanted: impl Fn(&str, &[Entry<'_>]) -> bool) -> Result<Model, Error> {
        let (mut types, mut commands, mut events) = (Vec::new(), Vec::new(), Vec::new());
        for (&name, entries) in self.bundle.entries.iter().filter(|it| wanted(it.0, it.1)) {
            match self.find(entries)? {
                Some(Definition::Type(def)) => types.push((name.to_owned(), def)),
                Some(Definition::Command(command)) => commands.push((name.to_owned(), command)),
                Some(Definition::Event(event)) => events.push((name.to_owned(), event)),
                None => {}
            }
        }
        // Building a map from sorted pairs is far quicker than inserting each.
        Ok(Model {
            types: types.into_iter().gather(),
            commands: commands.into_iter().gather(),
            events: events.into_iter().gather(),
            ..Model::default()
        })
    }
}

impl Definitions for Snapshot<'_, '_> {
    fn whole(&self) -> Result<Model, Error> {
        self.model(|_, _| true)
    }

    fn messages(&self, wanted: &dyn Fn(&str) -> bool) -> Result<Model, Error> {
        let mut model =
            self.model(|name, entries| entries.iter().any(|it| it.is_message) && wanted(name))?;
        // A message's name may be a type's in another release.
        model.types.clear();
        Ok(model)
    }

    fn type_def(&self, name: &str) -> Result<Option<Rc<TypeDef>>, Error> {
        let entries = self.bundle.entries.get(name).map_or(&[][..], Vec::as_slice);
        Ok(match self.find(entries)? {
            Some(Definition::Type(def)) => Some(def),
            _ => None,
        })
    }
}
