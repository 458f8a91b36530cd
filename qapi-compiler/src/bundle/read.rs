//! Reads a bundle's text.

use std::cell::OnceCell;
use std::rc::Rc;

use super::{Bundle, Definition, Entry, FORMAT_LINE, Interface, Record, ReleaseInfo};
use crate::error::{Error, Fault};
use crate::limits;
use crate::model::{
    Command, Condition, EnumValue, Event, Feature, Flags, Member, Meta, Model, Object, Payload,
    Shape, TypeDef, TypeRef, Variants,
};
use crate::release::Release;
use crate::resolve::is_name;

/// What is wrong with a line.
type Read<T> = Result<T, String>;

const HELP: &str =
    "`qapi import` writes this data; restore it from version control, or import again";

fn damaged(line_number: usize, why: &str) -> Error {
    Fault::new(
        None,
        format!("line {line_number} of the interface data: {why}"),
        HELP,
    )
    .into()
}

fn unexpected<T>(word: &str) -> Read<T> {
    Err(format!(
        "unexpected {:?}",
        word.chars().take(60).collect::<String>()
    ))
}

/// Reads the releases, and finds where each entry lies.
pub(super) fn index(text: &str) -> Result<Bundle<'_>, Error> {
    let text = text.trim_start_matches('\u{feff}');
    let first = text.lines().next().unwrap_or_default();
    if first != FORMAT_LINE {
        let (message, help) = match first.strip_prefix("qapi-interfaces ") {
            Some(_) => (
                "the interface data is in a newer format",
                "upgrade qapi-schema",
            ),
            None => (
                "this is not interface data",
                "name a file that `qapi import` wrote",
            ),
        };
        return Err(Fault::new(None, message, help).into());
    }
    // Each line that is not indented: its number and offset.
    let mut heads = Vec::new();
    let (bytes, mut line_number) = (text.as_bytes(), 1);
    let mut at = first.len();
    while at + 1 < bytes.len() {
        if bytes[at] == b'\n' {
            line_number += 1;
            if !matches!(bytes[at + 1], b' ' | b'\r' | b'\n') {
                heads.push((line_number, at + 1));
            }
        }
        at += 1;
    }
    let mut bundle = Bundle::default();
    let ends = heads.iter().skip(1).map(|head| head.1).chain([text.len()]);
    for (&(line_number, start), end) in heads.iter().zip(ends) {
        let text = &text[start..end];
        let mut words = text.split_ascii_whitespace();
        let (kind, name) = (
            words.next().unwrap_or_default(),
            words.next().unwrap_or_default(),
        );
        if kind == "release" {
            let (release, info) = release(name, words).map_err(|why| damaged(line_number, &why))?;
            bundle.releases.insert(release, info);
        } else {
            let is_message = kind == "command" || kind == "event";
            bundle.entries.entry(name).or_default().push(Entry {
                line_number,
                is_message,
                text,
                record: OnceCell::new(),
            });
        }
    }
    Ok(bundle)
}

/// Checks a model from data that anyone may have written, as the resolver checks one from files.
pub(super) fn check(model: &Model, interface: Interface, release: Release) -> Result<(), Error> {
    let refuse = |why: String| {
        Err(Fault::new(
            None,
            format!("{interface} {release} in the interface data: {why}"),
            HELP,
        )
        .into())
    };
    let commands = model.commands.values();
    let payloads = commands
        .clone()
        .map(|command| &command.arguments)
        .chain(model.events.values().map(|event| &event.data));
    let mut mentioned = (model.types.values().flat_map(|def| def.mentioned()))
        .chain(payloads.clone().flat_map(Payload::mentioned))
        .chain(commands.filter_map(|command| command.returns.as_ref()?.mentioned()));
    if let Some(name) = mentioned.find(|name| !model.types.contains_key(*name)) {
        return refuse(format!("the type '{name}' is missing"));
    }
    for payload in payloads {
        match payload {
            Payload::Named(name) if !matches!(model.types[name].shape, Shape::Object(_)) => {
                return refuse(format!(
                    "'{name}' is used as arguments or data, but is not an object"
                ));
            }
            _ => {}
        }
    }
    crate::check_model(model)
}

fn release_number(text: &str) -> Read<Release> {
    text.parse().or_else(|_| unexpected(text))
}

