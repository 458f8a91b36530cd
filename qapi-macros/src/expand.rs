//! Fits a binding into the module that calls the macro.

use std::path::Path;

use proc_macro2::{Ident, TokenStream, TokenTree};
use qapi_compiler::{DOCS_VARIABLE, Schema};
use quote::{format_ident, quote};
use syn::{Error, Result};

use crate::arguments::{Arguments, Source};
use crate::load;

pub(crate) fn binding(arguments: &Arguments) -> Result<TokenStream> {
    let schema = load::schema(arguments)?;
    let runtime = import_runtime(arguments.settings.runtime.as_ref());
    let inputs = track_inputs(&schema, arguments)?;
    let name = module_name(&arguments.source);
    let module = schema.to_module(&name, quote!(#runtime #inputs), &arguments.settings.options);
    // Programs may name the module `__qapi`, as `qapi expand` does.
    Ok(quote! {
        #module
        pub use #name::*;
        use #name as __qapi;
    })
}

/// The name of the module that holds the binding, whose items the caller's module imports.
///
/// When a program lacks `use Commands`, rustc suggests the path by which the trait was defined, so
/// this module is public and has a readable name. The name follows the source because rustc refuses
/// a macro's module beside a glob import of the same name, such as another binding's.
fn module_name(source: &Source) -> Ident {
    let source = match source {
        Source::Bundled { interface, .. } => interface.name(),
        Source::Files(paths) => {
            let stem = paths
                .last()
                .and_then(|path| Path::new(&path.value).file_stem()?.to_str());
            stem.unwrap_or_default()
        }
    };
    let words = source
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    format_ident!(
        "generated_{}",
        Vec::from_iter(words).join("_").to_lowercase()
    )
}

/// Brings the runtime into the binding's module as `rt`.
fn import_runtime(path: Option<&TokenStream>) -> TokenStream {
    let Some(path) = path else {
        return quote!(
            use ::qapi_core::__private as rt;
        );
    };
    let is_rooted = match path.clone().into_iter().next() {
        Some(TokenTree::Ident(first)) => ["$crate", "crate", "self", "super"]
            .iter()
            .any(|it| first == it),
        _ => true,
    };
    if is_rooted {
        return quote!(use #path::__private as rt;);
    }
    // The path may start with a name that only the caller's module has, from `use qapi_core as q`.
    // A module of its own sees those names without letting them into the binding.
    quote! {
        mod __caller {
            use super::super::*;
            pub(super) use #path::__private as __runtime;
        }
        use __caller::__runtime as rt;
    }
}

/// Cargo cannot see what a macro reads, but it rebuilds for what rustc's own macros name.
fn track_inputs(schema: &Schema, arguments: &Arguments) -> Result<TokenStream> {
    let files = schema.files().map(|file| {
        file.to_str().ok_or_else(|| {
            let message = format!("cannot use {}: its path is not UTF-8", file.display());
            Error::new(arguments.source_span, message)
        })
    });
    let files = files.collect::<Result<Vec<_>>>()?;
    let is_bundled = matches!(arguments.source, Source::Bundled { .. });
    let variables = arguments
        .texts()
        .flat_map(|text| &text.variables)
        .map(String::as_str);
    let variables = variables.chain(is_bundled.then_some(DOCS_VARIABLE));
    Ok(quote! {
        #(const _: &[u8] = ::core::include_bytes!(#files);)*
        #(const _: Option<&str> = ::core::option_env!(#variables);)*
    })
}
