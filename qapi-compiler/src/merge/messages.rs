//! Merges commands and events, which keep their names and so are where positions start.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::graph::{MergedCommand, MergedEvent};
use super::merger::Merger;
use super::position::{Position, conflict};
use super::{Version, within};
use crate::error::Fault;
use crate::model::{Command, Event, Flags, Model};
use crate::pairing::{Part, Side};

/// A row for each name, in order: its definitions, newest first.
fn by_name<'a, T>(
    versions: &'a [Version],
    definitions: fn(&Model) -> &BTreeMap<String, Rc<T>>,
) -> Vec<(&'a str, Vec<Part<'a, T>>)> {
    let (mut rows, mut row_of_name) = (Vec::new(), BTreeMap::new());
    for version in (0..versions.len()).rev() {
        let owner = within(versions, version);
        for (name, item) in definitions(owner.model) {
            let row = *row_of_name.entry(name.as_str()).or_insert(rows.len());
            if row == rows.len() {
                rows.push(Vec::new());
            }
            let item = &**item;
            rows[row].push(Part { owner, item });
        }
    }
    let named = |(&name, &row): (_, &usize)| (name, std::mem::take(&mut rows[row]));
    row_of_name.iter().map(named).collect()
}

fn sides<'a, T>(row: &[Part<'a, T>], side: fn(Side<'a>, &'a T) -> Side<'a>) -> Vec<Side<'a>> {
    row.iter().map(|part| side(part.owner, part.item)).collect()
}

impl<'a> Merger<'a> {
    pub(super) fn commands_and_events(&mut self) {
        for (name, row) in by_name(self.versions, |model| &model.commands) {
            match self.command(name, &row) {
                Ok(command) => self.graph.commands.push(command),
                Err(fault) => self.faults.push(fault),
            }
        }
        for (name, row) in by_name(self.versions, |model| &model.events) {
            let event = self.event(name, &row);
            self.graph.events.push(event);
        }
    }

    fn command(
        &mut self,
        name: &'a str,
        row: &[Part<'a, Command>],
    ) -> Result<MergedCommand<'a>, Fault> {
        let flags = self.flags(name, row)?;
        let newest = &row[0].item.meta;
        let arguments = sides(row, |side, command| side.with_payload(&command.arguments));
        let arguments = self.node(Position::root(name, "arguments", newest, arguments));
        let mut returns = None;
        if row.iter().any(|part| part.item.returns.is_some()) {
            let sides = sides(row, |side, command| {
                side.with_returns(command.returns.as_ref())
            });
            returns = Some(self.merged_type(Position::root(name, "return", newest, sides))?);
        }
        Ok(MergedCommand {
            name,
            meta: self.notes.of_row(row, newest),
            arguments,
            returns,
            flags,
        })
    }

    /// A command may do what every version allows, and takes what any version takes.
    fn flags(&self, name: &str, row: &[Part<'a, Command>]) -> Result<Flags, Fault> {
        let newest = row[0].item;
        let mut flags = newest.flags;
        for Part { item, .. } in row {
            flags.open_arguments |= item.flags.open_arguments;
            flags.allow_oob &= item.flags.allow_oob;
            flags.allow_preconfig &= item.flags.allow_preconfig;
            if item.flags.silent_success != flags.silent_success {
                let form = |part: &Part<'a, Command>| match part.item.flags.silent_success {
                    true => (part.owner.version, "silent".to_owned()),
                    false => (part.owner.version, "answered".to_owned()),
                };
                let forms = row.iter().map(form).collect();
                let what = format!("the success of `{name}`");
                return Err(conflict(self.versions, &what, &newest.meta, forms));
            }
        }
        Ok(flags)
    }

    fn event(&mut self, name: &'a str, row: &[Part<'a, Event>]) -> MergedEvent<'a> {
        let newest = &row[0].item.meta;
        let data = sides(row, |side, event| side.with_payload(&event.data));
        MergedEvent {
            name,
            meta: self.notes.of_row(row, newest),
            data: self.node(Position::root(name, "data", newest, data)),
        }
    }
}
