//! From what is on the wire, the [`Model`], to what will be in Rust, the [`Binding`].
//!
//! All that is decided here is public API of the user's crate, so the rules never change. Nothing
//! here can fail: names that collide are left for the checks to report.

mod aliases;
mod binding;
mod boxes;
mod constructors;
mod devices;
mod messages;

use std::collections::BTreeSet;

pub(crate) use binding::*;
use boxes::Boxes;

use crate::gather::Gather;
use crate::model::{
    Builtin, EnumValue, JsonKind, Member, Model, Object, Shape, TypeDef, TypeRef, Variants,
};
use crate::names;

/// Lowers a model that keeps QAPI's rules.
pub(crate) fn lower(model: &Model) -> Binding<'_> {
    let lowerer = Lowerer {
        model,
        boxes: Boxes::new(model),
    };
    let mut binding = Binding {
        types: model
            .types
            .values()
            .map(|def| lowerer.type_item(def))
            .collect(),
        commands: model
            .commands
            .values()
            .map(|it| lowerer.command(it))
            .collect(),
        events: model.events.values().map(|it| lowerer.event(it)).collect(),
        devices: lowerer.devices(),
        aliases: Vec::new(),
        twins: BTreeSet::new(),
    };
    let messages = binding.commands.iter().map(|command| &command.message);
    let twins = messages.filter_map(|it| it.payload.clone().filter(|name| *name == it.item.name));
    binding.twins = twins.gather();
    let mut free = FreeNames::beside(&binding.types);
    constructors::add(&mut binding, &mut free);
    binding.aliases = aliases::of(model, &binding.types, &mut free);
    binding
}

/// Hands out the names at the root of a binding that no type has. What the schema does not name
/// itself must give way to what it does.
struct FreeNames(BTreeSet<Name>);

impl FreeNames {
    fn beside(types: &[TypeItem<'_>]) -> Self {
        let mut taken = BTreeSet::new();
        for item in types {
            taken.insert(item.head().0.clone());
            if let TypeItem::Union(union) = item {
                taken.insert(union.name.clone());
            }
        }
        Self(taken)
    }

    fn try_take(&mut self, name: String) -> Option<Name> {
        self.0.insert(Name(name.clone())).then_some(Name(name))
    }

    /// Takes `name`, with as many `_` after it as make it free.
    fn take(&mut self, mut name: String) -> Name {
        while !self.0.insert(Name(name.clone())) {
            name.push('_');
        }
        Name(name)
    }
}

struct Lowerer<'a> {
    model: &'a Model,
    boxes: Boxes<'a>,
}

impl From<&TypeRef> for Type {
    fn from(ty: &TypeRef) -> Self {
        match ty {
            TypeRef::Builtin(builtin) => Self::Builtin(*builtin),
            TypeRef::Named(name) => Self::Named(Name(names::type_name(name))),
            TypeRef::List(element) => Self::List(Box::new((&**element).into())),
        }
    }
}

impl<'a> Struct<'a> {
    pub fn new(name: Name, origin: Origin<'a>, fields: Vec<Field<'a>>, is_open: bool) -> Self {
        // A unit struct is a value too, and one in lower case would capture our variables.
        let is_capitalised = name.starts_with(|c: char| c.is_ascii_uppercase());
        let is_unit = fields.is_empty() && !is_open && is_capitalised;
        Self {
            name,
            origin,
            fields,
            is_open,
            is_unit,
        }
    }
}

