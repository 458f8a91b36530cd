//! Schema files and captures, as inputs of the pipeline.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::capture::{self, Capture};
use crate::check::check;
use crate::error::{Error, Fault};
use crate::model::Model;
use crate::pipeline::Input;
use crate::syntax::MainFile;
use crate::{Interface, Release, resolve};

/// Reads the files of one binding, and keeps what is needed of them later.
pub(crate) struct Files<'a> {
    /// Where relative paths start.
    base: &'a Path,
    /// The canonical path of each file that was read.
    pub paths: BTreeSet<PathBuf>,
    pub captures: Vec<Rc<Capture>>,
}

impl<'a> Files<'a> {
    pub fn new(base: &'a Path) -> Self {
        Self {
            base,
            paths: BTreeSet::new(),
            captures: Vec::new(),
        }
    }

    /// Reads and checks a schema or a capture, which counts as `release`.
    pub fn version(&mut self, path: &Path, release: Release) -> Result<Input<'static>, Error> {
        let label = path.display().to_string();
        let model = self.model(path).map_err(|error| error.blaming(&label))?;
        Ok(Input {
            release,
            label,
            is_capture: false,
            definitions: Box::new(model),
        })
    }

    /// Reads and checks a capture that is to be merged into releases of `interface`.
    pub fn capture(&mut self, path: &Path, interface: Interface) -> Result<Input<'static>, Error> {
        let label = path.display().to_string();
        let capture = self.capture_of(path, interface);
        let capture = capture.map_err(|error| error.blaming(&label))?;
        Ok(Input {
            release: capture.release,
            label,
            is_capture: true,
            definitions: Box::new(capture.model.clone()),
        })
    }

    fn model(&mut self, path: &Path) -> Result<Model, Error> {
        let main = MainFile::open(self.base, path)?;
        if capture::is_capture(&main.source) {
            return Ok(self.read_capture(main)?.model.clone());
        }
        let mut sources = main.parse()?;
        let model = resolve::resolve(&sources)?;
        check(&model)?;
        self.paths.append(&mut sources.files);
        Ok(model)
    }

    fn capture_of(&mut self, path: &Path, interface: Interface) -> Result<Rc<Capture>, Error> {
        let (main, shown) = (MainFile::open(self.base, path)?, path.display());
        if !capture::is_capture(&main.source) {
            let help = "only a file that `qapi capture` wrote can be merged into bundled releases";
            return Err(Fault::new(None, format!("{shown} is not a capture"), help).into());
        }
        let capture = self.read_capture(main)?;
        if capture.interface != interface {
            let message = format!(
                "{shown} is a capture of {}, not of {interface}",
                capture.interface
            );
            let help = "give each interface a binding of its own";
            return Err(Fault::new(None, message, help).into());
        }
        Ok(capture)
    }

    fn read_capture(&mut self, main: MainFile<'_>) -> Result<Rc<Capture>, Error> {
        let capture = Rc::new(capture::read(&main.source)?);
        self.paths.insert(main.canonical);
        self.captures.push(capture.clone());
        Ok(capture)
    }
}
