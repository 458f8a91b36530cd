//! A binding as Rust will have it: every name, box and shape is settled, and only spelling is left.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Deref;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, TokenStreamExt};

use crate::model::{Builtin, Flags, JsonKind, Meta};

pub(crate) struct Binding<'a> {
    pub types: Vec<TypeItem<'a>>,
    pub commands: Vec<Command<'a>>,
    pub events: Vec<Message<'a>>,
    pub devices: Vec<Struct<'a>>,
    pub aliases: Vec<Alias>,
    /// The structs that are the arguments of a command with the same Rust name.
    pub twins: BTreeSet<Name>,
}

/// A Rust identifier.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Name(pub String);

/// The thing in the schema that a Rust item stands for. Docs and errors are made from it.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    /// What the docs call it, such as "member".
    pub noun: &'static str,
    pub wire_name: &'a str,
    pub meta: &'a Meta,
    /// The definition that it is a part of, whose releases its docs need not repeat.
    pub parent: Option<&'a Meta>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Type {
    Builtin(Builtin),
    /// A type at the root of the binding.
    Named(Name),
    List(Box<Type>),
}

/// How a field or variant holds its value, and how a constructor takes it.
#[derive(Clone, PartialEq)]
pub(crate) struct Value {
    pub ty: Type,
    pub is_boxed: bool,
    /// Whether it is taken as `impl Into`, as strings and alternates are.
    pub takes_into: bool,
}

pub(crate) enum TypeItem<'a> {
    Enum(Enum<'a>),
    Struct(Struct<'a>),
    Union(Box<Union<'a>>),
    Alternate(Alternate<'a>),
}

pub(crate) struct Enum<'a> {
    pub name: Name,
    pub origin: Origin<'a>,
    pub values: Vec<Variant<'a>>,
}

/// An enum's value or a union's branch.
pub(crate) struct Variant<'a> {
    pub name: Name,
    pub origin: Origin<'a>,
    pub payload: Option<Type>,
}

/// A schema's struct, the common members of a union, a command, an event or a device.
pub(crate) struct Struct<'a> {
    pub name: Name,
    pub origin: Origin<'a>,
    pub fields: Vec<Field<'a>>,
    /// Whether it also holds members of any other name, in the field [`crate::names::EXTRA`].
    pub is_open: bool,
    /// Whether it is declared without braces.
    pub is_unit: bool,
}

pub(crate) struct Field<'a> {
    pub name: Name,
    pub origin: Origin<'a>,
    pub value: Value,
    pub role: Role,
}

#[derive(PartialEq)]
pub(crate) enum Role {
    Required,
    Optional {
        setter: Name,
    },
    /// An object whose members lie beside the others on the wire.
    Flat,
}

/// An enum of branches, which lies inside a struct if the union has members beside its tag.
pub(crate) struct Union<'a> {
    /// The enum's name.
    pub name: Name,
    pub origin: Origin<'a>,
    pub common: Option<Struct<'a>>,
    /// The wire name of the member that picks the branch.
    pub tag: &'a str,
    pub branches: Vec<Variant<'a>>,
    /// What the releases that have no tag send.
    pub untagged: Option<Type>,
    pub constructors: Constructors<'a>,
}

/// A union's module, with a function for each branch.
pub(crate) struct Constructors<'a> {
    pub module: Name,
    pub functions: Vec<Constructor<'a>>,
}

pub(crate) struct Constructor<'a> {
    pub name: Name,
    pub origin: Origin<'a>,
    pub variant: Name,
    pub payload: Option<Argument>,
}

/// What a [`Constructor`] takes for its branch.
pub(crate) struct Argument {
    pub name: Name,
    pub value: Value,
    /// The `…Wrapper` struct that the variant holds the value in.
    pub wrapper: Option<Name>,
    /// The commands that can stand in for the value, which is then taken as `impl IntoPayload`.
    pub commands: Vec<Name>,
}

