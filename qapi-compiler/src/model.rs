//! A checked schema: what every pass reads and writes.
//!
//! Bases are flattened and simple unions rewritten as flat ones, so the model says what is on the
//! wire, whichever release's syntax it came from. Every type that is referred to exists.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::rc::Rc;

pub use crate::condition::Condition;
pub use crate::error::Location;
use crate::gather::Gather;
use crate::release::ReleaseSet;

/// Definitions by name. They are shared, since most are the same in many releases.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Model {
    pub types: BTreeMap<String, Rc<TypeDef>>,
    pub commands: BTreeMap<String, Rc<Command>>,
    pub events: BTreeMap<String, Rc<Event>>,
    /// The name that a type had in older releases, and its name in `types`.
    pub aliases: BTreeMap<String, String>,
    /// A type name that `only` picked, and what this model calls that type.
    pub roots: BTreeMap<String, String>,
    /// Those that `devices` picked. They are added after any merge.
    pub devices: Vec<Device>,
}

/// What any definition, member, value or branch can carry.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Meta {
    pub condition: Option<Condition>,
    pub features: Vec<Feature>,
    /// For a definition, the stem of its file's name, which links into QEMU's manual need.
    pub module: Option<String>,
    /// The schema's doc comment, in the schema's markup.
    pub doc: String,
    /// The releases that have the item, where that is known and worth saying.
    pub releases: Option<ReleaseSet>,
    /// For a member that a merge made optional, the releases that require it.
    pub required_in: Option<ReleaseSet>,
    /// A page of QEMU's manual.
    pub link: Option<String>,
    pub origin: Option<Location>,
}

impl Meta {
    pub fn feature(&self, name: &str) -> Option<&Feature> {
        self.features.iter().find(|feature| feature.name == name)
    }

    /// About how many bytes its docs, features and conditions take.
    pub fn text_length(&self) -> usize {
        let condition =
            |when: &Option<Condition>| when.as_ref().map_or(0, |when| when.to_string().len());
        let feature = |feature: &Feature| {
            size_of::<Feature>()
                + feature.name.len()
                + feature.doc.len()
                + condition(&feature.condition)
        };
        self.doc.len()
            + condition(&self.condition)
            + self.features.iter().map(feature).sum::<usize>()
    }

    /// A peer may be built without a conditional item, or told to hide a deprecated or unstable one.
    pub fn may_be_left_out(&self) -> bool {
        self.condition.is_some() || self.is_deprecated() || self.is_unstable()
    }

    pub fn is_deprecated(&self) -> bool {
        self.feature("deprecated").is_some()
    }

