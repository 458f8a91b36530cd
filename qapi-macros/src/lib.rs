//! The procedural macro of [`qapi-schema`](https://docs.rs/qapi-schema), which documents it.
//!
//! Use this crate directly, beside `qapi-core`, to have the generated types without any transport.

mod arguments;

use std::fmt::Write;
use std::path::PathBuf;

use proc_macro::{Delimiter, Group, Span, TokenStream, TokenTree};
use qapi_compiler::{Bundle, Error, Interface, Schema};

use arguments::{Arguments, Failure, Source, Text};

/// Expands a QAPI schema into Rust types.
///
/// It takes the arguments of `qapi_schema::qapi_schema!`. The generated code calls the crate
/// `qapi_core`; if you have renamed that, add `crate = its_name`.
#[proc_macro]
pub fn qapi_schema(input: TokenStream) -> TokenStream {
    expand(input).unwrap_or_else(|failures| failures.into_iter().flat_map(compile_error).collect())
}

/// A module for each bundled release, behind its feature.
#[doc(hidden)]
#[proc_macro]
pub fn release_modules(_: TokenStream) -> TokenStream {
    let bundle = match bundle(Span::call_site()) {
        Ok(bundle) => bundle,
        Err(failures) => return failures.into_iter().flat_map(compile_error).collect(),
    };
    let mut code = String::new();
    for release in bundle.releases(Interface::Qmp) {
        let number = release.to_string();
        let (feature, module) = (number.replace('.', "-"), number.replace('.', "_"));
        let _ = write!(
            code,
            "#[cfg(feature = \"qemu-{feature}\")] #[doc = \"The interfaces of QEMU {release}.\"] pub mod v{module} {{"
        );
        for (interface, title) in [
            (Interface::Qmp, "monitor"),
            (Interface::Qga, "guest agent"),
            (Interface::Qsd, "storage daemon"),
        ] {
            if bundle.releases(interface).contains(&release) {
                let _ = write!(
                    code,
                    "#[doc = \"The {title} of QEMU {release}.\"] pub mod {interface} {{
                        ::qapi_macros::qapi_schema!({interface} = \"{release}\", crate = crate);
                    }}"
                );
            }
        }
        code.push('}');
    }
    tokens(&code)
}

fn expand(input: TokenStream) -> Result<TokenStream, Vec<Failure>> {
    let arguments = Arguments::parse(input).map_err(|failure| vec![failure])?;
    let (span, source) = arguments.source().map_err(|failure| vec![failure])?;
    let schema = load(source, arguments.only.as_deref(), *span)?;

    let (header, mut items) = schema.to_macro_parts(&arguments.options);
    // Cargo cannot see what a macro reads, but it rebuilds for what these two name.
    for file in schema.files() {
        let Some(path) = file.to_str() else {
            return Err(vec![(
                *span,
                format!("cannot use {}: its path is not UTF-8", file.display()),
            )]);
        };
        let _ = write!(items, "const _: &[u8] = ::core::include_bytes!({path:?});");
    }
    for name in &arguments.variables {
        let _ = write!(items, "const _: &str = ::core::env!({name:?});");
    }

    let runtime = arguments.runtime.unwrap_or_else(|| tokens("::qapi_core"));
    let body = [
        tokens("use"),
        runtime,
        tokens("::__private as rt;"),
        tokens(&items),
    ];
    let module = TokenTree::from(Group::new(Delimiter::Brace, body.into_iter().collect()));
    Ok([tokens(&header), module.into()].into_iter().collect())
}

fn load(source: &Source, only: Option<&[String]>, span: Span) -> Result<Schema, Vec<Failure>> {
    match source {
        Source::Files(paths) => {
            let base =
                PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| ".".into()));
            let paths: Vec<_> = paths.iter().map(|path| &path.value).collect();
            Schema::load_versions(&base, &paths, only).map_err(at(span))
        }
        Source::Bundled {
            interface,
            first,
            last,
        } => {
            let bundle = bundle(span)?;
            let release = |text: &Text| {
                bundle
                    .release(*interface, &text.value)
                    .map_err(at(text.span))
            };
            let range = release(first)?..=release(last.as_ref().unwrap_or(first))?;
            bundle.schema(*interface, range, only).map_err(at(span))
        }
    }
}

fn bundle(span: Span) -> Result<Bundle<'static>, Vec<Failure>> {
    Bundle::trusted(qapi_schema_data::INTERFACES).map_err(at(span))
}

fn at(span: Span) -> impl Fn(Error) -> Vec<Failure> {
    move |error| {
        error
            .messages()
            .map(|message| (span, message.to_owned()))
            .collect()
    }
}

fn tokens(code: &str) -> TokenStream {
    code.parse().expect("the compiler emits valid tokens")
}

fn compile_error((span, message): Failure) -> TokenStream {
    let place = |mut token: TokenTree| {
        token.set_span(span);
        token
    };
    tokens(&format!("compile_error! {{ {message:?} }}"))
        .into_iter()
        .map(place)
        .collect()
}
