//! A checked schema, and what can be made of it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::devices::{self, DeviceSources};
use crate::diff::{self, Change};
use crate::emit::{self, Item, Options, Reader};
use crate::error::Error;
use crate::files::Files;
use crate::lower::lower;
use crate::model::Model;
use crate::pipeline::compile;
use crate::release::Release;

/// A checked schema, from files or from a [`Bundle`](crate::Bundle). It is not `Send`.
#[derive(Debug, Clone)]
pub struct Schema {
    pub(crate) model: Model,
    pub(crate) files: BTreeSet<PathBuf>,
    /// For a bundled schema, the newest release in it.
    pub(crate) release: Option<Release>,
    pub(crate) device_sources: DeviceSources,
}

impl Schema {
    /// Reads and checks a schema file with all that it includes, or a capture.
    ///
    /// With `only`, the schema is cut down to those commands, events and types, and the types that
    /// they reach. They are named as in the schema, and `*` stands for any text. A pattern selects
    /// types only if it matches no command or event.
    pub fn load(path: impl AsRef<Path>, only: Option<&[String]>) -> Result<Self, Error> {
        Self::load_versions(Path::new(""), &[path], only)
    }

    /// Like [`load`](Self::load) for versions of one schema, oldest first, which are merged into
    /// one. Relative `paths` start at `base`.
    pub fn load_versions(
        base: &Path,
        paths: &[impl AsRef<Path>],
        only: Option<&[String]>,
    ) -> Result<Self, Error> {
        let (mut files, mut inputs) = (Files::new(base), Vec::new());
        for (path, number) in paths.iter().zip(1..) {
            inputs.push(files.version(path.as_ref(), Release::new(number, 0))?);
        }
        Ok(Self {
            model: compile(&inputs, only, &|_| None)?,
            files: files.paths,
            release: None,
            device_sources: DeviceSources {
                bundled: None,
                captures: files.captures,
            },
        })
    }

    /// Gives the binding the module `devices`, with the devices that `patterns` match. In those,
    /// `*` stands for any text.
    ///
    /// They come from the schema's captures and, for a bundled schema of the monitor, from
    /// `bundled_devices`, which is `qapi_schema_data::DEVICES`.
    pub fn with_devices(
        mut self,
        patterns: &[String],
        bundled_devices: &str,
    ) -> Result<Self, Error> {
        if !patterns.is_empty() {
            devices::add(
                &mut self.model,
                patterns,
                &self.device_sources,
                bundled_devices,
            )?;
        }
        Ok(self)
    }

    /// The canonical path of every file that was read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(PathBuf::as_path)
    }

    /// The binding as Rust items, not formatted. `runtime` is the path of the crate `qapi-schema`
    /// or `qapi-core`, such as `::qapi_schema`.
    pub fn to_rust(&self, runtime: &str, options: &Options) -> String {
        let Ok(runtime) = runtime.parse() else {
            let message = format!("{runtime:?} is not the path of a crate");
            return quote!(::core::compile_error!(#message);).to_string();
        };
        let mut text = String::new();
        let _ = self.for_each_item(&runtime, options, |item| item.print(&mut text));
        text
    }

    /// For `qapi expand`: the items of [`to_rust`](Self::to_rust), one at a time.
    #[doc(hidden)]
    pub fn for_each_item<E>(
        &self,
        runtime: &TokenStream,
        options: &Options,
        mut visit: impl FnMut(Item<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        // Lints keep quiet about a macro's output by themselves, but not about the same as a file.
        let head = quote! {
            #[allow(
                clippy::enum_variant_names, clippy::large_enum_variant, clippy::match_single_binding,
                clippy::should_implement_trait, clippy::upper_case_acronyms, clippy::wrong_self_convention,
                dead_code, irrefutable_let_patterns, non_camel_case_types
            )]
            mod __qapi
        };
        let imports = quote!(use #runtime::__private as rt;);
        visit(Item::Tokens(quote!(
            pub use __qapi::*;
        )))?;
        visit(emit::module(
            &head,
            imports,
            (self, &lower(&self.model)),
            options,
            Reader::Person,
        ))
    }

    /// For the macro: the binding as a public module called `name`, which opens with `imports`.
    #[doc(hidden)]
    pub fn to_module(&self, name: &Ident, imports: TokenStream, options: &Options) -> TokenStream {
        let head = quote!(#[doc(hidden)] pub mod #name);
        emit::module(
            &head,
            imports,
            (self, &lower(&self.model)),
            options,
            Reader::Compiler,
        )
        .into_tokens()
    }

    /// What differs on the wire in `newer`. A renamed type is no change.
    pub fn diff(&self, newer: &Self) -> Result<Vec<Change>, Error> {
        // A capture is of one build, so it cannot tell under which conditions others have an item.
        let knows_conditions = |schema: &Self| schema.device_sources.captures.is_empty();
        diff::diff(
            &self.model,
            &newer.model,
            knows_conditions(self) && knows_conditions(newer),
        )
    }

    #[doc(hidden)]
    pub fn model(&self) -> &Model {
        &self.model
    }
}
