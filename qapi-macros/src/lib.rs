//! The procedural macro of [`qapi-schema`](https://docs.rs/qapi-schema), which documents it.
//!
//! Use this crate directly, beside `qapi-core`, to have the generated types without any transport.

mod arguments;
mod expand;
mod load;
mod releases;
mod text;

use proc_macro::TokenStream;

/// Expands a QAPI schema into Rust types.
///
/// It takes the arguments of `qapi_schema::qapi_schema!`. The generated code calls the crate
/// `qapi_core`; if you have renamed that, add `crate = its_name`.
#[proc_macro]
pub fn qapi_schema(input: TokenStream) -> TokenStream {
    report(syn::parse(input).and_then(|arguments| expand::binding(&arguments)))
}

/// A module for each bundled release, behind its feature.
#[doc(hidden)]
#[proc_macro]
pub fn release_modules(_: TokenStream) -> TokenStream {
    report(load::bundle().map(|bundle| releases::modules(&bundle)))
}

fn report(expansion: syn::Result<proc_macro2::TokenStream>) -> TokenStream {
    expansion
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}
