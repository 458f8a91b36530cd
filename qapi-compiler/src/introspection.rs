//! The answer to `query-qmp-schema`, in the shape that QEMU gives it.
//!
//! Commands and events keep their names. Types are numbered as they are first used, every integer
//! type is `int`, and what no command or event reaches is left out. Conditions describe how a peer
//! was built, so all of them count as true.

use std::collections::{BTreeMap, VecDeque};

use crate::model::{Builtin, Member, Meta, Model, Object, Payload, Shape, TypeRef};

/// The schema as one JSON array. Checked names hold nothing that JSON would have to escape.
pub(crate) fn describe(model: &Model) -> String {
    let mut describer = Describer {
        model,
        names: BTreeMap::new(),
        numbered: 0,
        undescribed: VecDeque::new(),
    };
    let mut entries = Vec::new();
    for command in model.commands.values() {
        let arguments = describer.payload(&command.arguments);
        let returns = describer.name_or_empty(command.returns.as_ref());
        let mut details = format!(r#""arg-type":"{arguments}","ret-type":"{returns}""#);
        if command.flags.allow_oob {
            details += r#","allow-oob":true"#;
        }
        entries.push(entry(&command.name, "command", &details, &command.meta));
    }
    for event in model.events.values() {
        let details = format!(r#""arg-type":"{}""#, describer.payload(&event.data));
        entries.push(entry(&event.name, "event", &details, &event.meta));
    }
    while let Some((name, used)) = describer.undescribed.pop_front() {
        entries.push(describer.describe(&name, used));
    }
    array(entries)
}

/// A type that has been given its name.
enum Used<'a> {
    Type(TypeRef),
    Inline(&'a Object),
    Empty,
}

struct Describer<'a> {
    model: &'a Model,
    /// `None` is the object with no members.
    names: BTreeMap<Option<TypeRef>, String>,
    numbered: usize,
    undescribed: VecDeque<(String, Used<'a>)>,
}

impl<'a> Describer<'a> {
    fn number(&mut self) -> String {
        self.numbered += 1;
        (self.numbered - 1).to_string()
    }

    fn name(&mut self, ty: &TypeRef) -> String {
        self.name_or_empty(Some(ty))
    }

    fn name_or_empty(&mut self, ty: Option<&TypeRef>) -> String {
        let key = ty.map(with_plain_integers);
        if let Some(name) = self.names.get(&key) {
            return name.clone();
        }
        let name = match &key {
            Some(TypeRef::Builtin(builtin)) => builtin.name().to_owned(),
            Some(TypeRef::List(element)) => format!("[{}]", self.name(element)),
            Some(TypeRef::Named(_)) | None => self.number(),
        };
        let used = key.clone().map_or(Used::Empty, Used::Type);
        self.undescribed.push_back((name.clone(), used));
        self.names.insert(key, name.clone());
        name
    }

    fn payload(&mut self, payload: &'a Payload) -> String {
        match payload {
            Payload::Named(name) => self.name(&TypeRef::Named(name.clone())),
            Payload::Inline(object) if object.members.is_empty() => self.name_or_empty(None),
            Payload::Inline(object) => {
                let name = self.number();
                self.undescribed
                    .push_back((name.clone(), Used::Inline(object)));
                name
            }
        }
    }

    fn describe(&mut self, name: &str, used: Used<'a>) -> String {
        let mut meta = &Meta::default();
        let (meta_type, details) = match used {
            Used::Empty => self.object(&Object::default()),
            Used::Inline(object) => self.object(object),
            Used::Type(TypeRef::Builtin(builtin)) => (
                "builtin",
                format!(r#""json-type":"{}""#, json_type(builtin)),
            ),
            Used::Type(TypeRef::List(element)) => (
                "array",
                format!(r#""element-type":"{}""#, self.name(&element)),
            ),
            Used::Type(TypeRef::Named(defined)) => {
                let definition = &self.model.types[&defined];
                meta = &definition.meta;
                self.shape(&definition.shape)
            }
        };
        entry(name, meta_type, &details, meta)
    }

    fn shape(&mut self, shape: &Shape) -> (&'static str, String) {
        match shape {
            Shape::Object(object) => self.object(object),
            Shape::Enum(values) => {
                let members = array(values.iter().map(|value| {
                    format!(r#"{{"name":"{}"{}}}"#, value.name, features(&value.meta))
                }));
                let names = array(values.iter().map(|value| format!(r#""{}""#, value.name)));
                ("enum", format!(r#""members":{members},"values":{names}"#))
            }
            Shape::Alternate(branches) => {
                let describe = |it: &Member| format!(r#"{{"type":"{}"}}"#, self.name(&it.ty));
                let members = array(branches.iter().map(describe));
                ("alternate", format!(r#""members":{members}"#))
            }
        }
    }

    fn object(&mut self, object: &Object) -> (&'static str, String) {
        let members = array(object.members.iter().map(|member| self.member(member)));
        let mut details = format!(r#""members":{members}"#);
        if let Some(variants) = &object.variants {
            let cases = array(self.model.cases(object).into_iter().map(|(value, branch)| {
                let ty = self.name_or_empty(branch.map(|branch| &branch.ty));
                format!(r#"{{"case":"{}","type":"{ty}"}}"#, value.name)
            }));
            details += &format!(r#","tag":"{}","variants":{cases}"#, variants.tag);
        }
        ("object", details)
    }

    fn member(&mut self, member: &Member) -> String {
        let (name, ty) = (&member.name, self.name(&member.ty));
        let default = if member.optional {
            r#","default":null"#
        } else {
            ""
        };
        let features = features(&member.meta);
        format!(r#"{{"name":"{name}","type":"{ty}"{default}{features}}}"#)
    }
}

fn with_plain_integers(ty: &TypeRef) -> TypeRef {
    match ty {
        TypeRef::Builtin(builtin) if builtin.range().is_some() => TypeRef::Builtin(Builtin::Int),
        TypeRef::List(element) => TypeRef::List(Box::new(with_plain_integers(element))),
        _ => ty.clone(),
    }
}

fn json_type(builtin: Builtin) -> &'static str {
    match builtin {
        Builtin::Str => "string",
        Builtin::Number => "number",
        Builtin::Bool => "boolean",
        Builtin::Null => "null",
        Builtin::Any => "value",
        _ => "int",
    }
}

fn entry(name: &str, meta_type: &str, details: &str, meta: &Meta) -> String {
    let features = features(meta);
    format!(r#"{{"name":"{name}","meta-type":"{meta_type}",{details}{features}}}"#)
}

/// The `features` member with its leading comma, or nothing.
fn features(meta: &Meta) -> String {
    if meta.features.is_empty() {
        return String::new();
    }
    let names = meta.features.iter().map(|it| format!(r#""{}""#, it.name));
    format!(r#","features":{}"#, array(names))
}

fn array(elements: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(elements).join(","))
}
