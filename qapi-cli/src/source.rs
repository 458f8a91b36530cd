//! A schema named on the command line: a file, a capture, a bundled release, or a range of those.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use qapi_compiler::{Bundle, Interface, Schema};

#[derive(clap::Args)]
pub(crate) struct Bundled {
    /// Which interface of a bundled release: QEMU's monitor, the guest agent or the storage daemon
    #[arg(long, default_value = "qmp", value_parser = interface())]
    interface: Interface,
}

fn interface() -> impl TypedValueParser<Value = Interface> {
    let names = Interface::ALL.iter().map(|interface| interface.name());
    PossibleValuesParser::new(names)
        .try_map(|name| Interface::from_name(&name).ok_or("unknown interface"))
}

impl Bundled {
    /// Digits and dots name a release; a file with such a name is written `./8.2`.
    pub fn load(&self, name: &Path, only: Option<&[String]>) -> Result<Schema> {
        self.load_with_captures(name, &[], only)
    }

    /// Like [`Self::load`], with the captures `also` merged into bundled releases.
    pub fn load_with_captures(
        &self,
        name: &Path,
        also: &[PathBuf],
        only: Option<&[String]>,
    ) -> Result<Schema> {
        let is_numeric = |text: &&str| {
            text.starts_with(|c: char| c.is_ascii_digit())
                && text
                    .bytes()
                    .all(|byte| byte.is_ascii_digit() || b".=".contains(&byte))
        };
        let Some(text) = name.to_str().filter(is_numeric) else {
            ensure!(
                also.is_empty(),
                "--also adds to a bundled release or range, not to a file"
            );
            return Ok(Schema::load(name, only)?);
        };
        let (first, last) = text.split_once("..=").unwrap_or((text, text));
        let bundle = Bundle::trusted(qapi_schema_data::INTERFACES)?;
        let range =
            bundle.release(self.interface, first)?..=bundle.release(self.interface, last)?;
        let here = Path::new("");
        let schema = bundle.schema_with_captures(self.interface, range, here, also, only)?;
        Ok(schema.with_prose(here, self.interface)?)
    }
}
