//! Reads a schema's files, following `include`.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{Doc, Node, parse, text};
use crate::error::{Fault, Location, SourceFile};
use crate::limits;

/// Everything that a schema's files hold, but for the includes themselves.
#[derive(Default)]
pub(crate) struct Sources {
    pub expressions: Vec<Node>,
    pub docs: Vec<Doc>,
    /// The canonical path of each file.
    pub files: BTreeSet<PathBuf>,
}

/// The file that a schema starts at. It is read, but not parsed yet.
pub(crate) struct MainFile<'a> {
    pub source: Rc<SourceFile>,
    pub canonical: PathBuf,
    loader: Loader<'a>,
}

impl<'a> MainFile<'a> {
    /// Reads `path`, which is relative to `base`. Errors show it as given, unless it cannot be
    /// opened: then the whole path shows where it was looked for.
    pub fn open(base: &'a Path, path: &Path) -> Result<Self, Fault> {
        let mut loader = Loader {
            base,
            sources: Sources::default(),
            chain: Vec::new(),
            bytes_left: limits::SCHEMA_BYTES,
            values: 0,
        };
        let read = loader.read(path, None)?;
        let (source, canonical) = read.expect("no file has been read before it");
        Ok(Self {
            source,
            canonical,
            loader,
        })
    }

    /// Parses it, and all that it includes.
    pub fn parse(mut self) -> Result<Sources, Fault> {
        self.loader.parse(&self.source, self.canonical)?;
        Ok(self.loader.sources)
    }
}

/// `path` with as much of it made canonical as exists.
fn resolved(path: &Path) -> PathBuf {
    let resolve = |start: &Path| {
        Some(
            start
                .canonicalize()
                .ok()?
                .join(path.strip_prefix(start).ok()?),
        )
    };
    path.ancestors()
        .skip(1)
        .find_map(resolve)
        .unwrap_or_else(|| path.to_owned())
}

struct Loader<'a> {
    base: &'a Path,
    sources: Sources,
    /// The files that are being read, outermost first.
    chain: Vec<PathBuf>,
    bytes_left: u64,
    values: usize,
}

impl Loader<'_> {
    /// A file and its canonical path, unless it has been read already.
    fn read(
        &mut self,
        path: &Path,
        from: Option<&Location>,
    ) -> Result<Option<(Rc<SourceFile>, PathBuf)>, Fault> {
        let refuse = |why: String, help: &str| {
            Fault::new(from, format!("cannot read {}: {why}", path.display()), help)
        };
        let full_path = self.base.join(path);
        let unreadable = |error: io::Error| {
            let help = match from {
                Some(_) => "an include is relative to the file that holds it",
                None if self.base == Path::new("") => "check the path and its permissions",
                None => "the path is relative to the folder of your Cargo.toml",
            };
            let shown = if self.base == Path::new("") {
                full_path.clone()
            } else {
                resolved(&full_path)
            };
            let message = format!("cannot read {}: {error}", shown.display());
            Fault::new(from, message, help)
        };
        let canonical = full_path.canonicalize().map_err(unreadable)?;
        if self.chain.contains(&canonical) {
            let message = format!("{} includes itself", path.display());
            return Err(Fault::new(
                from,
                message,
                "remove this include: the file is being read already",
            ));
        }
        if self.sources.files.contains(&canonical) {
            return Ok(None);
        }
        if self.chain.len() > limits::INCLUDE_DEPTH {
            let why = format!("includes nest more than {} deep", limits::INCLUDE_DEPTH);
            return Err(refuse(why, "include it from a file nearer the top"));
        }
        // Opening a pipe could wait for ever, so look first.
        if !canonical.is_file() {
            let what = if canonical.is_dir() {
                "a folder"
            } else {
                "a device or pipe"
            };
            let help = "name the schema's main file, such as qapi/qapi-schema.json";
            return Err(refuse(format!("it is {what}, not a file"), help));
        }
        let mut bytes = Vec::new();
        let file = File::open(&canonical).map_err(unreadable)?;
        file.take(self.bytes_left + 1)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
        self.bytes_left = self
            .bytes_left
            .checked_sub(bytes.len() as u64)
            .ok_or_else(|| {
                let why = format!(
                    "the schema is larger than {} MiB",
                    limits::SCHEMA_BYTES >> 20
                );
                refuse(
                    why,
                    "check that this is a schema file; QEMU's whole schema is under 1 MiB",
                )
            })?;

        let file = Rc::new(SourceFile {
            path: path.to_owned(),
            text: text::decode(bytes),
            included_from: from.cloned(),
        });
        Ok(Some((file, canonical)))
    }

    fn parse(&mut self, file: &Rc<SourceFile>, canonical: PathBuf) -> Result<(), Fault> {
        self.sources.files.insert(canonical.clone());
        self.chain.push(canonical);
        for expression in parse::parse(file, &mut self.sources.docs, &mut self.values)? {
            let Some(target) = expression.get("include") else {
                self.sources.expressions.push(expression);
                continue;
            };
            expression.allow_keys("an include", &["include"])?;
            let name = target.string("the file to include", "'other.json'")?;
            let path = file.path.with_file_name(name);
            if let Some((included, canonical)) = self.read(&path, Some(&target.at))? {
                self.parse(&included, canonical)?;
            }
        }
        self.chain.pop();
        Ok(())
    }
}
