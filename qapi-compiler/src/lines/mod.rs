//! The line format of bundled data and of captures. `schemas/README.md` describes it.
//!
//! A file is a first line that names its format, and then *blocks*: a line that starts at the
//! margin, with the indented lines below it. Each line is words between spaces.

mod read;
pub(crate) mod words;
pub mod write;

use std::rc::Rc;
use std::str::SplitAsciiWhitespace;

pub(crate) use read::{dangling_reference, definition};

use crate::model::{Command, Event, Meta, Model, TypeDef};
use words::Read;

/// What one block defines.
#[derive(Clone)]
pub enum Definition {
    Type(Rc<TypeDef>),
    Command(Rc<Command>),
    Event(Rc<Event>),
}

impl Definition {
    /// All that `model` defines: commands, then events, then types.
    pub fn all_of(model: &Model) -> impl Iterator<Item = Self> {
        let commands = model.commands.values().cloned().map(Self::Command);
        let events = model.events.values().cloned().map(Self::Event);
        let types = model.types.values().cloned().map(Self::Type);
        commands.chain(events).chain(types)
    }

    pub(crate) fn meta(&self) -> &Meta {
        match self {
            Self::Type(def) => &def.meta,
            Self::Command(command) => &command.meta,
            Self::Event(event) => &event.meta,
        }
    }

    /// Adds it to `model`, which must not have its name yet.
    pub(crate) fn add_to(self, model: &mut Model) -> Read<()> {
        let repeated = match self {
            Self::Type(def) => model.types.insert(def.name.clone(), def).is_some(),
            Self::Command(command) => {
                (model.commands.insert(command.name.clone(), command)).is_some()
            }
            Self::Event(event) => model.events.insert(event.name.clone(), event).is_some(),
        };
        if repeated {
            return Err("this name is defined twice".to_owned());
        }
        Ok(())
    }
}

/// Where a line's first word lies in its file.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub line_number: usize,
    pub offset: usize,
}

/// A line that cannot be read, and why.
pub(crate) struct Damage {
    pub at: Place,
    pub why: String,
}

impl Place {
    /// Blames this line for a failure.
    pub fn blame<T>(self, outcome: Read<T>) -> Result<T, Damage> {
        outcome.map_err(|why| Damage { at: self, why })
    }
}

/// A line that starts at the margin, with the indented lines below it.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub at: Place,
    /// The first word.
    pub kind: &'a str,
    /// The second word.
    pub name: &'a str,
    text: &'a str,
}

impl<'a> Block<'a> {
    /// The words of the first line after the kind and the name.
    pub fn head(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let line = self.text.lines().next().unwrap_or_default();
        line.split_ascii_whitespace().skip(2)
    }

    /// The words of each indented line that has any.
    pub fn body(&self) -> impl Iterator<Item = (Place, SplitAsciiWhitespace<'a>)> + use<'a> {
        let mut next = self.at;
        let lines = self.text.split_inclusive('\n').map(move |line| {
            let words = line.trim_ascii_start();
            let at = Place {
                offset: next.offset + line.len() - words.len(),
                ..next
            };
            next.line_number += 1;
            next.offset += line.len();
            (at, words)
        });
        let filled = lines.skip(1).filter(|(_, words)| !words.is_empty());
        filled.map(|(at, words)| (at, words.split_ascii_whitespace()))
    }
}

/// The blocks of a file, of which the first is the line that names the format.
pub(crate) fn blocks(text: &str) -> Vec<Block<'_>> {
    let (mut line_number, mut offset) = (1, 0);
    let mut starts = vec![Place {
        line_number,
        offset,
    }];
    // Plain indexing, since this runs unoptimised over the whole of the bundled data.
    let bytes = text.as_bytes();
    while offset + 1 < bytes.len() {
        offset += 1;
        if bytes[offset - 1] == b'\n' {
            line_number += 1;
            if !matches!(bytes[offset], b' ' | b'\t' | b'\r' | b'\n') {
                starts.push(Place {
                    line_number,
                    offset,
                });
            }
        }
    }
    let ends = starts
        .iter()
        .skip(1)
        .map(|at| at.offset)
        .chain([text.len()]);
    let block = |(&at, end): (&Place, usize)| {
        let text = &text[at.offset..end];
        let mut words = text
            .lines()
            .next()
            .unwrap_or_default()
            .split_ascii_whitespace();
        Block {
            at,
            kind: words.next().unwrap_or_default(),
            name: words.next().unwrap_or_default(),
            text,
        }
    };
    starts.iter().zip(ends).map(block).collect()
}
