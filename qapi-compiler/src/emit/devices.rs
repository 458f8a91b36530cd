//! The module `devices`.

use std::iter::once;

use proc_macro2::TokenStream;
use quote::quote;

use super::impls::{read_method, write_method};
use super::structure::{field_reads, field_writes};
use super::{Emitter, Item, child_imports};
use crate::lower::Struct;

impl<'a> Emitter<'a> {
    /// The module, if the binding has any device.
    pub(super) fn devices(self) -> Option<Item<'a>> {
        let devices = &self.binding.devices;
        let emitter = self.child(devices.iter().map(|device| &device.name));
        let each = devices.iter().flat_map(move |device| {
            [
                Item::Tokens(emitter.device_declaration(device)),
                emitter.builders(device),
                Item::Tokens(emitter.device_traits(device)),
            ]
        });
        (!devices.is_empty()).then(|| {
            let doc = self.doc(
                "A type for each device, which holds its properties. Executing one plugs it in.\n\n\
                 The bundled devices are those seen in a few captured releases: the ones in the \
                 binding's range, and the next on either side. So the QEMU that you meet may lack \
                 a device or property that is here. The docs of each say where it was seen.",
            );
            Item::block(
                quote!(#doc pub mod devices),
                once(child_imports()).chain(each),
            )
        })
    }

    fn device_declaration(self, device: &Struct<'_>) -> TokenStream {
        let Struct { name, origin, .. } = device;
        let (docs, driver) = (self.docs(origin, name, ""), origin.wire_name);
        let fields = device.fields.iter().map(|field| self.field(field));
        let extra_doc = self.doc("The properties that have no field.");
        let driver_doc = self.doc("The device's name, which is sent as `driver`.");
        quote! {
            #docs
            #[derive(Clone, PartialEq)]
            #[non_exhaustive]
            pub struct #name {
                #(#fields)*
                #extra_doc
                pub extra: rt::JsonMap,
            }
            impl #name {
                #driver_doc
                pub const DRIVER: &'static str = #driver;
            }
        }
    }

    fn device_traits(self, device: &Struct<'_>) -> TokenStream {
        let (name, text) = (&device.name, &*device.name);
        let (reads, writes) = (field_reads(device), field_writes(device));
        let read = read_method(&quote! {
            members.constant(rt::DRIVER, Self::DRIVER);
            Self { #reads extra: members.extra() }
        });
        let write = write_method(&quote! {
            output.member(rt::DRIVER, &rt::View::Str(Self::DRIVER));
            #writes
            rt::Object::write(&self.extra, output);
        });
        let object = self.object_impl(name, &quote!(#read #write));
        let default = self.std_traits(device);
        let option = self.scope.prelude("Option");
        quote! {
            #default
            #object
            #[automatically_derived]
            impl rt::fmt::Debug for #name {
                #[inline]
                fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
                    rt::debug_device(self, #text, f)
                }
            }
            #[automatically_derived]
            impl rt::Command for #name {
                const NAME: &'static str = rt::DEVICE_ADD;
                type Returns = rt::Empty;
                #[inline]
                fn unsupported_by(&self, peer: rt::Release) -> #option<&'static str> {
                    rt::device_unsupported_by(self, peer)
                }
            }
        }
    }
}
