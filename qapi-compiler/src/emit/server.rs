//! The module `server`: a trait of handlers, its dispatch, and the schema's description.

use std::iter::{empty, once};

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::messages::release_numbers;
use super::{Emitter, Item, Options, child_imports};
use crate::introspection;
use crate::lower::Command;
use crate::release::Release;

/// A kind of handler.
#[derive(Clone, Copy, PartialEq)]
enum Flavour {
    Synchronous,
    Async,
}

impl Flavour {
    fn pick<T>(self, synchronous: T, asynchronous: T) -> T {
        match self {
            Self::Synchronous => synchronous,
            Self::Async => asynchronous,
        }
    }

    fn handler(self) -> TokenStream {
        self.pick(quote!(Handler), quote!(AsyncHandler))
    }

    /// This flavour's twin of the function `name`.
    fn function(self, name: &str) -> Ident {
        format_ident!("{name}{}", self.pick("", "_async"))
    }
}

impl<'a> Emitter<'a> {
    pub(super) fn server(self, options: &Options) -> Item<'a> {
        let doc = self.doc(
            "The server's side: implement [`Handler`](server::Handler), and pass it to \
             [`service`](server::service).",
        );
        let emitter = self.child(empty());
        let flavours =
            once(Flavour::Synchronous).chain(options.async_server.then_some(Flavour::Async));
        let each =
            flavours.flat_map(move |it| [emitter.handler(it), Item::Tokens(emitter.service(it))]);
        let items = [child_imports(), Item::Tokens(emitter.interface())];
        Item::block(quote!(#doc pub mod server), items.into_iter().chain(each))
    }

    fn interface(self) -> TokenStream {
        let version = release_numbers(self.schema.release.unwrap_or(Release::new(0, 0)));
        let commands = self.schema.model.commands.keys();
        let schema = introspection::describe(&self.schema.model);
        quote! {
            static INTERFACE: rt::server::built_in::Interface = rt::server::built_in::Interface {
                version: rt::Version::new(#version, 0),
                commands: &[#(#commands),*],
                schema: #schema,
            };
        }
    }

    fn handler(self, flavour: Flavour) -> Item<'a> {
        let summary = flavour.pick(
            "A method for each command, for a blocking or a tokio server.",
            "A method for each command, for a tokio server. Write each as an `async fn`.",
        );
        let doc = self.doc(&format!(
            "{summary}\n\n\
             One that is left out answers `CommandNotFound`. Arguments have been checked against \
             the schema by the time that a method runs."
        ));
        let handler = flavour.handler();
        let methods = self.binding.commands.iter();
        let methods = methods.map(move |it| Item::Tokens(self.handler_method(flavour, it)));
        Item::block(
            quote!(#doc pub trait #handler: Send + Sync + 'static),
            methods,
        )
    }

    fn handler_method(self, flavour: Flavour, command: &Command<'_>) -> TokenStream {
        let Command {
            message,
            method,
            returns,
            ..
        } = command;
        let (name, wire_name) = (&message.item.name, message.item.origin.wire_name);
        let doc = self.doc(&format!("Answers `{wire_name}`."));
        let returns = self.scope.return_type(returns.as_ref());
        let reply = quote!(rt::server::Reply<#returns>);
        let reply = flavour.pick(
            reply.clone(),
            quote!(impl ::std::future::Future<Output = #reply> + Send),
        );
        let missing = flavour.function("missing");
        quote! {
            #doc
            fn #method(&self, context: &rt::server::Context, arguments: super::commands::#name) -> #reply {
                let _ = (context, arguments);
                rt::server::#missing(#wire_name)
            }
        }
    }

    fn service(self, flavour: Flavour) -> TokenStream {
        let doc = self.doc("Makes `handler` ready for a server's `bind`.");
        let handler = flavour.handler();
        let function = flavour.pick(quote!(service), quote!(async_service));
        let service = flavour.pick(quote!(Service), quote!(AsyncService));
        let outcome = flavour.pick(quote!(Outcome), quote!(PendingOutcome<'a>));
        let [dispatch, run, unknown] =
            ["dispatch", "run", "unknown"].map(|it| flavour.function(it));
        let commands = &self.binding.commands;
        let parameter = if commands.is_empty() {
            quote!(_)
        } else {
            quote!(handler)
        };
        let arms = commands.iter().map(
            |Command {
                 message, method, ..
             }| {
                let wire_name = message.item.origin.wire_name;
                quote!(#wire_name => call.#run(handler, H::#method),)
            },
        );
        quote! {
            #doc
            pub fn #function<H: #handler>(handler: H) -> rt::server::#service {
                rt::server::#service::new(&INTERFACE, handler, #dispatch::<H>)
            }

            fn #dispatch<'a, H: #handler>(#parameter: &'a H, call: rt::server::Call<'a>) -> rt::server::#outcome {
                match call.name() {
                    #(#arms)*
                    _ => call.#unknown(),
                }
            }
        }
    }
}
