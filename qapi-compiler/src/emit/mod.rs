//! From a lowered [`Binding`] to tokens. Nothing here can fail, or decides a name or a shape.
//!
//! Every generated function is `#[inline]` or generic, so that rustc makes machine code only for
//! those that a program uses. Generated code reaches the runtime as `rt`.

mod alternate;
mod constructors;
mod devices;
mod docs;
mod enumeration;
mod impls;
mod item;
mod markdown;
mod messages;
mod methods;
mod scope;
mod server;
mod structure;
mod union;

use std::iter::once;

use proc_macro2::TokenStream;
use quote::quote;

pub use item::Item;
use scope::Scope;

use crate::Schema;
use crate::lower::{Alias, Binding, Name, TypeItem};

/// What to generate beside the types, commands and events.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The module `server`, with a trait of handlers and its dispatch.
    pub server: bool,
    /// The same, with async handlers too.
    pub async_server: bool,
}

/// Who reads the output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reader {
    /// Only rustc: each item's docs are one attribute, which it handles faster.
    Compiler,
    /// People too: docs have an attribute for each line, which a formatter prints as `///`.
    Person,
}

/// What all parts of the output depend on.
#[derive(Clone, Copy)]
struct Emitter<'a> {
    schema: &'a Schema,
    binding: &'a Binding<'a>,
    reader: Reader,
    /// The module that is being written.
    scope: Scope,
}

/// The module that holds a binding. It is apart from the caller's, which imports all of it, so
/// that none of the caller's names can capture ours, and the caller's own names win over ours.
///
/// `head` is the module's visibility and name, and `imports` bring `rt` into scope.
pub(crate) fn module<'a>(
    head: &TokenStream,
    imports: TokenStream,
    (schema, binding): (&'a Schema, &'a Binding<'a>),
    options: &Options,
    reader: Reader,
) -> Item<'a> {
    let emitter = Emitter {
        schema,
        binding,
        reader,
        scope: Scope::ROOT,
    };
    // Our own impls must name what is deprecated. Elsewhere an `allow` would only clash with a
    // user's `forbid`.
    let allow = binding
        .has_deprecated()
        .then(|| quote!(#[allow(deprecated)]));
    let prelude = prelude();
    let items = once(Item::Tokens(quote!(#imports #prelude)))
        .chain(
            binding
                .types
                .iter()
                .flat_map(move |item| emitter.type_item(item)),
        )
        .chain(
            binding
                .aliases
                .iter()
                .map(move |it| Item::Tokens(emitter.alias(it))),
        )
        .chain([emitter.commands(), emitter.events()])
        .chain(emitter.devices())
        .chain(emitter.commands_trait())
        .chain((options.server || options.async_server).then(|| emitter.server(options)));
    Item::block(quote!(#allow #head), items)
}

/// Opens each module, since the caller may have turned the implicit prelude off.
fn prelude() -> TokenStream {
    quote!(
        use ::std::prelude::v1::*;
    )
}

/// The imports of a module just below the root.
fn child_imports<'a>() -> Item<'a> {
    let prelude = prelude();
    Item::Tokens(quote!(use super::rt; #prelude))
}

impl<'a> Emitter<'a> {
    /// The emitter for a module just below the root that defines the types `items`.
    fn child(self, items: impl Iterator<Item = &'a Name>) -> Self {
        Self {
            scope: Scope::child(items),
            ..self
        }
    }

    fn type_item(self, item: &'a TypeItem<'a>) -> Vec<Item<'a>> {
        match item {
            TypeItem::Enum(item) => vec![Item::Tokens(self.enumeration(item))],
            TypeItem::Struct(item) => self.structure(item, &self.struct_note(item)).into(),
            TypeItem::Union(item) => self.union(item),
            TypeItem::Alternate(item) => vec![Item::Tokens(self.alternate(item))],
        }
    }

    fn alias(self, Alias { old, new }: &Alias) -> TokenStream {
        let doc = self.doc(&format!("`{old}` is what older releases call it."));
        quote!(#doc pub use self::#new as #old;)
    }
}
