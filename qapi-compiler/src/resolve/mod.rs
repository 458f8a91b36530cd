//! From expressions to a model: looks names up, and flattens bases.

mod declaration;
mod parts;
mod simple_union;

use std::collections::BTreeMap;
use std::rc::Rc;

use declaration::{Body, Declaration, Members, Use};
pub(crate) use parts::is_name;

use crate::error::{Error, Fault, Faults, Location, nearest};
use crate::gather::Gather;
use crate::limits;
use crate::model::{
    Builtin, Command, EnumValue, Event, Member, Meta, Model, Object, Payload, Shape, TypeDef,
    TypeRef, Variants,
};
use crate::syntax::Sources;

/// The one built-in enum: the kinds of JSON value, as QEMU names them.
const QTYPE: &str = "QType";
const QTYPE_VALUES: [&str; 7] = [
    "none", "qnull", "qnum", "qstring", "qdict", "qlist", "qbool",
];

pub(crate) fn resolve(sources: &Sources) -> Result<Model, Error> {
    let mut faults = Faults::default();
    let docs = sources
        .docs
        .iter()
        .map(|doc| (doc.name.as_str(), doc))
        .gather();
    let mut uses = Vec::new();
    let declarations: Vec<_> = (sources.expressions.iter())
        .filter_map(|node| {
            faults
                .take(declaration::read(node, &docs, &mut uses))
                .flatten()
        })
        .collect();
    faults.check()?;

    let scope = Scope::new(&declarations, &mut faults);
    for (name, at) in &uses {
        scope.check_use(name, at, &mut faults);
    }
    faults.check()?;

    let mut model = Model::default();
    if uses.iter().any(|(name, _)| name == QTYPE) {
        let value = |name: &str| EnumValue {
            name: name.to_owned(),
            meta: Meta::default(),
        };
        add_type(
            &mut model,
            QTYPE,
            Meta::default(),
            Shape::Enum(QTYPE_VALUES.map(value).into()),
        );
    }
    let mut members_left = limits::MEMBERS;
    for declaration in &declarations {
        let added = faults
            .take(scope.define(declaration, &mut model))
            .unwrap_or(0);
        crate::check::spend(&mut members_left, added, Some(&declaration.at))?;
    }
    faults.check()?;
    Ok(model)
}

fn add_type(model: &mut Model, name: &str, meta: Meta, shape: Shape) {
    model.types.insert(
        name.to_owned(),
        Rc::new(TypeDef {
            name: name.to_owned(),
            meta,
            shape,
        }),
    );
}

/// Every definition by name. Types, commands and events share one name space.
struct Scope<'a>(BTreeMap<&'a str, &'a Declaration>);

impl<'a> Scope<'a> {
    fn new(declarations: &'a [Declaration], faults: &mut Faults) -> Self {
        let mut by_name = BTreeMap::new();
        for declaration @ Declaration { name, at, .. } in declarations {
            if name == QTYPE || Builtin::from_name(name).is_some() {
                faults.push(Fault::at(
                    at,
                    format!("'{name}' is a built-in type"),
                    "choose another name",
                ));
            } else if let Some(first) = by_name.insert(name.as_str(), declaration) {
                let fault = Fault::at(
                    at,
                    format!("'{name}' is defined twice"),
                    "rename or remove one of them",
                );
                faults.push(fault.citing("the other definition is at", Some(&first.at)));
            }
        }
        Self(by_name)
    }

    fn check_use(&self, name: &str, at: &Location, faults: &mut Faults) {
        let is_type = |body: &Body| !matches!(body, Body::Command { .. } | Body::Event { .. });
        match self.0.get(name) {
            Some(declaration) if is_type(&declaration.body) => {}
            None if name == QTYPE => {}
            Some(declaration) => faults.push(
                Fault::at(
                    at,
                    format!("'{name}' is a command or event, not a type"),
                    "name a type here",
                )
                .citing("it is defined at", Some(&declaration.at)),
            ),
            None => faults.push_with(|| {
                let types = self
                    .0
                    .values()
                    .filter(|declaration| is_type(&declaration.body));
                let known = Builtin::NAMES
                    .iter()
                    .copied()
                    .chain(types.map(|d| d.name.as_str()));
                let help = match nearest(name, known) {
                    Some((other, true)) => format!("did you mean '{other}'?"),
                    _ => "define it, or include the file that does".to_owned(),
                };
                Fault::at(at, format!("unknown type '{}'", name.escape_debug()), help)
            }),
        }
    }