pub(crate) struct Alternate<'a> {
    pub name: Name,
    pub origin: Origin<'a>,
    pub branches: Vec<AlternateBranch<'a>>,
}

pub(crate) struct AlternateBranch<'a> {
    pub name: Name,
    pub origin: Origin<'a>,
    pub kind: JsonKind,
    pub value: Value,
}

/// A command or event.
pub(crate) struct Message<'a> {
    pub item: Struct<'a>,
    /// The type that the schema gives as its `data`. A struct's fields are repeated in `item`, and
    /// a union is its one field.
    pub payload: Option<Name>,
}

pub(crate) struct Command<'a> {
    pub message: Message<'a>,
    pub method: Name,
    pub returns: Option<Type>,
    pub flags: Flags,
    /// Whether some [`Constructor`] takes the command in place of its payload.
    pub is_payload: bool,
}

/// An older name of a type, or of a union's module.
pub(crate) struct Alias {
    pub old: Name,
    pub new: Name,
}

impl Binding<'_> {
    /// Whether any item in it is deprecated.
    pub fn has_deprecated(&self) -> bool {
        let is = |origin: &Origin<'_>| origin.meta.is_deprecated();
        let in_struct =
            |item: &Struct<'_>| is(&item.origin) || item.fields.iter().any(|it| is(&it.origin));
        let in_variants = |variants: &[Variant<'_>]| variants.iter().any(|it| is(&it.origin));
        let in_type = |item: &TypeItem<'_>| {
            is(item.head().1)
                || match item {
                    TypeItem::Enum(item) => in_variants(&item.values),
                    TypeItem::Struct(item) => in_struct(item),
                    TypeItem::Union(item) => {
                        item.common.iter().any(in_struct) || in_variants(&item.branches)
                    }
                    TypeItem::Alternate(item) => item.branches.iter().any(|it| is(&it.origin)),
                }
        };
        let commands = self.commands.iter().map(|command| &command.message);
        self.types.iter().any(in_type) || commands.chain(&self.events).any(|it| in_struct(&it.item))
    }
}

impl<'a> Origin<'a> {
    pub fn definition(noun: &'static str, wire_name: &'a str, meta: &'a Meta) -> Self {
        Self {
            noun,
            wire_name,
            meta,
            parent: None,
        }
    }

    /// A member, value or branch of this definition.
    pub fn part(self, noun: &'static str, wire_name: &'a str, meta: &'a Meta) -> Self {
        Self {
            noun,
            wire_name,
            meta,
            parent: Some(self.meta),
        }
    }
}

impl Value {
    pub fn plain(ty: Type) -> Self {
        Self {
            ty,
            is_boxed: false,
            takes_into: false,
        }
    }
}

impl<'a> TypeItem<'a> {
    /// The name that members of this type use, and the type in the schema.
    pub fn head(&self) -> (&Name, &Origin<'a>) {
        match self {
            Self::Enum(item) => (&item.name, &item.origin),
            Self::Struct(item) => (&item.name, &item.origin),
            Self::Union(item) => (item.outer_name(), &item.origin),
            Self::Alternate(item) => (&item.name, &item.origin),
        }
    }
}

impl Union<'_> {
    /// The name of the whole union: its struct's, if it has one.
    pub fn outer_name(&self) -> &Name {
        self.common
            .as_ref()
            .map_or(&self.name, |common| &common.name)
    }
}

impl<'a> Struct<'a> {
    /// The fields that `new` takes.
    pub fn required_fields(&self) -> impl Iterator<Item = &Field<'a>> + Clone {
        self.fields.iter().filter(|field| field.is_required())
    }
}

impl Field<'_> {
    pub fn is_required(&self) -> bool {
        !matches!(self.role, Role::Optional { .. })
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl ToTokens for Name {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.append(Ident::new(&self.0, Span::call_site()));
    }
}
