//! Structs, with their constructors and setters. Unions with common members, commands and events
//! are structs too.

use std::fmt::Write;

use super::Emitter;
use super::docs::Item;
use crate::model::{Builtin, Member, Meta, Shape, TypeDef, TypeRef};
use crate::names;

/// Where a command with `'gen': false` keeps the arguments that the schema does not list.
pub(crate) const EXTRA_FIELD: &str = "extra";

/// A field of a generated struct.
pub(super) struct Field<'a> {
    pub name: String,
    item: Item<'a>,
    role: Role<'a>,
    /// Its type, but for any `Option`.
    stored: String,
    /// The type that a constructor or setter takes, and the conversion of that argument.
    pub parameter: String,
    converted: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Role<'a> {
    Required(&'a str),
    Optional(&'a str),
    /// An object whose members lie beside the others.
    Flat,
}

impl<'a> Field<'a> {
    pub fn flat(name: String, item: Item<'a>, ty: String) -> Self {
        Self {
            converted: name.clone(),
            parameter: ty.clone(),
            stored: ty,
            name,
            item,
            role: Role::Flat,
        }
    }

    pub fn is_required(&self) -> bool {
        !matches!(self.role, Role::Optional(_))
    }
}

impl Emitter<'_> {
    /// The Rust type of `ty`, boxed if `owner` needs that.
    pub(super) fn stored_type(&self, owner: Option<&TypeDef>, ty: &TypeRef) -> String {
        let plain = self.scope.rust_type(ty);
        match owner {
            Some(owner) if self.boxes.is_boxed(owner, ty) => {
                format!("{}<{plain}>", self.scope.boxed)
            }
            _ => plain,
        }
    }

    /// The field of a member of `owner`, or with `None` of a command or event.
    pub(super) fn field<'m>(
        &self,
        owner: Option<&TypeDef>,
        member: &'m Member,
        parent: &'m Meta,
    ) -> Field<'m> {
        let name = names::field(&member.name);
        let plain = self.scope.rust_type(&member.ty);
        let stored = self.stored_type(owner, &member.ty);
        let converts = member.ty == TypeRef::Builtin(Builtin::Str)
            || matches!(self.model.shape(&member.ty), Some(Shape::Alternate(_)));
        let (parameter, converted) = if converts {
            (
                format!("impl {}<{plain}>", self.scope.into),
                format!("{name}.into()"),
            )
        } else if stored == plain {
            (plain, name.clone())
        } else {
            (plain, format!("{}::new({name})", self.scope.boxed))
        };
        let role = if member.may_be_absent() {
            Role::Optional
        } else {
            Role::Required
        };
        let item = Item::part("member", &member.name, &member.meta, parent);
        Field {
            name,
            item,
            role: role(&member.name),
            stored,
            parameter,
            converted,
        }
    }

    /// A struct and its impls, after its docs. An open one also holds members of any other name.
    pub(super) fn structure(&mut self, name: &str, fields: &[Field<'_>], is_open: bool) {
        // A derived `Debug` is the dearest impl to compile. Plain members can share the encoder's table.
        let is_plain =
            !is_open && !fields.is_empty() && fields.iter().all(|field| field.role != Role::Flat);
        line!(
            self,
            "#[derive({}Clone, PartialEq)] pub struct {name}",
            if is_plain { "" } else { "Debug, " }
        );
        // A unit struct is a value too, and one in lower case would capture our variables.
        if fields.is_empty() && !is_open && name.starts_with(|c: char| c.is_ascii_uppercase()) {
            line!(self, ";");
        } else {
            self.field_list(fields, is_open);
        }

        line!(self, "impl {name} {{");
        if name.eq_ignore_ascii_case("new") {
            line!(self, "#[allow(clippy::self_named_constructors)]");
        }
        self.constructor(fields, is_open);
        for field in fields {
            self.setter(field);
        }
        if is_open {
            let (into, string) = (self.scope.into, self.scope.string);
            self.doc("Adds an argument that the schema does not list. It keeps its JSON type.");
            line!(
                self,
                "#[must_use] pub fn with_{EXTRA_FIELD}(mut self, name: impl {into}<{string}>, value: impl {into}<rt::Value>) -> Self {{
                    self.{EXTRA_FIELD}.insert(name.into(), value.into());
                    self
                }}"
            );
        }
        line!(self, "}}");
        if !fields.iter().any(Field::is_required) {
            let default = self.scope.default;
            line!(
                self,
                "impl {default} for {name} {{ #[inline] fn default() -> Self {{ Self::new() }} }}"
            );
        }
        if is_plain {
            let names = Vec::from_iter(fields.iter().map(|field| &*field.name)).join(" ");
            line!(
                self,
                "impl rt::fmt::Debug for {name} {{
                    #[inline] fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {{
                        rt::debug_struct(self, {name:?}, {names:?}, f)
                    }}
                }}"
            );
        }
        self.struct_codec(name, fields, is_open);
    }

    fn field_list(&mut self, fields: &[Field<'_>], is_open: bool) {
        let option = self.scope.option;
        line!(self, "{{");
        for Field {
            name,
            item,
            role,
            stored,
            ..
        } in fields
        {
            self.docs(*item, name);
            match role {
                Role::Optional(_) => line!(self, "pub {name}: {option}<{stored}>,"),
                _ => line!(self, "pub {name}: {stored},"),
            }
        }
        if is_open {
            self.doc("The arguments that the schema does not list, such as a device's properties.");
            line!(self, "pub {EXTRA_FIELD}: rt::JsonMap,");
        }
        line!(self, "}}");
    }

    fn constructor(&mut self, fields: &[Field<'_>], is_open: bool) {
        let (mut parameters, mut values) = (String::new(), String::new());
        for field @ Field {
            name,
            parameter,
            converted,
            ..
        } in fields
        {
            if field.is_required() {
                let _ = write!(parameters, "{name}: {parameter},");
            }
            let _ = match field.role {
                Role::Optional(_) => write!(values, "{name}: {},", self.scope.none),
                _ if converted == name => write!(values, "{name},"),
                _ => write!(values, "{name}: {converted},"),
            };
        }
        if is_open {
            let _ = write!(values, "{EXTRA_FIELD}: rt::JsonMap::new(),");
        }
        self.doc("Makes one from its required members.");
        self.allow_many_parameters(fields.iter().filter(|field| field.is_required()).count());
        line!(
            self,
            "#[inline] pub fn new({parameters}) -> Self {{ Self {{ {values} }} }}"
        );
    }

    /// Clippy counts parameters even in a macro's output, where the user can do nothing about them.
    pub(super) fn allow_many_parameters(&mut self, count: usize) {
        const MOST_FOR_CLIPPY: usize = 7;
        if count > MOST_FOR_CLIPPY {
            line!(self, "#[allow(clippy::too_many_arguments)]");
        }
    }

    fn setter(&mut self, field: &Field<'_>) {
        let Field {
            name,
            parameter,
            converted,
            item,
            role: Role::Optional(wire_name),
            ..
        } = field
        else {
            return;
        };
        let (setter, some) = (names::setter(wire_name), self.scope.some);
        self.doc(&format!("Sets `{name}`."));
        self.deprecation(item.meta);
        line!(
            self,
            "#[inline] #[must_use] pub fn {setter}(mut self, {name}: {parameter}) -> Self {{
                self.{name} = {some}({converted});
                self
            }}"
        );
    }

    fn struct_codec(&mut self, name: &str, fields: &[Field<'_>], is_open: bool) {
        /// The optimiser unrolls a table this short, and then skips absent members without a call.
        const MEMBERS_IN_A_TABLE: usize = 12;
        let (mut read, mut table) = (String::new(), Vec::new());
        for Field { name, role, .. } in fields {
            let (method, wire_name) = match role {
                Role::Required(wire_name) => ("required", wire_name),
                Role::Optional(wire_name) => ("optional", wire_name),
                Role::Flat => continue,
            };
            let _ = write!(read, "{name}: members.{method}({wire_name:?}),");
            table.push(format!("({wire_name:?}, &self.{name}),"));
        }
        let tables = table.chunks(MEMBERS_IN_A_TABLE);
        let mut write: String = tables
            .map(|rows| format!("output.members(&[{}]);", rows.concat()))
            .collect();
        // Flat parts come last, since they keep the members that nothing else has taken.
        let flat = fields
            .iter()
            .filter(|field| field.role == Role::Flat)
            .map(|field| &*field.name);
        for name in flat.chain(is_open.then_some(EXTRA_FIELD)) {
            let _ = write!(read, "{name}: members.flat(),");
            let _ = write!(write, "rt::Object::write(&self.{name}, output);");
        }
        self.object_impl(name, &format!("Self {{{read}}}"), &write);
    }
}
