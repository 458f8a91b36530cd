//! Enums.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use crate::lower::Enum;

impl Emitter<'_> {
    pub(super) fn enumeration(
        self,
        Enum {
            name,
            origin,
            values,
        }: &Enum<'_>,
    ) -> TokenStream {
        let docs = self.docs(origin, name, "");
        let value_docs = values.iter().map(|it| self.docs(&it.origin, &it.name, ""));
        let variants: Vec<_> = values.iter().map(|it| &it.name).collect();
        let variant_texts = values.iter().map(|it| &*it.name);
        let wire_names = values.iter().map(|it| it.origin.wire_name);
        let unrecognized_doc =
            self.doc("A value that the schema lacks. It is written back as it came.");
        let as_str_doc = self.doc("The name on the wire.");
        let codec = self.wire_impl(
            name,
            &quote!(input.enumeration(Self::WIRE_NAMES, Self::Unrecognized)),
            &quote!(rt::View::Str(self.as_str())),
        );
        quote! {
            #docs
            #[derive(Clone, PartialEq, Hash)]
            pub enum #name {
                #(#value_docs #variants,)*
                #unrecognized_doc
                Unrecognized(String),
            }

            impl #name {
                const WIRE_NAMES: &'static [(&'static str, Self)] = &[#((#wire_names, Self::#variants)),*];

                #as_str_doc
                #[inline]
                pub fn as_str(&self) -> &str {
                    if let Self::Unrecognized(name) = self { name } else { rt::enum_name(self, Self::WIRE_NAMES) }
                }
            }

            #[automatically_derived]
            impl Eq for #name {}

            #[automatically_derived]
            impl rt::fmt::Debug for #name {
                #[inline]
                fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
                    rt::debug_enum(self, Self::WIRE_NAMES, &[#(#variant_texts),*], f)
                }
            }

            #[automatically_derived]
            impl rt::fmt::Display for #name {
                #[inline]
                fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
                    f.pad(self.as_str())
                }
            }

            #[automatically_derived]
            impl rt::FromStr for #name {
                type Err = rt::Infallible;
                #[inline]
                fn from_str(name: &str) -> Result<Self, rt::Infallible> {
                    rt::parse_enum(name, Self::WIRE_NAMES, Self::Unrecognized)
                }
            }

            #codec
        }
    }
}
