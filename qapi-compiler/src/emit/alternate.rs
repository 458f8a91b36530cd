//! Alternates: enums whose variant is chosen by the JSON kind of the value.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use crate::lower::{Alternate, AlternateBranch, Name, Type};
use crate::model::{Builtin, JsonKind};

impl Emitter<'_> {
    pub(super) fn alternate(
        self,
        Alternate {
            name,
            origin,
            branches,
        }: &Alternate<'_>,
    ) -> TokenStream {
        let docs = self.docs(origin, name, "");
        let variants = branches.iter().map(
            |AlternateBranch {
                 name,
                 origin,
                 kind,
                 value,
             }| {
                let docs = self.docs(origin, name, &format!("On the wire: {kind}."));
                let stored = self.scope.stored(value);
                match kind {
                    JsonKind::Null => quote!(#docs #name,),
                    _ => quote!(#docs #name(#stored),),
                }
            },
        );
        let conversions = branches
            .iter()
            .map(|branch| self.branch_conversions(name, branch));
        let views = branches
            .iter()
            .map(|AlternateBranch { name, kind, .. }| match kind {
                JsonKind::Null => quote!(Self::#name => rt::View::Null,),
                _ => quote!(Self::#name(value) => rt::Wire::view(value),),
            });
        let codec = self.wire_impl(name, &decode(branches), &quote!(match self { #(#views)* }));
        quote! {
            #docs
            #[derive(Debug, Clone, PartialEq)]
            pub enum #name { #(#variants)* }
            #(#conversions)*
            #codec
        }
    }

    fn branch_conversions(self, alternate: &Name, branch: &AlternateBranch<'_>) -> TokenStream {
        let AlternateBranch {
            name, kind, value, ..
        } = branch;
        let (pattern, body) = match (kind, value.is_boxed) {
            (JsonKind::Null, _) => (quote!(_), quote!(Self::#name)),
            (_, true) => (quote!(value), quote!(Self::#name(Box::new(value)))),
            (_, false) => (quote!(value), quote!(Self::#name(value))),
        };
        let owned = self.conversion(&self.scope.ty(&value.ty), alternate, &pattern, &body);
        let borrowed = (value.ty == Type::Builtin(Builtin::Str)).then(|| {
            let body = quote!(Self::#name(value.to_owned()));
            self.conversion(&quote!(&str), alternate, &pattern, &body)
        });
        quote!(#owned #borrowed)
    }
}

fn decode(branches: &[AlternateBranch<'_>]) -> TokenStream {
    let arms = branches.iter().map(|AlternateBranch { name, kind, .. }| {
        let kind = match kind {
            JsonKind::Null => return quote!(rt::JsonKind::Null => Self::#name,),
            JsonKind::Bool => quote!(Bool),
            JsonKind::Number => quote!(Number),
            JsonKind::String => quote!(String),
            JsonKind::Array => quote!(Array),
            JsonKind::Object => quote!(Object),
        };
        quote!(rt::JsonKind::#kind => input.variant(Self::#name),)
    });
    let mut by_kind: Vec<_> = branches.iter().collect();
    by_kind.sort_by_key(|branch| branch.kind);
    let expected = Vec::from_iter(by_kind.iter().map(|it| it.kind.to_string())).join(" or ");
    // A refused value still needs a placeholder. It is of the simplest branch, since an object
    // might hold this alternate again.
    let refusal = by_kind
        .first()
        .map(|AlternateBranch { name, kind, .. }| match kind {
            JsonKind::Null => quote!({ input.refuse(#expected); Self::#name }),
            _ => quote!(input.refuse(#expected).variant(Self::#name),),
        });
    quote!(match input.kind() { #(#arms)* _ => #refusal })
}
