//! Spells Rust types, in whichever module is being written.

use crate::model::{Builtin, TypeRef};
use crate::names;

/// A schema's types never shadow the prelude, but a command called `box` or `none` does within
/// `commands`, so there some names may need their full paths.
pub(super) struct Scope {
    /// The way to the module that holds the schema's types.
    types: &'static str,
    pub boxed: &'static str,
    pub default: &'static str,
    pub from: &'static str,
    pub into: &'static str,
    pub none: &'static str,
    pub option: &'static str,
    pub result: &'static str,
    pub some: &'static str,
    pub string: &'static str,
    vec: &'static str,
}

impl Scope {
    pub fn root() -> Self {
        Self {
            types: "",
            ..Self::child(&[])
        }
    }

    /// A module just below the root that defines the types `items`.
    pub fn child(items: &[String]) -> Self {
        let spell = |path: &'static str| match path.rsplit_once("::") {
            Some((_, name)) if !items.iter().any(|item| item == name) => name,
            _ => path,
        };
        Self {
            types: "super::",
            boxed: spell("::std::boxed::Box"),
            default: spell("::std::default::Default"),
            from: spell("::std::convert::From"),
            into: spell("::std::convert::Into"),
            none: spell("::std::option::Option::None"),
            option: spell("::std::option::Option"),
            result: spell("::std::result::Result"),
            some: spell("::std::option::Option::Some"),
            string: spell("::std::string::String"),
            vec: spell("::std::vec::Vec"),
        }
    }

    pub fn rust_type(&self, ty: &TypeRef) -> String {
        let builtin = match ty {
            TypeRef::Named(name) => return format!("{}{}", self.types, names::type_name(name)),
            TypeRef::List(element) => return format!("{}<{}>", self.vec, self.rust_type(element)),
            TypeRef::Builtin(builtin) => builtin,
        };
        String::from(match builtin {
            Builtin::Str => self.string,
            Builtin::Number => "f64",
            Builtin::Bool => "bool",
            Builtin::Null => "rt::Null",
            Builtin::Any => "rt::Value",
            Builtin::Int8 => "i8",
            Builtin::Int16 => "i16",
            Builtin::Int32 => "i32",
            Builtin::Int | Builtin::Int64 => "i64",
            Builtin::Uint8 => "u8",
            Builtin::Uint16 => "u16",
            Builtin::Uint32 => "u32",
            Builtin::Size | Builtin::Uint64 => "u64",
        })
    }

    /// The type of a command's return value.
    pub fn return_type(&self, returns: Option<&TypeRef>) -> String {
        returns.map_or_else(|| "rt::Empty".to_owned(), |ty| self.rust_type(ty))
    }
}
