//! The compiler behind [`qapi-schema`](https://docs.rs/qapi-schema): from QAPI, QEMU's schema
//! language, to Rust. It reads the language of every release from 4.0 on.
//!
//! The macro and the `qapi` command are thin shells over this library; a build script can be one
//! too.
//!
//! ```no_run
//! use qapi_compiler::{Options, Schema};
//!
//! let schema = Schema::load("qapi/qapi-schema.json", None)?;
//! println!("{}", schema.to_rust("::qapi_schema", &Options::default()));
//! # Ok::<(), qapi_compiler::Error>(())
//! ```

mod bundle;
mod check;
mod collisions;
mod condition;
mod diff;
mod emit;
mod error;
mod graph;
mod introspection;
mod limits;
mod merge;
/// The checked schema. It is public for this project's tests, and may change in any release.
#[doc(hidden)]
#[allow(missing_docs)]
pub mod model;
mod names;
mod nesting;
mod release;
mod resolve;
mod select;
mod syntax;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub use bundle::{Bundle, Interface};
pub use diff::{Category, Change, ChangeKind};
pub use emit::Options;
pub use error::Error;
pub use release::Release;
#[doc(hidden)]
pub use {error::nearest, select::matches as matches_pattern};

use emit::Reader;
use merge::Version;
use model::Model;
use select::Selection;

/// A checked schema, from files or from a [`Bundle`]. It is not `Send`.
#[derive(Debug, Clone)]
pub struct Schema {
    model: Model,
    files: BTreeSet<PathBuf>,
    /// For a bundled schema, the newest release in it.
    release: Option<Release>,
}

impl Schema {
    /// Reads and checks a schema file, with all that it includes.
    ///
    /// With `only`, the schema is cut down to those commands and events, and the types that they
    /// reach. They are given by wire name, in which `*` stands for any text.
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
        let mut files = BTreeSet::new();
        let mut versions = Vec::new();
        for (path, number) in paths.iter().zip(1..) {
            let mut sources = syntax::load(base, path.as_ref())?;
            let model = resolve::resolve(&sources)?;
            check_model(&model)?;
            files.append(&mut sources.files);
            versions.push(Version {
                release: Release::new(number, 0),
                label: path.as_ref().display().to_string(),
                model,
            });
        }
        if let Some(selection) = only.map(Selection) {
            selection.check(versions.iter().map(|version| &version.model))?;
            versions
                .iter_mut()
                .for_each(|version| version.model = selection.apply(&version.model));
        }
        let model = merge::merge(&versions)?;
        if versions.len() > 1 {
            check_model(&model)?;
        }
        Ok(Self {
            model,
            files,
            release: None,
        })
    }

    /// The canonical path of every file that was read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(PathBuf::as_path)
    }

    /// The binding as Rust items, not formatted. `runtime` is the path of the crate `qapi-schema`
    /// or `qapi-core`, such as `::qapi_schema`.
    pub fn to_rust(&self, runtime: &str, options: &Options) -> String {
        // Clippy keeps quiet about a macro's output by itself, but not about the same as a file.
        const SHAPED_BY_THE_SCHEMA: &str = "#[allow(clippy::enum_variant_names, clippy::large_enum_variant, \
            clippy::match_single_binding, clippy::should_implement_trait, \
            clippy::upper_case_acronyms, clippy::wrong_self_convention, dead_code, \
            irrefutable_let_patterns, non_camel_case_types)]";
        let items = emit::emit(self, options, Reader::Person);
        format!(
            "{REEXPORT}\n{SHAPED_BY_THE_SCHEMA}\n{MODULE} {{ use {runtime}::__private as rt;\n{items}}}\n"
        )
    }

    /// What differs on the wire in `newer`. A renamed type is no change.
    pub fn diff(&self, newer: &Self) -> Result<Vec<Change>, Error> {
        diff::diff(&self.model, &newer.model)
    }

    /// For the macro: the text before the braces of the binding's module, and the items within.
    #[doc(hidden)]
    pub fn to_macro_parts(&self, options: &Options) -> (String, String) {
        (
            format!("{REEXPORT} {MODULE}"),
            emit::emit(self, options, Reader::Compiler),
        )
    }

    #[doc(hidden)]
    pub fn model(&self) -> &Model {
        &self.model
    }
}

/// A binding has a module of its own, so that no name of the caller's can reach into it.
const MODULE: &str = "#[allow(deprecated)] mod __qapi";
const REEXPORT: &str = "#[allow(unused_imports)] pub use __qapi::*;";

/// Everything that the emitter relies on, given that each name in the model resolves.
fn check_model(model: &Model) -> Result<(), Error> {
    collisions::check(model)?;
    check::check(model)?;
    Ok(nesting::check(model)?)
}
