//! What `help` prints.

use qapi_compiler::model::{Meta, Model, Object, TypeRef};

use crate::arguments::{Form, Given, Members, describe, is_required};
use crate::peer::{Peer, Signature};

const OVERVIEW: &str = "\
COMMAND KEY=VALUE...       Runs a command. Dotted keys reach into objects and lists
COMMAND {JSON}             Runs a command with these arguments
help COMMAND [TAG=VALUE]   Shows its arguments and what it returns
exit                       Leaves the shell, as Ctrl-D does. `quit` would end QEMU
Tab completes commands, keys and values. Ctrl-C abandons a call.";

/// Objects that lie deeper are not opened, unless a key was given inside them.
const LEVELS_SHOWN: usize = 3;

pub(super) fn overview(peer: &Peer) -> Vec<String> {
    let count = peer.command_names().count();
    let mut lines = Vec::from_iter(OVERVIEW.lines().map(String::from));
    lines.push(format!(
        "Tab on an empty line lists the peer's {count} commands."
    ));
    lines
}

/// Unions are shown with the branches that the tags in `given` select.
pub(super) fn command(signature: &Signature, given: &Given) -> Vec<String> {
    let Signature {
        command,
        arguments,
        model,
    } = signature;
    let mut lines = vec![format!("{}{}", command.name, notes(false, &command.meta))];

    let mut table = Table {
        model,
        rows: Vec::new(),
    };
    table.object(arguments, given, "", LEVELS_SHOWN);
    lines.push(
        match (command.flags.open_arguments, table.rows.is_empty()) {
            (true, _) => "Arguments, of which it may take others:".to_owned(),
            (false, true) => "Arguments: none".to_owned(),
            (false, false) => "Arguments:".to_owned(),
        },
    );
    lines.extend(table.take_lines());

    match &command.returns {
        None => lines.push("Returns: nothing".to_owned()),
        Some(ty) => {
            lines.push(format!("Returns: {}", type_name(model, ty)));
            table.inside(ty, &Given::default(), "", LEVELS_SHOWN);
            lines.extend(table.take_lines());
        }
    }
    lines
}

/// A row for each dotted key, with what it takes.
struct Table<'a> {
    model: &'a Model,
    rows: Vec<(String, String)>,
}

impl Table<'_> {
    fn object(&mut self, object: &Object, given: &Given, prefix: &str, levels: usize) {
        let members = Members::of(self.model, object, given);
        let mut parts = given.split(&members.names()).unwrap_or_default();
        for member in &members.all {
            let key = format!("{prefix}{}", member.name);
            let mut text =
                type_name(self.model, &member.ty) + &notes(!is_required(member), &member.meta);
            if members.missing_tag == Some(&member.name) {
                text += " (selects more members)";
            }
            self.rows.push((key.clone(), text));
            let inner = format!("{key}.");
            match parts.remove(&member.name) {
                Some(part) => self.inside(&member.ty, &part, &inner, levels),
                None if levels > 1 => {
                    self.inside(&member.ty, &Given::default(), &inner, levels - 1)
                }
                None => {}
            }
        }
    }

    /// A list is shown by its first element.
    fn inside(&mut self, ty: &TypeRef, given: &Given, prefix: &str, levels: usize) {
        if let TypeRef::List(element) = ty {
            let first = given.split(&[]).unwrap_or_default().remove("0");
            return self.inside(
                element,
                &first.unwrap_or_default(),
                &format!("{prefix}0."),
                levels,
            );
        }
        for form in Form::of(self.model, ty) {
            if let Form::Object(object) = form {
                self.object(object, given, prefix, levels);
            }
        }
    }

    fn take_lines(&mut self) -> Vec<String> {
        let width = self
            .rows
            .iter()
            .map(|(key, _)| key.len())
            .max()
            .unwrap_or(0)
            .min(40);
        self.rows
            .drain(..)
            .map(|(key, text)| format!("  {key:width$}  {text}"))
            .collect()
    }
}

/// An object is called by its name, unless that is only a number. Other types are spelt out.
fn type_name(model: &Model, ty: &TypeRef) -> String {
    match ty {
        TypeRef::List(element) => format!("list of {}", type_name(model, element)),
        TypeRef::Named(name)
            if model.object(ty).is_some() && name.starts_with(char::is_alphabetic) =>
        {
            name.clone()
        }
        _ => describe(&Form::of(model, ty)),
    }
}

fn notes(is_optional: bool, meta: &Meta) -> String {
    let notes = [
        (is_optional, " (optional)"),
        (meta.is_deprecated(), " (deprecated)"),
        (meta.is_unstable(), " (unstable)"),
    ];
    notes
        .iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, note)| *note)
        .collect()
}
