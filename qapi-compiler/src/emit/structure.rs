//! Structs, with their constructors and setters. Unions with common members, commands and events
//! are structs too.

use std::iter::once;

use proc_macro2::TokenStream;
use quote::quote;

use super::impls::{read_method, write_method};
use super::{Emitter, Item};
use crate::lower::{Field, Role, Struct};

impl<'a> Emitter<'a> {
    /// A struct and its impls. Its docs end with `note`.
    pub(super) fn structure(self, item: &'a Struct<'a>, note: &str) -> [Item<'a>; 3] {
        let codec = self.object_impl(&item.name, &codec_methods(item));
        let traits = self.std_traits(item);
        [
            Item::Tokens(self.declaration(item, note)),
            self.builders(item),
            Item::Tokens(quote!(#traits #codec)),
        ]
    }

    pub(super) fn declaration(self, item: &Struct<'_>, note: &str) -> TokenStream {
        let Struct { name, origin, .. } = item;
        let docs = self.docs(origin, name, note);
        let debug = (!shares_debug(item)).then(|| quote!(Debug,));
        let head = quote!(#docs #[derive(#debug Clone, PartialEq)] pub struct #name);
        if item.is_unit {
            return quote!(#head;);
        }
        let fields = item.fields.iter().map(|field| self.field(field));
        let extra = item.is_open.then(|| {
            let doc = self
                .doc("The arguments that the schema does not list, such as a device's properties.");
            quote!(#doc pub extra: rt::JsonMap,)
        });
        quote!(#head { #(#fields)* #extra })
    }

    pub(super) fn field(self, field: &Field<'_>) -> TokenStream {
        let Field {
            name,
            origin,
            value,
            ..
        } = field;
        let note = match origin.noun {
            "tag" => "The variant holds the members that go with it.",
            _ => "",
        };
        let docs = self.docs(origin, name, note);
        let (ty, option) = (self.scope.stored(value), self.scope.prelude("Option"));
        if field.is_required() {
            quote!(#docs pub #name: #ty,)
        } else {
            quote!(#docs pub #name: #option<#ty>,)
        }
    }

    /// The impl with `new` and the setters.
    pub(super) fn builders(self, item: &'a Struct<'a>) -> Item<'a> {
        let name = &item.name;
        let methods = once(self.constructor(item))
            .chain(
                item.fields
                    .iter()
                    .filter_map(move |field| self.setter(field)),
            )
            .chain(item.is_open.then(|| self.extra_setter()));
        Item::block(quote!(impl #name), methods.map(Item::Tokens))
    }

    /// `fields` as a function's parameters, each with a comma after it.
    pub(super) fn parameters<'f>(self, fields: impl Iterator<Item = &'f Field<'f>>) -> TokenStream {
        let parameter = |Field { name, value, .. }: &Field<'_>| {
            let ty = self.scope.parameter(value);
            quote!(#name: #ty,)
        };
        fields.map(parameter).collect()
    }

    fn constructor(self, item: &Struct<'_>) -> TokenStream {
        let doc = self.doc("Makes one from its required members.");
        let many = allow_many_parameters(item.required_fields().count());
        let is_self_named = item.name.eq_ignore_ascii_case("new");
        let self_named = is_self_named.then(|| quote!(#[allow(clippy::self_named_constructors)]));
        let parameters = self.parameters(item.required_fields());
        let none = self.scope.prelude("None");
        let values = item.fields.iter().map(|field @ Field { name, value, .. }| {
            if !field.is_required() {
                quote!(#name: #none,)
            } else if let Some(converted) = self.scope.conversion(name, value) {
                quote!(#name: #converted,)
            } else {
                quote!(#name,)
            }
        });
        let extra = item.is_open.then(|| quote!(extra: rt::JsonMap::new(),));
        quote! {
            #doc #many #self_named
            #[inline]
            pub fn new(#parameters) -> Self {
                Self { #(#values)* #extra }
            }
        }
    }

    fn setter(
        self,
        Field {
            name,
            origin,
            value,
            role,
        }: &Field<'_>,
    ) -> Option<TokenStream> {
        let Role::Optional { setter } = role else {
            return None;
        };
        let doc = self.doc(&format!("Sets `{name}`."));
        let deprecation = self.deprecation(origin.meta);
        let (parameter, some) = (self.scope.parameter(value), self.scope.prelude("Some"));
        let converted = (self.scope.conversion(name, value)).unwrap_or_else(|| quote!(#name));
        Some(quote! {
            #doc #deprecation
            #[inline]
            #[must_use]
            pub fn #setter(mut self, #name: #parameter) -> Self {
                self.#name = #some(#converted);
                self
            }
        })
    }

    fn extra_setter(self) -> TokenStream {
        let doc =
            self.doc("Adds an argument that the schema does not list. It keeps its JSON type.");
        let (into, string) = (self.scope.prelude("Into"), self.scope.prelude("String"));
        quote! {
            #doc
            #[must_use]
            pub fn with_extra(mut self, name: impl #into<#string>, value: impl #into<rt::Value>) -> Self {
                self.extra.insert(name.into(), value.into());
                self
            }
        }
    }

    /// The standard library's traits that are not derived.
    pub(super) fn std_traits(self, item: &Struct<'_>) -> TokenStream {
        let (name, default) = (&item.name, self.scope.prelude("Default"));
        let default = item.required_fields().next().is_none().then(|| {
            quote! {
                #[automatically_derived]
                impl #default for #name {
                    #[inline]
                    fn default() -> Self { Self::new() }
                }
            }
        });
        let debug = shares_debug(item).then(|| {
            let text = &**name;
            quote! {
                #[automatically_derived]
                impl rt::fmt::Debug for #name {
                    #[inline]
                    fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
                        rt::debug_struct(self, #text, f)
                    }
                }
            }
        });
        quote!(#default #debug)
    }
}

/// Whether `Debug` can come from the encoder, which saves compiling the dearest of the derives.
/// The encoder knows only wire names, so each field must be its wire name with `_` for `-`.
fn shares_debug(item: &Struct<'_>) -> bool {
    let is_plain = |field: &Field<'_>| {
        field.role != Role::Flat && *field.name == field.origin.wire_name.replace('-', "_")
    };
    !item.is_open && !item.fields.is_empty() && item.fields.iter().all(is_plain)
}

/// Clippy counts parameters even in a macro's output, where the user can do nothing about them.
pub(super) fn allow_many_parameters(count: usize) -> Option<TokenStream> {
    const MOST_FOR_CLIPPY: usize = 7;
    (count > MOST_FOR_CLIPPY).then(|| quote!(#[allow(clippy::too_many_arguments)]))
}

/// The methods of `rt::Object`.
fn codec_methods(item: &Struct<'_>) -> TokenStream {
    if item.fields.is_empty() && !item.is_open {
        return quote! {
            #[inline]
            fn read(_: &mut rt::Members<'_>) -> Self { Self {} }
        };
    }
    let (reads, writes) = (field_reads(item), field_writes(item));
    let (read_extra, write_extra) = match item.is_open {
        true => (
            quote!(extra: members.flat(),),
            quote!(rt::Object::write(&self.extra, output);),
        ),
        false => Default::default(),
    };
    let read = read_method(&quote!(Self { #reads #read_extra }));
    let write = write_method(&quote!(#writes #write_extra));
    quote!(#read #write)
}

/// The fields that are members, and those that are flat. Flat ones are read and written last,
/// since they keep the members that nothing else has taken.
fn members_and_flat<'a>(item: &'a Struct<'a>) -> (Vec<&'a Field<'a>>, Vec<&'a Field<'a>>) {
    item.fields
        .iter()
        .partition(|field| field.role != Role::Flat)
}

/// The fields of a struct literal, read from `members`.
pub(super) fn field_reads(item: &Struct<'_>) -> TokenStream {
    let (members, flat) = members_and_flat(item);
    let read = |field: &Field<'_>| {
        let (name, wire_name) = (&field.name, field.origin.wire_name);
        match field.role {
            Role::Required => quote!(#name: members.required(#wire_name),),
            Role::Optional { .. } => quote!(#name: members.optional(#wire_name),),
            Role::Flat => quote!(#name: members.flat(),),
        }
    };
    members.into_iter().chain(flat).map(read).collect()
}

/// Statements that write the fields to `output`.
pub(super) fn field_writes(item: &Struct<'_>) -> TokenStream {
    /// The optimiser unrolls a table this short, and then skips absent members without a call.
    const MEMBERS_IN_A_TABLE: usize = 12;
    let (members, flat) = members_and_flat(item);
    let tables = members.chunks(MEMBERS_IN_A_TABLE).map(|fields| {
        let wire_names = fields.iter().map(|field| field.origin.wire_name);
        let names = fields.iter().map(|field| &field.name);
        quote!(output.members(&[#((#wire_names, &self.#names)),*]);)
    });
    let flat = flat.iter().map(|field| &field.name);
    quote!(#(#tables)* #(rt::Object::write(&self.#flat, output);)*)
}
