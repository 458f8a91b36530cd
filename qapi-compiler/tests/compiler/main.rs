//! The compiler on small schemas of our own.

mod bundle;
mod diff;
mod docs;
mod faults;
mod files;
mod limits;
mod merge;

use std::path::Path;

use qapi_compiler::{Error, Options, Schema};

/// Writes `files` to a fresh folder, and loads those named in `versions`.
fn load_files(files: &[(&str, &[u8])], versions: &[&str]) -> Result<Schema, Error> {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }
    Schema::load_versions(
        folder.path(),
        &versions.iter().map(Path::new).collect::<Vec<_>>(),
        None,
    )
}

fn load(text: impl AsRef<[u8]>) -> Result<Schema, Error> {
    load_files(&[("s.json", text.as_ref())], &["s.json"])
}

/// The first line of the error for `text`.
fn refusal(text: impl AsRef<[u8]>) -> String {
    let error = load(text).map(drop).expect_err("the schema is faulty");
    error.to_string().lines().next().unwrap().to_owned()
}

/// The formatted binding, without indentation.
fn rust(schema: &Schema) -> String {
    let file = syn::parse_file(&schema.to_rust("rt", &Options::default())).unwrap();
    let code = prettyplease::unparse(&file);
    Vec::from_iter(code.lines().map(str::trim)).join("\n")
}
