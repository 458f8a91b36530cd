//! From files to expressions: decoding, parsing and includes.

mod doc;
mod include;
mod parse;
mod text;

pub(crate) use doc::{Doc, starts_section};
pub(crate) use include::{MainFile, Sources};

use crate::error::{Fault, Location};

/// A value of the schema language, which looks like JSON.
#[derive(Debug)]
pub(crate) struct Node {
    pub at: Location,
    pub value: Value,
}

#[derive(Debug)]
pub(crate) enum Value {
    String(String),
    Bool(bool),
    List(Vec<Node>),
    Map(Vec<Entry>),
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub key: String,
    pub at: Location,
    pub node: Node,
}

impl Node {
    /// The fault of `what` not being `expected`, with an `example` of what would do.
    pub fn mismatch(&self, what: &str, expected: &str, example: &str) -> Fault {
        let found = match self.value {
            Value::String(_) => "a string",
            Value::Bool(true) => "true",
            Value::Bool(false) => "false",
            Value::List(_) => "a list",
            Value::Map(_) => "an object",
        };
        let message = format!("{what} must be {expected}, not {found}");
        Fault::at(&self.at, message, format!("write it like {example}"))
    }

    pub fn string(&self, what: &str, example: &str) -> Result<&str, Fault> {
        match &self.value {
            Value::String(text) => Ok(text),
            _ => Err(self.mismatch(what, "a string", example)),
        }
    }

    pub fn list(&self, what: &str, example: &str) -> Result<&[Node], Fault> {
        match &self.value {
            Value::List(elements) => Ok(elements),
            _ => Err(self.mismatch(what, "a list", example)),
        }
    }

    pub fn map(&self, what: &str, example: &str) -> Result<&[Entry], Fault> {
        match &self.value {
            Value::Map(entries) => Ok(entries),
            _ => Err(self.mismatch(what, "an object", example)),
        }
    }

    /// The value of `key`, if this is an object that has it.
    pub fn get(&self, key: &str) -> Option<&Node> {
        let Value::Map(entries) = &self.value else {
            return None;
        };
        entries
            .iter()
            .find(|entry| entry.key == key)
            .map(|entry| &entry.node)
    }

    /// The value of a key that `what` must have.
    pub fn require(&self, what: &str, key: &str, example: &str) -> Result<&Node, Fault> {
        self.get(key).ok_or_else(|| {
            Fault::at(
                &self.at,
                format!("{what} lacks '{key}'"),
                format!("add '{key}': {example}"),
            )
        })
    }

    /// Refuses any key but the `known` ones.
    pub fn allow_keys(&self, what: &str, known: &[&str]) -> Result<(), Fault> {
        let Value::Map(entries) = &self.value else {
            return Ok(());
        };
        let Some(entry) = entries
            .iter()
            .find(|entry| !known.contains(&entry.key.as_str()))
        else {
            return Ok(());
        };
        let message = format!("{what} has the unknown key '{}'", entry.key.escape_debug());
        Err(Fault::at(
            &entry.at,
            message,
            format!("its keys can be '{}'", known.join("', '")),
        ))
    }
}
