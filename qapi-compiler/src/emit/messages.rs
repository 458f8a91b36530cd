//! The modules `commands` and `events`.

use std::iter::once;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::impls::{read_method, write_method};
use super::{Emitter, Item, child_imports};
use crate::lower::{Command, Message, Name, Role, Struct};
use crate::model::Meta;
use crate::release::{Release, Span};

/// What differs between commands and events.
struct Family {
    noun: &'static str,
    any_type: &'static str,
    /// The members that can hold the name on the wire, and the one that holds the payload.
    name_keys: &'static [&'static str],
    payload_key: &'static str,
}

const COMMANDS: Family = Family {
    noun: "command",
    any_type: "AnyCommand",
    name_keys: &["execute", "exec-oob"],
    payload_key: "arguments",
};

const EVENTS: Family = Family {
    noun: "event",
    any_type: "AnyEvent",
    name_keys: &["event"],
    payload_key: "data",
};

impl<'a> Emitter<'a> {
    pub(super) fn commands(self) -> Item<'a> {
        let commands = self.binding.commands.iter();
        let structs = commands.clone().map(|command| &command.message.item);
        let emitter = self.child(structs.clone().map(|item| &item.name));
        let each = commands.flat_map(move |command| {
            let traits = Item::Tokens(emitter.command_traits(command));
            emitter
                .structure(&command.message.item, "")
                .into_iter()
                .chain([traits])
        });
        let doc = self.doc("A type for each command, which holds its arguments.");
        let items = once(child_imports())
            .chain(each)
            .chain(emitter.any_message(&COMMANDS, structs));
        Item::block(quote!(#doc pub mod commands), items)
    }

    pub(super) fn events(self) -> Item<'a> {
        let events = self.binding.events.iter();
        let structs = events.clone().map(|event| &event.item);
        let emitter = self.child(structs.clone().map(|item| &item.name));
        let each = events.flat_map(move |event| {
            let traits = Item::Tokens(emitter.event_traits(event));
            emitter
                .structure(&event.item, "")
                .into_iter()
                .chain([traits])
        });
        let result = emitter.scope.prelude("Result");
        let from_event = quote! {
            #[automatically_derived]
            impl rt::FromEvent for AnyEvent {
                #[inline]
                fn accepts(_: &str) -> bool { true }
                #[inline]
                fn from_event(message: &rt::Message<'_>) -> #result<Self, rt::DecodeError> {
                    rt::any_event(message, Self::from_parts, Self::Unrecognized)
                }
            }
        };
        let doc = self.doc("A type for each event, which holds its data.");
        let items = once(child_imports())
            .chain(each)
            .chain(emitter.any_message(&EVENTS, structs))
            .chain([Item::Tokens(from_event)]);
        Item::block(quote!(#doc pub mod events), items)
    }

    fn command_traits(self, command: &Command<'_>) -> TokenStream {
        let Command { message, flags, .. } = command;
        let Struct { name, origin, .. } = &message.item;
        let wire_name = origin.wire_name;
        let returns = self.scope.return_type(command.returns.as_ref());
        let oob = flags.allow_oob.then(|| {
            quote!(
                const ALLOW_OOB: bool = true;
            )
        });
        let preconfig = flags.allow_preconfig.then(|| {
            quote!(
                const ALLOW_PRECONFIG: bool = true;
            )
        });
        let silent = flags.silent_success.then(|| {
            quote!(
                const SUCCESS_RESPONSE: bool = false;
            )
        });
        let releases = releases_constant(origin.meta);
        let oob_impl = flags
            .allow_oob
            .then(|| quote!(impl rt::OobCommand for #name {}));
        let from_payload = self.payload_to_message(message);
        let into_payload = command.is_payload.then(|| self.message_to_payload(message));
        quote! {
            #from_payload
            #into_payload
            #[automatically_derived]
            impl rt::Command for #name {
                const NAME: &'static str = #wire_name;
                type Returns = #returns;
                #oob #preconfig #silent #releases
            }
            #oob_impl
        }
    }

    fn event_traits(self, event: &Message<'_>) -> TokenStream {
        let Struct { name, origin, .. } = &event.item;
        let (wire_name, releases) = (origin.wire_name, releases_constant(origin.meta));
        let from_payload = self.payload_to_message(event);
        quote! {
            #from_payload
            #[automatically_derived]
            impl rt::Event for #name {
                const NAME: &'static str = #wire_name;
                #releases
            }
        }
    }

    /// `From` the type that the schema gives as the message's `data`.
    fn payload_to_message(self, Message { item, payload }: &Message<'_>) -> Option<TokenStream> {
        let source = self.scope.named(payload.as_ref()?);
        let body = if union_field(item).is_some() {
            quote!(Self::new(value))
        } else {
            let names = item.fields.iter().map(|field| &field.name);
            let extra = item.is_open.then(|| quote!(extra: rt::JsonMap::new()));
            quote!(Self { #(#names: value.#names,)* #extra })
        };
        let pattern = if item.fields.is_empty() {
            quote!(_)
        } else {
            quote!(value)
        };
        Some(self.conversion(&source, &item.name, &pattern, &body))
    }

    /// The way back. It is a trait of ours, since users may have written this `From` themselves.
    fn message_to_payload(self, Message { item, payload }: &Message<'_>) -> Option<TokenStream> {
        let (name, target) = (&item.name, self.scope.named(payload.as_ref()?));
        let names = item.fields.iter().map(|field| &field.name);
        let body = match union_field(item) {
            Some(field) => quote!(self.#field),
            None => quote!(#target { #(#names: self.#names),* }),
        };
        Some(quote! {
            #[automatically_derived]
            impl rt::IntoPayload<#target> for #name {
                #[inline]
                fn into_payload(self) -> #target { #body }
            }
        })
    }

    /// `AnyCommand` or `AnyEvent`.
    fn any_message(
        self,
        family: &'static Family,
        messages: impl Iterator<Item = &'a Struct<'a>> + Clone + 'a,
    ) -> [Item<'a>; 3] {
        let Family {
            noun,
            name_keys,
            payload_key,
            ..
        } = family;
        let (any_type, name_key) = (Name(family.any_type.to_owned()), name_keys[0]);
        let doc = self.doc(&format!(
            "Any {noun} of the schema. With serde it is an object of `{name_key}` and `{payload_key}`."
        ));
        let variants = messages.clone().map(|Struct { name, origin, .. }| {
            let doc = self.doc(&format!("The {noun} `{}`.", origin.wire_name));
            let deprecation = self.deprecation(origin.meta);
            quote!(#doc #deprecation #name(#name),)
        });
        let unrecognized_doc =
            self.doc("One that the schema lacks. It is written back as it came.");
        let declaration = quote! {
            #doc
            #[derive(Debug, Clone, PartialEq)]
            #[non_exhaustive]
            pub enum #any_type {
                #(#variants)*
                #unrecognized_doc
                Unrecognized(rt::UnrecognizedMessage),
            }
        };
        let methods = self.any_message_methods(messages).map(Item::Tokens);
        let read = read_method(&quote! {
            let (name, payload) = members.envelope(&[#(#name_keys),*], #payload_key);
            Self::from_parts(name, payload)
        });
        let write = write_method(&quote!(output.envelope(#name_key, #payload_key, self.parts());));
        [
            Item::Tokens(declaration),
            Item::block(quote!(impl #any_type), methods.into_iter()),
            Item::Tokens(self.object_impl(&any_type, &quote!(#read #write))),
        ]
    }

    fn any_message_methods(
        self,
        messages: impl Iterator<Item = &'a Struct<'a>>,
    ) -> [TokenStream; 3] {
        let (names, wire_names): (Vec<_>, Vec<_>) = messages
            .map(|item| (&item.name, item.origin.wire_name))
            .unzip();
        let name_doc = self.doc("The name on the wire.");
        let decode_doc =
            self.doc("Decodes a message's payload as the type that its name calls for.");
        let result = self.scope.prelude("Result");
        [
            quote! {
                #name_doc
                #[inline]
                pub fn name(&self) -> &str { self.parts().0 }

                #decode_doc
                #[inline]
                pub fn from_message(message: &rt::Message<'_>) -> #result<Self, rt::DecodeError> {
                    rt::any_message(message, Self::from_parts)
                }
            },
            quote! {
                #[inline]
                fn from_parts(name: &str, payload: rt::Input<'_>) -> Self {
                    match name {
                        #(#wire_names => payload.variant(Self::#names),)*
                        _ => Self::Unrecognized(payload.unrecognized_message(name)),
                    }
                }
            },
            quote! {
                #[inline]
                fn parts(&self) -> (&str, &dyn rt::Object) {
                    match self {
                        #(Self::#names(payload) => (#wire_names, payload),)*
                        Self::Unrecognized(message) => (&message.name, &message.payload),
                    }
                }
            },
        ]
    }
}

/// The one field of a message whose payload is a union.
fn union_field<'a>(message: &'a Struct<'_>) -> Option<&'a Name> {
    let field = message.fields.first()?;
    (field.role == Role::Flat).then_some(&field.name)
}

/// A release as two arguments.
pub(super) fn release_numbers(release: Release) -> TokenStream {
    let [major, minor] = [release.major, release.minor].map(Literal::u32_unsuffixed);
    quote!(#major, #minor)
}

fn releases_constant(meta: &Meta) -> Option<TokenStream> {
    // Of what only a capture has, no release number can tell.
    let releases = meta.releases.as_ref().filter(|it| !it.0.is_empty())?;
    let spans = releases.0.iter().map(
        |&Span {
             first,
             last,
             is_open,
         }| {
            let (first, last) = (release_numbers(first), release_numbers(last));
            match is_open {
                true => quote!(rt::Span::since(#first)),
                false => quote!(rt::Span::between((#first), (#last))),
            }
        },
    );
    Some(quote!(const RELEASES: rt::Releases = rt::releases(&[#(#spans),*]);))
}
