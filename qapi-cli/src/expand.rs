//! `qapi expand`.

use std::path::PathBuf;

use anyhow::Context;
use qapi_compiler::Options;

use crate::source::Bundled;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A schema file, a bundled release such as 10.0, or a range such as 6.2..=11.1
    #[arg(value_name = "FILE")]
    schema: PathBuf,
    #[command(flatten)]
    bundled: Bundled,
    /// Generate only these commands and events; * stands for any text
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Option<Vec<String>>,
    /// Also generate the server's trait of handlers
    #[arg(long)]
    server: bool,
    /// Also generate the server's trait of async handlers
    #[arg(long)]
    async_server: bool,
    /// The path of the crate that the code calls
    #[arg(long = "crate", value_name = "PATH", default_value = "::qapi_schema")]
    runtime: String,
}

pub(crate) fn run(arguments: &Arguments) -> anyhow::Result<String> {
    syn::parse_str::<syn::Path>(&arguments.runtime).context("--crate must be a Rust path")?;
    let schema = arguments
        .bundled
        .load(&arguments.schema, arguments.only.as_deref())?;
    let mut options = Options::default();
    (options.server, options.async_server) = (arguments.server, arguments.async_server);
    let file = syn::parse_file(&schema.to_rust(&arguments.runtime, &options))
        .context("the generated code is not valid Rust")?;
    Ok(space_items(&prettyplease::unparse(&file)))
}

/// Puts a blank line between items, which the formatter sets close.
fn space_items(code: &str) -> String {
    let mut spaced = String::new();
    let mut follows_item = false;
    for line in code.lines() {
        let text = line.trim_start();
        if follows_item
            && ["///", "#[", "impl", "pub ", "fn "]
                .iter()
                .any(|start| text.starts_with(start))
        {
            spaced.push('\n');
        }
        follows_item = !text.starts_with("///") && text.ends_with(['}', ';']);
        spaced.push_str(line);
        spaced.push('\n');
    }
    spaced
}