    fn body(&self, ty: &TypeRef) -> Option<&'a Body> {
        match ty {
            TypeRef::Named(name) => self
                .0
                .get(name.as_str())
                .map(|declaration| &declaration.body),
            _ => None,
        }
    }

    /// The members of the struct that `base` names, those of its own bases first.
    fn inherited(&self, base: &'a Use) -> Result<Vec<Member>, Fault> {
        let mut chain: Vec<(&TypeRef, &[Member])> = Vec::new();
        let mut next = Some(base);
        while let Some(Use { ty, at }) = next {
            let Some(Body::Struct {
                base: its_base,
                members,
            }) = self.body(ty)
            else {
                let message = format!("a base must be a struct, and '{ty}' is not one");
                return Err(Fault::at(
                    at,
                    message,
                    "name a struct, or make this a member",
                ));
            };
            if chain.iter().any(|(seen, _)| *seen == ty) {
                return Err(Fault::at(
                    at,
                    format!("'{ty}' is its own base"),
                    "remove one 'base' from the cycle",
                ));
            }
            if chain.len() == limits::BASE_DEPTH {
                let message = format!("a chain of bases is longer than {}", limits::BASE_DEPTH);
                return Err(Fault::at(
                    &base.at,
                    message,
                    "write some of the members in place",
                ));
            }
            chain.push((ty, members));
            next = its_base.as_ref();
        }
        Ok(chain
            .iter()
            .rev()
            .flat_map(|(_, members)| members.iter().cloned())
            .collect())
    }

    fn payload(&self, data: &Members, boxed: bool) -> Result<Payload, Fault> {
        let Use { ty, at } = match data {
            Members::Inline(members) => {
                return Ok(Payload::Inline(Object {
                    members: members.clone(),
                    variants: None,
                }));
            }
            Members::Of(name) => name,
        };
        let is_union = |ty| {
            matches!(
                self.body(ty),
                Some(Body::FlatUnion { .. } | Body::SimpleUnion(_))
            )
        };
        let is_object = |ty| is_union(ty) || matches!(self.body(ty), Some(Body::Struct { .. }));
        if is_union(ty) && !boxed {
            return Err(Fault::at(
                at,
                format!("the union '{ty}' can only be boxed 'data'"),
                "add 'boxed': true",
            ));
        }
        let object = match self.body(ty) {
            // Allowed up to QEMU 4.1. Arguments are an object, so no other branch can occur.
            Some(Body::Alternate(branches)) if boxed => branches
                .iter()
                .map(|branch| &branch.ty)
                .find(|ty| is_object(ty)),
            _ => Some(ty).filter(|ty| is_object(ty)),
        };
        object
            .map(|ty| Payload::Named(ty.to_string()))
            .ok_or_else(|| {
                let message = format!("'data' must be a struct or union, and '{ty}' is neither");
                Fault::at(
                    at,
                    message,
                    format!("make it a member, like {{ 'value': '{ty}' }}"),
                )
            })
    }

    /// Adds a definition to the model, and tells how much its members count against the limit.
    fn define(&self, declaration: &'a Declaration, model: &mut Model) -> Result<usize, Fault> {
        let (name, meta) = (declaration.name.clone(), declaration.meta.clone());
        let object = match &declaration.body {
            Body::Struct { base, members: own } => {
                let mut members = base
                    .as_ref()
                    .map_or(Ok(Vec::new()), |base| self.inherited(base))?;
                members.extend_from_slice(own);
                Object {
                    members,
                    variants: None,
                }
            }
            Body::FlatUnion {
                base,
                tag,
                tag_at,
                branches,
            } => {
                let members = match base {
                    Members::Inline(members) => members.clone(),
                    Members::Of(base) => self.inherited(base)?,
                };
                if !members.iter().any(|member| member.name == *tag) {
                    let message = format!("the base has no member '{}'", tag.escape_debug());
                    return Err(Fault::at(
                        tag_at,
                        message,
                        "name a required member of the base that is an enum",
                    ));
                }
                let variants = Variants {
                    tag: tag.clone(),
                    branches: branches.clone(),
                    untagged: None,
                };
                Object {
                    members,
                    variants: Some(variants),
                }
            }
            Body::SimpleUnion(branches) => {
                simple_union::rewrite(declaration, branches, model, |name| {
                    self.0.get(name).copied()
                })?
            }
            Body::Enum(values) => {
                add_type(model, &name, meta, Shape::Enum(values.clone()));
                return Ok(values.len());
            }
            Body::Alternate(branches) => {
                add_type(model, &name, meta, Shape::Alternate(branches.clone()));
                return Ok(branches.len());
            }
            Body::Command {
                data,
                boxed,
                returns,
                flags,
            } => {
                let arguments = self.payload(data, *boxed)?;
                let command = Command {
                    name: name.clone(),
                    meta,
                    arguments,
                    returns: returns.clone(),
                    flags: *flags,
                };
                model.commands.insert(name, Rc::new(command));
                return Ok(0);
            }
            Body::Event { data, boxed } => {
                let data = self.payload(data, *boxed)?;
                model
                    .events
                    .insert(name.clone(), Rc::new(Event { name, meta, data }));
                return Ok(0);
            }
        };
        let count = crate::check::weight(&object.members);
        add_type(model, &name, meta, Shape::Object(object));
        Ok(count)
    }
}
