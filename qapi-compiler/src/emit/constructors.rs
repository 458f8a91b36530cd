//! A union's module, with a function for each branch.

use std::iter::once;

use proc_macro2::TokenStream;
use quote::quote;

use super::structure::allow_many_parameters;
use super::{Emitter, Item, markdown};
use crate::lower::{Argument, Constructor, Role, Union};

impl<'a> Emitter<'a> {
    pub(super) fn constructors(self, union: &'a Union<'a>) -> Item<'a> {
        let (module, name) = (&union.constructors.module, union.outer_name());
        let doc = self.doc(&format!(
            "The constructors of [`{name}`](type@{name}), one for each value of its `{}`.\n\n\
             Each takes the required members that all branches have, and then those of its own.",
            union.tag
        ));
        let functions = union.constructors.functions.iter();
        let functions = functions.map(move |function| self.branch_function(union, function));
        let imports = quote!(
            use super::*;
        );
        Item::block(
            quote!(#doc pub mod #module),
            once(imports).chain(functions).map(Item::Tokens),
        )
    }

    fn branch_function(self, union: &Union<'_>, function: &Constructor<'_>) -> TokenStream {
        let Constructor {
            name,
            origin,
            variant,
            payload,
        } = function;
        let required = union
            .common
            .iter()
            .flat_map(|common| common.required_fields());
        let common = required.clone().filter(|field| field.role != Role::Flat);
        let many = allow_many_parameters(common.clone().count() + usize::from(payload.is_some()));
        let parameters = self.parameters(common);

        let (branch_enum, result) = (&union.name, union.outer_name());
        let (parameter, held) = payload.as_ref().map(|it| self.branch_argument(it)).unzip();
        let branch = quote!(#branch_enum::#variant #held);
        let body = if union.common.is_some() {
            let arguments = required.map(|field| match (&field.role, &field.name) {
                (Role::Flat, _) => branch.clone(),
                (_, name) => quote!(#name),
            });
            quote!(#result::new(#(#arguments),*))
        } else {
            branch
        };

        let doc = self.doc(&describe(union, function));
        let deprecation = self.deprecation(origin.meta);
        quote! {
            #doc #deprecation #many
            #[inline]
            pub fn #name(#parameters #parameter) -> #result { #body }
        }
    }

    /// The parameter for a branch's payload, and what the variant holds, in parentheses.
    fn branch_argument(self, argument: &Argument) -> (TokenStream, TokenStream) {
        let Argument {
            name,
            value,
            wrapper,
            commands,
        } = argument;
        let (parameter, payload) = if commands.is_empty() {
            (self.scope.parameter(value), quote!(#name))
        } else {
            let ty = self.scope.ty(&value.ty);
            (
                quote!(impl rt::IntoPayload<#ty>),
                quote!(rt::IntoPayload::into_payload(#name)),
            )
        };
        let held = match wrapper {
            Some(wrapper) => quote!((#wrapper::new(#payload))),
            None => quote!((#payload)),
        };
        (quote!(#name: #parameter), held)
    }
}

fn describe(
    union: &Union<'_>,
    Constructor {
        origin, payload, ..
    }: &Constructor<'_>,
) -> String {
    let mut text = match origin.parent {
        Some(_) => format!("With `{}` set to `{}`.", union.tag, origin.wire_name),
        None => return format!("Without `{}`, as some releases have it.", union.tag),
    };
    if let Some(summary) = markdown::summary(&origin.meta.doc) {
        text += &format!("\n\n{summary}");
    }
    if let Some(argument) = payload.as_ref().filter(|it| !it.commands.is_empty()) {
        let commands = argument
            .commands
            .iter()
            .map(|name| format!("[`commands::{name}`]"));
        let commands = Vec::from_iter(commands).join(", ");
        text += &format!("\n\n`{}` may also be a command: {commands}.", argument.name);
    }
    text
}
