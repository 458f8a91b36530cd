//! The trait impls that several kinds of type have.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::Emitter;
use crate::lower::Name;

impl Emitter<'_> {
    /// `rt::Object` from its methods, and serde's traits.
    pub(super) fn object_impl(self, name: &Name, methods: &TokenStream) -> TokenStream {
        let serde = self.serde(name);
        quote! {
            #[automatically_derived]
            impl rt::Object for #name { #methods }
            #serde
        }
    }

    /// `rt::Wire` from the bodies of its two methods, and serde's traits.
    pub(super) fn wire_impl(
        self,
        name: &Name,
        decode: &TokenStream,
        view: &TokenStream,
    ) -> TokenStream {
        let serde = self.serde(name);
        quote! {
            #[automatically_derived]
            impl rt::Wire for #name {
                #[inline]
                fn decode(input: rt::Input<'_>) -> Self { #decode }
                #[inline]
                fn view(&self) -> rt::View<'_> { #view }
            }
            #serde
        }
    }

    /// `From<source>`, whose argument is bound by `pattern`.
    pub(super) fn conversion(
        self,
        source: &dyn ToTokens,
        target: &Name,
        pattern: &TokenStream,
        body: &TokenStream,
    ) -> TokenStream {
        let from = self.scope.prelude("From");
        quote! {
            #[automatically_derived]
            impl #from<#source> for #target {
                #[inline]
                fn from(#pattern: #source) -> Self { #body }
            }
        }
    }

    /// serde's traits, each a single call into the runtime.
    fn serde(self, name: &Name) -> TokenStream {
        let result = self.scope.prelude("Result");
        quote! {
            #[automatically_derived]
            impl rt::Serialize for #name {
                fn serialize<S: rt::Serializer>(&self, serializer: S) -> #result<S::Ok, S::Error> {
                    rt::serialize(self, serializer)
                }
            }
            #[automatically_derived]
            impl<'de> rt::Deserialize<'de> for #name {
                fn deserialize<D: rt::Deserializer<'de>>(deserializer: D) -> #result<Self, D::Error> {
                    rt::deserialize(deserializer)
                }
            }
        }
    }
}

/// `rt::Object::read`, whose `body` finds the object as `members`.
pub(super) fn read_method(body: &TokenStream) -> TokenStream {
    quote! {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self { #body }
    }
}

/// `rt::Object::write`, whose `body` writes to `output`.
pub(super) fn write_method(body: &TokenStream) -> TokenStream {
    quote! {
        #[inline]
        fn write(&self, output: &mut dyn rt::Output) { #body }
    }
}
