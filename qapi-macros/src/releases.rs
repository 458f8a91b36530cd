//! The modules that the features `qemu-10-0` and so on turn on.

use proc_macro2::TokenStream;
use qapi_compiler::{Bundle, Interface, Release};
use quote::{format_ident, quote};

pub(crate) fn modules(bundle: &Bundle<'_>) -> TokenStream {
    let releases = bundle.releases(Interface::Qmp).into_iter();
    releases.map(|release| module(bundle, release)).collect()
}

fn module(bundle: &Bundle<'_>, release: Release) -> TokenStream {
    let number = release.to_string();
    let interfaces = [
        (Interface::Qmp, "monitor"),
        (Interface::Qga, "guest agent"),
        (Interface::Qsd, "storage daemon"),
    ];
    let present = interfaces
        .into_iter()
        .filter(|it| bundle.releases(it.0).contains(&release));
    let bindings = present.map(|(interface, title)| {
        let name = format_ident!("{interface}");
        let doc = format!("The {title} of QEMU {release}.");
        quote! {
            #[doc = #doc]
            pub mod #name {
                ::qapi_macros::qapi_schema!(#name = #number, crate = crate);
            }
        }
    });
    let feature = format!("qemu-{}", number.replace('.', "-"));
    let name = format_ident!("v{}", number.replace('.', "_"));
    let doc = format!("The interfaces of QEMU {release}.");
    quote! {
        #[cfg(feature = #feature)]
        #[doc = #doc]
        pub mod #name { #(#bindings)* }
    }
}
