//! Schema files, as inputs of the pipeline.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::check::check;
use crate::error::Error;
use crate::model::Model;
use crate::{resolve, syntax};

/// Reads and checks the schema at `path`, which is relative to `base`. Adds each file that it
/// reads to `files`.
pub(crate) fn read(
    base: &Path,
    path: &Path,
    files: &mut BTreeSet<PathBuf>,
) -> Result<Model, Error> {
    let mut sources = syntax::load(base, path)?;
    let model = resolve::resolve(&sources)?;
    check(&model)?;
    files.append(&mut sources.files);
    Ok(model)
}
