//! Reads the block of a type, command or event.

use std::rc::Rc;

use super::words::{Read, add_attribute, name, type_ref, unescape, unexpected};
use super::{Block, Damage, Definition, Place};
use crate::model::{
    Builtin, Command, EnumValue, Event, Flags, Location, Member, Meta, Model, Object, Payload,
    Shape, TypeDef, TypeRef, Variants,
};

/// Reads a definition. `head` is the words of its first line that the caller has no use for, and
/// `origin` gives the place that later errors about an item will name.
pub(crate) fn definition<'a>(
    block: &Block<'a>,
    mut head: impl Iterator<Item = &'a str>,
    origin: &dyn Fn(Place) -> Option<Location>,
) -> Result<Definition, Damage> {
    const KINDS: [&str; 6] = ["enum", "struct", "union", "alternate", "command", "event"];
    let Block { at, kind, .. } = *block;
    if !KINDS.contains(&kind) {
        return at.blame(unexpected(kind));
    }
    let meta = |at| Meta {
        origin: origin(at),
        ..Meta::default()
    };
    let mut fields = Fields {
        meta: meta(at),
        ..Fields::default()
    };
    at.blame(head.try_for_each(|word| fields.head_word(kind, word)))?;
    for (at, words) in block.body() {
        at.blame(fields.line(kind, words, meta(at)))?;
    }
    at.blame(fields.finish(kind, block.name))
}

/// The first name in `model` that does not lead to what it must, as the resolver would find it in
/// schema files: the definition that holds it, and what is wrong.
pub(crate) fn dangling_reference(model: &Model) -> Option<(&Meta, String)> {
    let missing = |names: Vec<&str>| {
        let name = names
            .iter()
            .find(|name| !model.types.contains_key(**name))?;
        Some(format!("the type '{name}' is missing"))
    };
    let in_payload = |payload: &Payload| {
        missing(payload.mentioned()).or_else(|| match payload {
            Payload::Named(name) if !matches!(model.types[name].shape, Shape::Object(_)) => Some(
                format!("'{name}' is used as arguments or data, but is not an object"),
            ),
            _ => None,
        })
    };
    let types = (model.types.values()).map(|def| (&def.meta, missing(def.mentioned())));
    let commands = model.commands.values().map(|command| {
        let returned = command.returns.iter().filter_map(TypeRef::mentioned);
        let why = in_payload(&command.arguments).or_else(|| missing(returned.collect()));
        (&command.meta, why)
    });
    let events = (model.events.values()).map(|event| (&event.meta, in_payload(&event.data)));
    (types.chain(commands).chain(events)).find_map(|(meta, why)| Some((meta, why?)))
}

/// Everything that a definition's lines can say.
#[derive(Default)]
struct Fields {
    meta: Meta,
    flags: Flags,
    tag: Option<String>,
    data: Option<String>,
    returns: Option<TypeRef>,
    values: Vec<EnumValue>,
    members: Vec<Member>,
    branches: Vec<Member>,
}

impl Fields {
    fn head_word(&mut self, kind: &str, word: &str) -> Read<()> {
        let (key, value) = word.split_once('=').unwrap_or((word, ""));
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

    fn line<'a>(
        &mut self,
        kind: &str,
        mut words: impl Iterator<Item = &'a str>,
        mut meta: Meta,
    ) -> Read<()> {
        let first = words.next().unwrap_or_default();
        let ty = if kind == "enum" {
            None
        } else {
            Some(type_ref(words.next().unwrap_or_default())?)
        };
        words.try_for_each(|word| add_attribute(&mut meta, word))?;
        let Some(ty) = ty else {
            let name = name(first, true)?;
            self.values.push(EnumValue { name, meta });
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

    fn finish(self, kind: &str, word: &str) -> Read<Definition> {
        let (name, meta) = (name(word, false)?, self.meta);
        let variants = |tag, branches| Variants {
            tag,
            branches,
            untagged: None,
        };
        let mut object = Object {
            members: self.members,
            variants: None,
        };
        let payload = |object: Object| match self.data {
            None => Ok(Payload::Inline(object)),
            Some(name) if object.members.is_empty() => Ok(Payload::Named(name)),
            Some(_) => Err("it has both `data=` and members"),
        };
        let shape = match kind {
            "command" => {
                return Ok(Definition::Command(Rc::new(Command {
                    name,
                    meta,
                    arguments: payload(object)?,
                    returns: self.returns,
                    flags: self.flags,
                })));
            }
            "event" => {
                let data = payload(object)?;
                return Ok(Definition::Event(Rc::new(Event { name, meta, data })));
            }
            _ if Builtin::from_name(&name).is_some() => {
                return Err(format!("'{name}' is a built-in type"));
            }
            "enum" => Shape::Enum(self.values),
            "alternate" if self.branches.is_empty() => {
                return Err("the alternate has no branches".to_owned());
            }
            "alternate" => Shape::Alternate(self.branches),
            "union" => {
                let tag = self.tag.ok_or("the union has no `tag=`")?;
                object.variants = Some(variants(tag, self.branches));
                Shape::Object(object)
            }
            _ => Shape::Object(object),
        };
        Ok(Definition::Type(Rc::new(TypeDef { name, meta, shape })))
    }
}