fn release<'a>(number: &str, words: impl Iterator<Item = &'a str>) -> Read<(Release, ReleaseInfo)> {
    let mut info = ReleaseInfo {
        interfaces: Vec::new(),
        commit: None,
    };
    for word in words {
        match (Interface::from_name(word), word.strip_prefix("commit=")) {
            (Some(interface), _) => info.interfaces.push(interface),
            (_, Some(commit)) => info.commit = Some(unescape(commit)?),
            _ => return unexpected(word),
        }
    }
    Ok((release_number(number)?, info))
}

/// Undoes `%XX`. Text that reaches generated docs must stay printable.
fn unescape(text: &str) -> Read<String> {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        let Some(byte) = part
            .get(..2)
            .and_then(|digits| u8::from_str_radix(digits, 16).ok())
        else {
            return unexpected(text);
        };
        bytes.push(byte);
        bytes.extend_from_slice(&part.as_bytes()[2..]);
    }
    match String::from_utf8(bytes) {
        Ok(plain) if !plain.is_empty() && !plain.contains(crate::error::is_invisible) => Ok(plain),
        _ => unexpected(text),
    }
}

fn name(word: &str, may_start_with_digit: bool) -> Read<String> {
    if is_name(word, may_start_with_digit) {
        Ok(word.to_owned())
    } else {
        unexpected(word)
    }
}

fn type_ref(word: &str) -> Read<TypeRef> {
    match word
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
    {
        Some(element) => Ok(TypeRef::List(Box::new(TypeRef::from_name(&name(
            element, false,
        )?)))),
        None => Ok(TypeRef::from_name(&name(word, false)?)),
    }
}

fn condition(text: &str) -> Read<Condition> {
    fn operand(rest: &mut &str, depth: usize) -> Read<Condition> {
        let word;
        (word, *rest) = rest.split_at(rest.find(['(', ',', ')']).unwrap_or(rest.len()));
        if !rest.starts_with('(') {
            return unescape(word).map(Condition::Symbol);
        }
        let mut operands = Vec::new();
        while rest.starts_with(if operands.is_empty() { '(' } else { ',' })
            && depth < limits::EXPRESSION_DEPTH
        {
            *rest = &rest[1..];
            operands.push(operand(rest, depth + 1)?);
        }
        *rest = rest
            .strip_prefix(')')
            .ok_or("a condition is not closed, or nests too deeply")?;
        match word {
            "all" => Ok(Condition::All(operands)),
            "any" => Ok(Condition::Any(operands)),
            "not" if operands.len() == 1 => Ok(Condition::Not(Box::new(operands.remove(0)))),
            _ => unexpected(word),
        }
    }
    let mut rest = text;
    let condition = operand(&mut rest, 0)?;
    if rest.is_empty() {
        Ok(condition)
    } else {
        unexpected(rest)
    }
}

/// Reads an `if=` or `feature=` word.
fn add_attribute(meta: &mut Meta, word: &str) -> Read<()> {
    match word.split_once('=') {
        Some(("if", text)) => meta.condition = Some(condition(text)?),
        Some(("feature", text)) => {
            let (word, when) = text
                .split_once('/')
                .map_or((text, None), |(word, when)| (word, Some(when)));
            let condition = when.map(condition).transpose()?;
            meta.features.push(Feature {
                name: name(word, false)?,
                condition,
                doc: String::new(),
            });
        }
        _ => return unexpected(word),
    }
    Ok(())
}

/// Everything that an entry's lines can say.
#[derive(Default)]
struct Fields {
    spans: Vec<(Interface, std::ops::RangeInclusive<Release>)>,
    meta: Meta,
    flags: Flags,
    tag: Option<String>,
    data: Option<String>,
    returns: Option<TypeRef>,
    values: Vec<EnumValue>,
    members: Vec<Member>,
    branches: Vec<Member>,
}

pub(super) fn record(text: &str, line_number: usize) -> Result<Record, Error> {
    let mut lines = text
        .split('\n')
        .map(str::split_ascii_whitespace)
        .zip(line_number..);
    let mut fields = Fields::default();
    let (mut head, _) = lines.next().expect("splitting gives at least one piece");
    let (kind, word) = (
        head.next().unwrap_or_default(),
        head.next().unwrap_or_default(),
    );
    head.try_for_each(|word| fields.head_word(kind, word))
        .map_err(|why| damaged(line_number, &why))?;
    for (words, number) in lines {
        fields
            .line(kind, words)
            .map_err(|why| damaged(number, &why))?;
    }
    fields
        .finish(kind, word)
        .map_err(|why| damaged(line_number, &why))
}

