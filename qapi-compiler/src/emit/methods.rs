//! The trait `Commands`, which gives every client a method for each command.

use proc_macro2::TokenStream;
use quote::quote;

use super::structure::allow_many_parameters;
use super::{Emitter, Item, markdown};
use crate::lower::{Command, Field, Role, Struct};

impl<'a> Emitter<'a> {
    pub(super) fn commands_trait(self) -> [Item<'a>; 2] {
        let doc = self.doc(
            "A method for each command, on every client: `use Commands as _;` brings them in.\n\n\
             Each takes the required arguments. To give optional ones, pass the command's type \
             from [`commands`] to the client's `execute`.",
        );
        let methods = self
            .binding
            .commands
            .iter()
            .map(move |it| Item::Tokens(self.method(it)));
        [
            Item::block(quote!(#doc pub trait Commands: rt::Execute), methods),
            Item::Tokens(quote!(
                impl<T: rt::Execute + ?Sized> Commands for T {}
            )),
        ]
    }

    fn method(
        self,
        Command {
            message,
            method,
            returns,
            ..
        }: &Command<'_>,
    ) -> TokenStream {
        let item @ Struct { name, origin, .. } = &message.item;
        let doc = self.doc(&describe(item));
        let alias = self.search_alias(origin.wire_name, method);
        let deprecation = self.deprecation(origin.meta);
        let many = allow_many_parameters(1 + item.required_fields().count());
        let parameters = self.parameters(item.required_fields());
        let arguments = item.required_fields().map(|field| &field.name);
        let returns = self.scope.return_type(returns.as_ref());
        quote! {
            #doc #alias #many #deprecation
            #[inline]
            fn #method(&self, #parameters) -> Self::Output<#returns> {
                rt::Execute::submit(self, commands::#name::new(#(#arguments),*))
            }
        }
    }
}

fn describe(
    Struct {
        name,
        origin,
        fields,
        ..
    }: &Struct<'_>,
) -> String {
    let mut text = format!("Runs `{}`: see [`commands::{name}`].", origin.wire_name);
    if let Some(summary) = markdown::summary(&origin.meta.doc) {
        text += &format!("\n\n{summary}");
    }
    for Field { origin, role, .. } in fields {
        if let (Role::Optional { setter }, Some(releases)) = (role, &origin.meta.required_in) {
            text += &format!(
                "\n\n**This method lacks `{}`**, which is required in {releases} but optional or \
                 absent in other releases of this binding. To give it, build the command with \
                 [`{setter}`](commands::{name}::{setter}) and pass that to `execute`.",
                origin.wire_name
            );
        }
    }
    text
}
