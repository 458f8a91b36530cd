//! Unions: an enum of the branches, inside a struct if there are common members.

use proc_macro2::TokenStream;
use quote::quote;

use super::impls::{read_method, write_method};
use super::{Emitter, Item};
use crate::lower::{Union, Variant};

impl<'a> Emitter<'a> {
    pub(super) fn union(self, union: &'a Union<'a>) -> Vec<Item<'a>> {
        let (module, tag) = (&union.constructors.module, union.tag);
        let note = format!(
            "To make one, call the function for its `{tag}` in [`{module}`](mod@{module})."
        );
        let mut items = Vec::new();
        let enum_docs = match &union.common {
            None => self.docs(&union.origin, &union.name, &note),
            Some(common) => {
                items.extend(self.structure(common, &note));
                let name = &common.name;
                self.doc(&format!(
                    "The branch of a [`{name}`](struct@{name}), chosen by its `{tag}`."
                ))
            }
        };
        let (declaration, codec) = (self.branch_enum(union), self.branch_codec(union));
        items.push(Item::Tokens(quote!(#enum_docs #declaration #codec)));
        items.push(self.constructors(union));
        items
    }

    fn branch_enum(self, union: &Union<'_>) -> TokenStream {
        let Union {
            name,
            tag,
            branches,
            ..
        } = union;
        let variants = branches.iter().map(
            |Variant {
                 name,
                 origin,
                 payload,
             }| {
                let docs = self.docs(origin, name, "");
                match payload.as_ref().map(|ty| self.scope.ty(ty)) {
                    Some(payload) => quote!(#docs #name(#payload),),
                    None => quote!(#docs #name,),
                }
            },
        );
        let parts = branches.iter().map(
            |Variant {
                 name,
                 origin,
                 payload,
             }| {
                let wire_name = origin.wire_name;
                match payload {
                    Some(_) => quote!(Self::#name(branch) => (#wire_name, branch),),
                    None => quote!(Self::#name => (#wire_name, &rt::Empty),),
                }
            },
        );
        let untagged = union.untagged.as_ref().map(|ty| {
            let doc = self.doc(&format!(
                "The form without `{tag}`, which some releases use. Its `tag()` is empty."
            ));
            let payload = self.scope.ty(ty);
            (
                quote!(#doc Untagged(#payload),),
                quote!(Self::Untagged(branch) => ("", branch),),
            )
        });
        let (untagged, untagged_part) = untagged.unzip();
        let unrecognized_doc =
            self.doc("A branch that the schema lacks. It is written back as it came.");
        let tag_doc = self.doc(&format!("The value of `{tag}` on the wire."));
        quote! {
            #[derive(Debug, Clone, PartialEq)]
            pub enum #name {
                #(#variants)*
                #untagged
                #unrecognized_doc
                Unrecognized(rt::UnrecognizedBranch),
            }

            impl #name {
                #tag_doc
                #[inline]
                pub fn tag(&self) -> &str { self.parts().0 }

                #[inline]
                fn parts(&self) -> (&str, &dyn rt::Object) {
                    match self {
                        #(#parts)*
                        #untagged_part
                        Self::Unrecognized(branch) => (&branch.tag, &branch.members),
                    }
                }
            }
        }
    }

    fn branch_codec(
        self,
        Union {
            name,
            tag,
            branches,
            untagged,
            ..
        }: &Union<'_>,
    ) -> TokenStream {
        let wire_names = branches.iter().map(|branch| branch.origin.wire_name);
        let arms = branches.iter().map(
            |Variant {
                 name,
                 origin,
                 payload,
             }| {
                let wire_name = origin.wire_name;
                match payload {
                    Some(_) => quote!(#wire_name => members.branch(Self::#name),),
                    None => quote!(#wire_name => Self::#name,),
                }
            },
        );
        let write_tagged = quote!(output.branch(#tag, self.parts()););
        let (read_tag, write) = match untagged {
            None => (quote!(let (name, tag) = members.tag(#tag);), write_tagged),
            Some(_) => (
                quote! {
                    let Some((name, tag)) = members.optional_tag(#tag) else {
                        return members.branch(Self::Untagged);
                    };
                },
                quote! {
                    if let Self::Untagged(branch) = self { rt::Object::write(branch, output); } else { #write_tagged }
                },
            ),
        };
        let read = read_method(&quote! {
            #read_tag
            match name {
                #(#arms)*
                _ => Self::Unrecognized(members.unknown_branch(tag, &[#(#wire_names),*])),
            }
        });
        let write = write_method(&write);
        self.object_impl(name, &quote!(#read #write))
    }
}