impl<'a> Lowerer<'a> {
    fn type_item(&self, def: &'a TypeDef) -> TypeItem<'a> {
        let name = Name(names::type_name(&def.name));
        let origin = |noun| Origin::definition(noun, &def.name, &def.meta);
        match &def.shape {
            Shape::Enum(values) => {
                let origin = origin("enum");
                let values = values
                    .iter()
                    .map(|value| variant(origin, "value", value, None));
                TypeItem::Enum(Enum {
                    name,
                    origin,
                    values: values.collect(),
                })
            }
            Shape::Alternate(branches) => {
                let origin = origin("alternate");
                let branches = branches
                    .iter()
                    .map(|it| self.alternate_branch(def, origin, it));
                TypeItem::Alternate(Alternate {
                    name,
                    origin,
                    branches: branches.collect(),
                })
            }
            Shape::Object(Object {
                members,
                variants: None,
            }) => {
                let origin = origin("struct");
                let fields = self.fields(Some(def), origin, members);
                TypeItem::Struct(Struct::new(name, origin, fields, false))
            }
            Shape::Object(
                object @ Object {
                    variants: Some(variants),
                    ..
                },
            ) => TypeItem::Union(Box::new(self.union(def, name, object, variants))),
        }
    }

    fn union(
        &self,
        def: &'a TypeDef,
        name: Name,
        object: &'a Object,
        variants: &'a Variants,
    ) -> Union<'a> {
        let origin = Origin::definition("union", &def.name, &def.meta);
        let (name, common) = if object.members.len() > 1 {
            let branch_enum = Name(names::branch_enum(&def.name));
            let mut fields = self.fields(Some(def), origin, &object.members);
            for tag in fields
                .iter_mut()
                .filter(|it| it.origin.wire_name == variants.tag)
            {
                tag.origin.noun = "tag";
                (tag.role, tag.value) =
                    (Role::Flat, Value::plain(Type::Named(branch_enum.clone())));
            }
            (branch_enum, Some(Struct::new(name, origin, fields, false)))
        } else {
            (name, None)
        };
        let cases = self.model.cases(object).into_iter();
        let branches = cases.map(|(value, branch)| variant(origin, "branch", value, branch));
        Union {
            name,
            origin,
            common,
            tag: &variants.tag,
            branches: branches.collect(),
            untagged: variants.untagged.as_ref().map(Type::from),
            // `constructors::add` fills these in, since they depend on other types and on commands.
            constructors: Constructors {
                module: Name(String::new()),
                functions: Vec::new(),
            },
        }
    }

    fn alternate_branch(
        &self,
        def: &TypeDef,
        alternate: Origin<'a>,
        branch: &'a Member,
    ) -> AlternateBranch<'a> {
        let kind = self.model.json_kind(&branch.ty);
        let kind = kind.expect("the rules give each branch one JSON kind");
        AlternateBranch {
            name: Name(match kind {
                JsonKind::Null => "Null".to_owned(),
                _ => names::variant(&branch.name),
            }),
            origin: alternate.part("branch", &branch.name, &branch.meta),
            kind,
            value: self.value(Some(def), &branch.ty),
        }
    }

    /// The fields for members of the type `owner`, or with `None` for those written in a message.
    fn fields(
        &self,
        owner: Option<&TypeDef>,
        parent: Origin<'a>,
        members: &'a [Member],
    ) -> Vec<Field<'a>> {
        let field = |member: &'a Member| Field {
            name: Name(names::field(&member.name)),
            origin: parent.part("member", &member.name, &member.meta),
            value: self.value(owner, &member.ty),
            role: if member.may_be_absent() {
                Role::Optional {
                    setter: Name(names::setter(&member.name)),
                }
            } else {
                Role::Required
            },
        };
        members.iter().map(field).collect()
    }

    fn value(&self, owner: Option<&TypeDef>, ty: &TypeRef) -> Value {
        Value {
            ty: ty.into(),
            is_boxed: owner.is_some_and(|owner| self.boxes.is_boxed(owner, ty)),
            takes_into: *ty == TypeRef::Builtin(Builtin::Str)
                || matches!(self.model.shape(ty), Some(Shape::Alternate(_))),
        }
    }
}

fn variant<'a>(
    parent: Origin<'a>,
    noun: &'static str,
    value: &'a EnumValue,
    branch: Option<&Member>,
) -> Variant<'a> {
    Variant {
        name: Name(names::variant(&value.name)),
        origin: parent.part(noun, &value.name, &value.meta),
        payload: branch.map(|branch| Type::from(&branch.ty)),
    }
}
