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

// The passes, in the order in which they run. `pipeline` takes any source through 2 to 4.

// 1. Sources. Each version of a schema becomes a `Model`, which says what is on the wire.
mod bundle;
#[doc(hidden)]
pub mod capture;
#[doc(hidden)]
pub mod devices;
mod files;
#[doc(hidden)]
pub mod lines;
mod resolve;
mod syntax;

// 2. `only` cuts each version down.
mod select;

// 3. The versions become one.
mod merge;

// 4. Lowering settles Rust's names, boxes and shapes, and the checks refuse what would not compile.
mod check;
mod lower;

// 5. The lowered binding becomes tokens.
mod emit;

// What drives the passes.
mod pipeline;
mod prose;
mod schema;

// What else is made from a `Model`.
mod diff;
mod introspection;

// What the passes share.
mod condition;
mod error;
mod gather;
mod graph;
mod limits;
/// The checked schema. It is public for this project's tests, and may change in any release.
#[doc(hidden)]
#[allow(missing_docs)]
pub mod model;
mod names;
// Public for the `qapi` command, which names the types of a capture by it.
#[doc(hidden)]
pub mod pairing;
mod release;

pub use bundle::{Bundle, Interface};
pub use diff::{Category, Change, ChangeKind};
pub use emit::Options;
pub use error::Error;
pub use release::Release;
pub use schema::Schema;
// For the macro and the `qapi` command.
#[doc(hidden)]
pub use {
    emit::Item, error::nearest, names::title_case, prose::DOCS_VARIABLE,
    select::matches as matches_pattern,
};
