//! Writes definitions in the line format.

use std::fmt::Write;

use super::Definition;
use crate::model::{Condition, Member, Meta, Object, Payload, Shape};

/// A definition's text, in the parts between which its releases go. Docs and places are left out,
/// so two definitions with the same facts have the same text.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Text {
    pub name: String,
    pub kind: &'static str,
    /// The rest of the first line, and the lines below it.
    pub rest: String,
}

/// Writes as `%XX` whatever could be taken for the format's own punctuation.
pub(crate) fn escape(text: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    let escaped = |byte| {
        if is_plain(byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    text.bytes().map(escaped).collect()
}

fn condition(condition_: &Condition) -> String {
    let list =
        |operands: &[Condition]| operands.iter().map(condition).collect::<Vec<_>>().join(",");
    match condition_ {
        Condition::Symbol(symbol) => escape(symbol),
        Condition::All(operands) => format!("all({})", list(operands)),
        Condition::Any(operands) => format!("any({})", list(operands)),
        Condition::Not(operand) => format!("not({})", condition(operand)),
    }
}

fn attributes(meta: &Meta) -> String {
    let mut text = String::new();
    if let Some(when) = &meta.condition {
        let _ = write!(text, " if={}", condition(when));
    }
    for feature in &meta.features {
        let _ = write!(text, " feature={}", feature.name);
        if let Some(when) = &feature.condition {
            let _ = write!(text, "/{}", condition(when));
        }
    }
    text
}

fn lines(text: &mut String, prefix: &str, members: &[Member]) {
    for Member {
        name,
        ty,
        optional,
        meta,
    } in members
    {
        let star = if *optional { "*" } else { "" };
        let _ = write!(text, "\n  {prefix}{star}{name} {ty}{}", attributes(meta));
    }
}

fn payload(text: &mut String, payload: &Payload) {
    match payload {
        Payload::Named(name) => _ = write!(text, " data={name}"),
        Payload::Inline(object) => lines(text, "", &object.members),
    }
}

/// The lines of one definition.
pub fn text(definition: &Definition) -> Text {
    let mut rest = attributes(definition.meta());
    let (kind, name) = match definition {
        Definition::Event(event) => {
            payload(&mut rest, &event.data);
            ("event", &event.name)
        }
        Definition::Command(command) => {
            let flags = [
                (command.flags.open_arguments, " open-arguments"),
                (command.flags.silent_success, " silent-success"),
                (command.flags.allow_oob, " allow-oob"),
                (command.flags.allow_preconfig, " allow-preconfig"),
                (command.flags.coroutine, " coroutine"),
            ];
            rest.extend(flags.iter().filter(|flag| flag.0).map(|flag| flag.1));
            rest.extend(command.returns.iter().map(|ty| format!(" returns={ty}")));
            payload(&mut rest, &command.arguments);
            ("command", &command.name)
        }
        Definition::Type(def) => (shape(&mut rest, &def.shape), &def.name),
    };
    Text {
        name: name.clone(),
        kind,
        rest,
    }
}

/// Appends a type's contents, and gives its kind.
fn shape(text: &mut String, shape: &Shape) -> &'static str {
    match shape {
        Shape::Enum(values) => {
            text.extend(
                values
                    .iter()
                    .map(|value| format!("\n  {}{}", value.name, attributes(&value.meta))),
            );
            "enum"
        }
        Shape::Alternate(branches) => {
            lines(text, "|", branches);
            "alternate"
        }
        Shape::Object(Object {
            members,
            variants: None,
        }) => {
            lines(text, "", members);
            "struct"
        }
        Shape::Object(Object {
            members,
            variants: Some(variants),
        }) => {
            let _ = write!(text, " tag={}", variants.tag);
            lines(text, "", members);
            lines(text, "|", &variants.branches);
            "union"
        }
    }
}