impl Fields {
    fn head_word(&mut self, kind: &str, word: &str) -> Read<()> {
        let (key, value) = word.split_once('=').unwrap_or((word, ""));
        if let Some(interface) = Interface::from_name(key) {
            for span in value.split(',') {
                let (first, last) = span.split_once("..").unwrap_or((span, span));
                let last = if last.is_empty() {
                    Release::new(u32::MAX, 0)
                } else {
                    release_number(last)?
                };
                self.spans.push((interface, release_number(first)?..=last));
            }
            return Ok(());
        }
        match (kind, key) {
            (_, "module") => self.meta.module = Some(unescape(value)?),
            ("union", "tag") => self.tag = Some(name(value, false)?),
            ("command" | "event", "data") => self.data = Some(name(value, false)?),
            ("command", "returns") => self.returns = Some(type_ref(value)?),
            ("command", "open-arguments") => self.flags.open_arguments = true,
            ("command", "silent-success") => self.flags.silent_success = true,
            ("command", "allow-oob") => self.flags.allow_oob = true,
            ("command", "allow-preconfig") => self.flags.allow_preconfig = true,
            ("command", "coroutine") => self.flags.coroutine = true,
            _ => add_attribute(&mut self.meta, word)?,
        }
        Ok(())
    }

    fn line<'a>(&mut self, kind: &str, mut words: impl Iterator<Item = &'a str>) -> Read<()> {
        let Some(first) = words.next() else {
            return Ok(());
        };
        let ty = if kind == "enum" {
            None
        } else {
            Some(type_ref(words.next().unwrap_or_default())?)
        };
        let mut meta = Meta::default();
        words.try_for_each(|word| add_attribute(&mut meta, word))?;
        let Some(ty) = ty else {
            self.values.push(EnumValue {
                name: name(first, true)?,
                meta,
            });
            return Ok(());
        };
        let is_choice = matches!(kind, "union" | "alternate");
        let (list, word, optional) = match first.split_at_checked(1) {
            Some(("|", word)) if is_choice => (&mut self.branches, word, false),
            _ if kind == "alternate" => return unexpected(first),
            Some(("*", word)) => (&mut self.members, word, true),
            _ => (&mut self.members, first, false),
        };
        list.push(Member {
            name: name(word, first.starts_with('|'))?,
            ty,
            optional,
            meta,
        });
        Ok(())
    }

    fn finish(self, kind: &str, word: &str) -> Read<Record> {
        let Self {
            spans,
            meta,
            flags,
            tag,
            data,
            returns,
            values,
            members,
            branches,
        } = self;
        let name = name(word, false)?;
        let payload = |members: Vec<Member>| match data {
            None => Ok(Payload::Inline(Object {
                members,
                variants: None,
            })),
            Some(name) if members.is_empty() => Ok(Payload::Named(name)),
            Some(_) => Err("it has both `data=` and members"),
        };
        let shape = match (kind, tag) {
            ("command", _) => {
                let command = Command {
                    name,
                    meta,
                    arguments: payload(members)?,
                    returns,
                    flags,
                };
                return Ok(Record {
                    definition: Definition::Command(Rc::new(command)),
                    spans,
                });
            }
            ("event", _) => {
                let event = Event {
                    name,
                    meta,
                    data: payload(members)?,
                };
                return Ok(Record {
                    definition: Definition::Event(Rc::new(event)),
                    spans,
                });
            }
            ("enum", _) => Shape::Enum(values),
            ("struct", _) => Shape::Object(Object {
                members,
                variants: None,
            }),
            ("union", Some(tag)) => Shape::Object(Object {
                members,
                variants: Some(Variants {
                    tag,
                    branches,
                    untagged: None,
                }),
            }),
            ("alternate", _) if !branches.is_empty() => Shape::Alternate(branches),
            _ => {
                return Err(format!(
                    "{:?} is not a whole definition",
                    kind.chars().take(60).collect::<String>()
                ));
            }
        };
        Ok(Record {
            definition: Definition::Type(Rc::new(TypeDef { name, meta, shape })),
            spans,
        })
    }
}