    pub fn is_unstable(&self) -> bool {
        self.feature("unstable").is_some()
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Feature {
    pub name: String,
    pub condition: Option<Condition>,
    pub doc: String,
}

#[derive(Debug, Clone, PartialEq)]
pub struct TypeDef {
    pub name: String,
    pub meta: Meta,
    pub shape: Shape,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    Enum(Vec<EnumValue>),
    Object(Object),
    /// The branches, none of them optional.
    Alternate(Vec<Member>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct EnumValue {
    pub name: String,
    pub meta: Meta,
}

/// A struct, or with `variants` a union.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Object {
    /// The common members, a union's tag among them.
    pub members: Vec<Member>,
    pub variants: Option<Variants>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Variants {
    /// The name of the member, of an enum type, that picks the branch.
    pub tag: String,
    /// An object type for each tag value that adds members.
    pub branches: Vec<Member>,
    /// The object type that goes with no tag at all. Only a merge makes one.
    pub untagged: Option<TypeRef>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Member {
    pub name: String,
    pub ty: TypeRef,
    /// Whether the schema marks it with `*`. See also [`Self::may_be_absent`].
    pub optional: bool,
    pub meta: Meta,
}

impl Member {
    pub fn may_be_absent(&self) -> bool {
        self.optional || self.meta.may_be_left_out()
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum TypeRef {
    Builtin(Builtin),
    Named(String),
    List(Box<TypeRef>),
}

impl TypeRef {
    pub fn from_name(name: &str) -> Self {
        Builtin::from_name(name).map_or_else(|| Self::Named(name.to_owned()), Self::Builtin)
    }

    /// The defined type that this is, or is a list of.
    pub fn mentioned(&self) -> Option<&str> {
        match self {
            Self::Builtin(_) => None,
            Self::Named(name) => Some(name),
            Self::List(element) => element.mentioned(),
        }
    }
}

impl fmt::Display for TypeRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Builtin(builtin) => f.write_str(builtin.name()),
            Self::Named(name) => f.write_str(name),
            Self::List(element) => write!(f, "[{element}]"),
        }
    }
}

macro_rules! builtins {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Builtin { $($variant,)* }

        impl Builtin {
            pub const NAMES: &[&str] = &[$($name),*];

            pub fn from_name(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

builtins! {
    Str "str", Number "number", Bool "bool", Null "null", Any "any", Int "int", Size "size",
    Int8 "int8", Int16 "int16", Int32 "int32", Int64 "int64",
    Uint8 "uint8", Uint16 "uint16", Uint32 "uint32", Uint64 "uint64",
}

impl Builtin {
    /// `None` for `any`.
    pub fn json_kind(self) -> Option<JsonKind> {
        match self {
            Self::Any => None,
            Self::Str => Some(JsonKind::String),
            Self::Bool => Some(JsonKind::Bool),
            Self::Null => Some(JsonKind::Null),
            _ => Some(JsonKind::Number),
        }
    }

    /// The least and greatest value of an integer type.
    pub fn range(self) -> Option<(i128, i128)> {
        Some(match self {
            Self::Int8 => (i8::MIN.into(), i8::MAX.into()),
            Self::Int16 => (i16::MIN.into(), i16::MAX.into()),
            Self::Int32 => (i32::MIN.into(), i32::MAX.into()),
            Self::Int | Self::Int64 => (i64::MIN.into(), i64::MAX.into()),
            Self::Uint8 => (0, u8::MAX.into()),
            Self::Uint16 => (0, u16::MAX.into()),
            Self::Uint32 => (0, u32::MAX.into()),
            Self::Size | Self::Uint64 => (0, u64::MAX.into()),
            Self::Str | Self::Number | Self::Bool | Self::Null | Self::Any => return None,
        })
    }
}

/// What an alternate tells its branches apart by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum JsonKind {
    Null,
    Bool,
    Number,
    String,
    Array,
    Object,
}

impl fmt::Display for JsonKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Null => "null",
            Self::Bool => "a boolean",
            Self::Number => "a number",
            Self::String => "a string",
            Self::Array => "an array",
            Self::Object => "an object",
        })
    }
}

/// A command's arguments or an event's data: always an object.
#[derive(Debug, Clone, PartialEq)]
pub enum Payload {
    /// Members written in place, if any.
    Inline(Object),
    Named(String),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Command {
    pub name: String,
    pub meta: Meta,
    pub arguments: Payload,
    pub returns: Option<TypeRef>,
    pub flags: Flags,
}

/// How a command differs from the usual.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Flags {
    /// `'gen': false`: it may take arguments that the schema does not list.
    pub open_arguments: bool,
    /// `'success-response': false`.
    pub silent_success: bool,
    pub allow_oob: bool,
    pub allow_preconfig: bool,
    pub coroutine: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Event {
    pub name: String,
    pub meta: Meta,
    pub data: Payload,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Device {
    pub driver: String,
    pub meta: Meta,
    /// `id`, `bus` and the properties, whose names need not be those that QAPI allows.
    pub members: Vec<Member>,
}

impl Shape {
    /// `None` for an alternate.
    pub fn json_kind(&self) -> Option<JsonKind> {
        match self {
            Self::Enum(_) => Some(JsonKind::String),
            Self::Object(_) => Some(JsonKind::Object),
            Self::Alternate(_) => None,
        }
    }
}

impl Object {
    /// The types of the members and branches.
    pub fn references(&self) -> impl Iterator<Item = &TypeRef> {
        self.members
            .iter()
            .map(|member| &member.ty)
            .chain(self.branch_types())
    }

    /// The types whose members may lie flat in this object.
    pub fn branch_types(&self) -> impl Iterator<Item = &TypeRef> {
        self.variants.iter().flat_map(|variants| {
            variants
                .branches
                .iter()
                .map(|branch| &branch.ty)
                .chain(&variants.untagged)
        })
    }

    pub fn member(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.name == name)
    }

    pub fn is_tag(&self, member: &Member) -> bool {
        self.variants
            .as_ref()
            .is_some_and(|variants| variants.tag == member.name)
    }
}

impl Payload {
    /// The defined types that it names directly.
    pub fn mentioned(&self) -> Vec<&str> {
        match self {
            Self::Inline(object) => object.references().filter_map(TypeRef::mentioned).collect(),
            Self::Named(name) => vec![name],
        }
    }
}

impl TypeDef {
    /// The defined types that it names directly.
    pub fn mentioned(&self) -> Vec<&str> {
        match &self.shape {
            Shape::Enum(_) => Vec::new(),
            Shape::Object(object) => object.references().filter_map(TypeRef::mentioned).collect(),
            Shape::Alternate(branches) => branches
                .iter()
                .filter_map(|branch| branch.ty.mentioned())
                .collect(),
        }
    }
}

impl Model {
    /// The shape of a defined type; `None` for a built-in or a list.
    pub fn shape(&self, ty: &TypeRef) -> Option<&Shape> {
        match ty {
            TypeRef::Named(name) => self.types.get(name).map(|def| &def.shape),
            _ => None,
        }
    }

    pub fn object(&self, ty: &TypeRef) -> Option<&Object> {
        match self.shape(ty)? {
            Shape::Object(object) => Some(object),
            _ => None,
        }
    }

    pub fn payload<'a>(&'a self, payload: &'a Payload) -> &'a Object {
        static CHECKED: &str = "a payload names an object type";
        match payload {
            Payload::Inline(object) => object,
            Payload::Named(name) => self.object(&TypeRef::Named(name.clone())).expect(CHECKED),
        }
    }

    /// The one kind of JSON value that a type takes; `None` for `any` and alternates.
    pub fn json_kind(&self, ty: &TypeRef) -> Option<JsonKind> {
        match ty {
            TypeRef::List(_) => Some(JsonKind::Array),
            TypeRef::Builtin(builtin) => builtin.json_kind(),
            TypeRef::Named(_) => self.shape(ty)?.json_kind(),
        }
    }

    /// A union's branches, their branches and so on: all whose members may lie flat in it.
    pub fn flat_objects<'a>(&'a self, union: &'a Object) -> Vec<&'a Object> {
        let (mut found, mut seen) = (Vec::new(), BTreeSet::new());
        let mut pending: Vec<_> = union.branch_types().collect();
        while let Some(ty) = pending.pop() {
            if let Some(branch) = self.object(ty).filter(|_| seen.insert(ty)) {
                pending.extend(branch.branch_types());
                found.push(branch);
            }
        }
        found
    }

    /// Each value of a union's tag, with its branch if it has one. Empty for a struct.
    pub fn cases<'a>(&'a self, object: &'a Object) -> Vec<(&'a EnumValue, Option<&'a Member>)> {
        let Some(variants) = &object.variants else {
            return Vec::new();
        };
        let tag = object
            .member(&variants.tag)
            .and_then(|tag| self.shape(&tag.ty));
        let Some(Shape::Enum(values)) = tag else {
            return Vec::new();
        };
        let branches: BTreeMap<_, _> = variants
            .branches
            .iter()
            .map(|branch| (&*branch.name, branch))
            .gather();
        values
            .iter()
            .map(|value| (value, branches.get(&*value.name).copied()))
            .collect()
    }
}
