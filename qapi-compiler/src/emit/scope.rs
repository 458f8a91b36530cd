//! Spells Rust types, in whichever module is being written.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, TokenStreamExt, quote};

use crate::lower::{Name, Type, Value};
use crate::model::Builtin;

/// The names from the prelude that code outside the root of a binding uses.
const PRELUDE_NAMES: [&str; 10] = [
    "Box", "Default", "From", "Into", "None", "Option", "Result", "Some", "String", "Vec",
];

/// A module of the binding.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    /// Whether the schema's types are one module up.
    is_child: bool,
    /// A schema's types never hide the prelude, but a command called `box` or `none` does within
    /// `commands`. There the prelude's names need their full paths.
    hides_prelude: bool,
}

/// Something that is spelt as its [`Scope`] needs.
pub(super) struct Spelt<T>(Scope, T);

impl Scope {
    pub const ROOT: Self = Self {
        is_child: false,
        hides_prelude: false,
    };

    /// A module just below the root that defines the types `items`.
    pub fn child<'a>(mut items: impl Iterator<Item = &'a Name>) -> Self {
        let hides_prelude = items.any(|item| PRELUDE_NAMES.contains(&&**item));
        Self {
            is_child: true,
            hides_prelude,
        }
    }

    /// One of [`PRELUDE_NAMES`].
    pub fn prelude(self, name: &'static str) -> Spelt<&'static str> {
        Spelt(self, name)
    }

    pub fn named(self, name: &Name) -> Spelt<&Name> {
        Spelt(self, name)
    }

    pub fn ty(self, ty: &Type) -> Spelt<&Type> {
        Spelt(self, ty)
    }

    /// The type that a field or variant has for `value`.
    pub fn stored(self, value: &Value) -> Spelt<&Value> {
        Spelt(self, value)
    }

    /// The type that a constructor or setter takes for `value`.
    pub fn parameter(self, value: &Value) -> TokenStream {
        let (ty, into) = (self.ty(&value.ty), self.prelude("Into"));
        if value.takes_into {
            quote!(impl #into<#ty>)
        } else {
            quote!(#ty)
        }
    }

    /// Turns the argument `name`, of the type that [`Self::parameter`] gave, into what is stored.
    /// `None` if it is that already.
    pub fn conversion(self, name: &Name, value: &Value) -> Option<TokenStream> {
        let boxed = self.prelude("Box");
        match (value.takes_into, value.is_boxed) {
            (true, _) => Some(quote!(#name.into())),
            (false, true) => Some(quote!(#boxed::new(#name))),
            (false, false) => None,
        }
    }

    /// The type of a command's return value.
    pub fn return_type(self, returns: Option<&Type>) -> TokenStream {
        returns.map_or_else(|| quote!(rt::Empty), |ty| self.ty(ty).into_token_stream())
    }
}

impl ToTokens for Spelt<&'static str> {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        if self.0.hides_prelude {
            tokens.extend(quote!(::std::prelude::v1::));
        }
        tokens.append(Ident::new(self.1, Span::call_site()));
    }
}

impl ToTokens for Spelt<&Name> {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        if self.0.is_child {
            tokens.extend(quote!(super::));
        }
        self.1.to_tokens(tokens);
    }
}

impl ToTokens for Spelt<&Value> {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let (ty, boxed) = (self.0.ty(&self.1.ty), self.0.prelude("Box"));
        if self.1.is_boxed {
            tokens.extend(quote!(#boxed<#ty>));
        } else {
            ty.to_tokens(tokens);
        }
    }
}

impl ToTokens for Spelt<&Type> {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self(scope, ty) = *self;
        let primitive = match ty {
            Type::Named(name) => return scope.named(name).to_tokens(tokens),
            Type::List(element) => {
                let (vec, element) = (scope.prelude("Vec"), scope.ty(element));
                return tokens.extend(quote!(#vec<#element>));
            }
            Type::Builtin(Builtin::Str) => return scope.prelude("String").to_tokens(tokens),
            Type::Builtin(Builtin::Null) => return tokens.extend(quote!(rt::Null)),
            Type::Builtin(Builtin::Any) => return tokens.extend(quote!(rt::Value)),
            Type::Builtin(Builtin::Number) => "f64",
            Type::Builtin(Builtin::Bool) => "bool",
            Type::Builtin(Builtin::Int8) => "i8",
            Type::Builtin(Builtin::Int16) => "i16",
            Type::Builtin(Builtin::Int32) => "i32",
            Type::Builtin(Builtin::Int | Builtin::Int64) => "i64",
            Type::Builtin(Builtin::Uint8) => "u8",
            Type::Builtin(Builtin::Uint16) => "u16",
            Type::Builtin(Builtin::Uint32) => "u32",
            Type::Builtin(Builtin::Size | Builtin::Uint64) => "u64",
        };
        tokens.append(Ident::new(primitive, Span::call_site()));
    }
}
