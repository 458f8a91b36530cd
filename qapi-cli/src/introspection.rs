//! Turns a peer's answer to `query-qmp-schema` into the compiler's model.
//!
//! Types keep the numbers that the peer gives them for names, and every integer is an `int`.

use std::collections::BTreeMap;
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use qapi_compiler::model::{
    Builtin, Command, EnumValue, Event, Feature, Flags, Member, Meta, Model, Object, Payload,
    Shape, TypeDef, TypeRef, Variants,
};

use crate::qmp::{
    JSONType, SchemaInfo, SchemaInfoBranch as Entry, SchemaInfoEnum, SchemaInfoObject,
};

/// Every type that the result refers to exists, and payloads and branches are objects. Nothing
/// else is checked, so a faulty peer can describe a union that is its own branch.
pub(crate) fn model(entries: &[SchemaInfo]) -> Result<Model> {
    let index = Index(
        entries
            .iter()
            .map(|it| (&*it.name, &it.meta_type))
            .collect(),
    );
    let mut model = Model::default();
    for entry in entries {
        index
            .define(entry, &mut model)
            .with_context(|| format!("`{}` in the peer's schema is faulty", entry.name))?;
    }
    Ok(model)
}

struct Index<'a>(BTreeMap<&'a str, &'a Entry>);

impl Index<'_> {
    fn define(&self, entry: &SchemaInfo, model: &mut Model) -> Result<()> {
        let (name, meta) = (entry.name.clone(), meta(&entry.features));
        let shape = match &entry.meta_type {
            Entry::Command(command) => {
                let command = Command {
                    name: name.clone(),
                    meta,
                    arguments: self.payload(&command.arg_type)?,
                    returns: self.unless_empty(&command.ret_type)?,
                    flags: Flags {
                        allow_oob: command.allow_oob == Some(true),
                        ..Flags::default()
                    },
                };
                model.commands.insert(name, Rc::new(command));
                return Ok(());
            }
            Entry::Event(event) => {
                let event = Event {
                    name: name.clone(),
                    meta,
                    data: self.payload(&event.arg_type)?,
                };
                model.events.insert(name, Rc::new(event));
                return Ok(());
            }
            Entry::Enum(values) => Shape::Enum(enum_values(values)),
            Entry::Object(object) => Shape::Object(self.object(object)?),
            Entry::Alternate(alternate) => {
                let branches = alternate.members.iter();
                let branches = branches.map(|it| Ok(branch(&it.type_, self.ty(&it.type_)?)));
                Shape::Alternate(branches.collect::<Result<_>>()?)
            }
            Entry::Builtin(_) | Entry::Array(_) | Entry::Unrecognized(_) => return Ok(()),
        };
        let key = name.clone();
        model
            .types
            .insert(key, Rc::new(TypeDef { name, meta, shape }));
        Ok(())
    }

    fn entry(&self, name: &str) -> Result<&Entry> {
        let entry = self.0.get(name).copied();
        entry.with_context(|| format!("the type `{name}` is not defined"))
    }

    fn ty(&self, name: &str) -> Result<TypeRef> {
        Ok(match self.entry(name)? {
            Entry::Array(array) => {
                let is_nested = matches!(self.entry(&array.element_type)?, Entry::Array(_));
                ensure!(!is_nested, "`{name}` is a list of lists");
                TypeRef::List(Box::new(self.ty(&array.element_type)?))
            }
            Entry::Builtin(builtin) => TypeRef::Builtin(match builtin.json_type {
                JSONType::String => Builtin::Str,
                JSONType::Number => Builtin::Number,
                JSONType::Int => Builtin::Int,
                JSONType::Boolean => Builtin::Bool,
                JSONType::Null => Builtin::Null,
                _ => Builtin::Any,
            }),
            Entry::Enum(_) | Entry::Object(_) | Entry::Alternate(_) => TypeRef::Named(name.into()),
            // A kind of type that a later QEMU invents can still be given as JSON.
            Entry::Unrecognized(_) => TypeRef::Builtin(Builtin::Any),
            Entry::Command(_) | Entry::Event(_) => bail!("`{name}` is not a type"),
        })
    }

    /// The peer names an empty object where the schema has no arguments, return type or branch.
    fn unless_empty(&self, name: &str) -> Result<Option<TypeRef>> {
        match self.entry(name)? {
            Entry::Object(object) if object.members.is_empty() => Ok(None),
            _ => self.ty(name).map(Some),
        }
    }

    fn object_unless_empty(&self, name: &str) -> Result<Option<TypeRef>> {
        let is_object = matches!(self.entry(name)?, Entry::Object(_));
        ensure!(is_object, "`{name}` is not an object");
        self.unless_empty(name)
    }

    fn payload(&self, name: &str) -> Result<Payload> {
        Ok(match self.object_unless_empty(name)? {
            Some(_) => Payload::Named(name.into()),
            None => Payload::Inline(Object::default()),
        })
    }

    fn object(&self, described: &SchemaInfoObject) -> Result<Object> {
        let mut object = Object::default();
        for member in &described.members {
            object.members.push(Member {
                name: member.name.clone(),
                ty: self.ty(&member.type_)?,
                optional: member.default.is_some(),
                meta: meta(&member.features),
            });
        }
        let Some(tag) = described.tag.clone() else {
            return Ok(object);
        };
        let is_tag = |name: &str, ty| name == tag && matches!(self.entry(ty), Ok(Entry::Enum(_)));
        let has_tag = described
            .members
            .iter()
            .any(|it| is_tag(&it.name, &it.type_));
        ensure!(has_tag, "the tag `{tag}` is not a member of an enum type");
        let mut branches = Vec::new();
        for variant in described.variants.iter().flatten() {
            let ty = self.object_unless_empty(&variant.type_)?;
            branches.extend(ty.map(|ty| branch(&variant.case, ty)));
        }
        object.variants = Some(Variants {
            tag,
            branches,
            untagged: None,
        });
        Ok(object)
    }
}

#[allow(deprecated, reason = "QEMU up to 6.1 has only `values`")]
fn enum_values(described: &SchemaInfoEnum) -> Vec<EnumValue> {
    let value = |name: &String, features| EnumValue {
        name: name.clone(),
        meta: meta(features),
    };
    match &described.members {
        Some(members) => Vec::from_iter(members.iter().map(|it| value(&it.name, &it.features))),
        None => Vec::from_iter(described.values.iter().flatten().map(|it| value(it, &None))),
    }
}

fn branch(name: &str, ty: TypeRef) -> Member {
    Member {
        name: name.into(),
        ty,
        optional: false,
        meta: Meta::default(),
    }
}

fn meta(features: &Option<Vec<String>>) -> Meta {
    let feature = |name: &String| Feature {
        name: name.clone(),
        condition: None,
        doc: String::new(),
    };
    Meta {
        features: features.iter().flatten().map(feature).collect(),
        ..Meta::default()
    }
}
