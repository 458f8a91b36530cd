//! `qapi expand`.

use std::io::{self, BufWriter};
use std::path::PathBuf;

use anyhow::Context;
use qapi_compiler::Options;
use quote::ToTokens;

use crate::format::Formatter;
use crate::source::Bundled;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A schema file, a capture, a bundled release such as 10.0, or a range such as 6.2..=11.1
    #[arg(value_name = "FILE")]
    schema: PathBuf,
    #[command(flatten)]
    bundled: Bundled,
    /// Generate only these commands, events and types; * stands for any text
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Option<Vec<String>>,
    /// Captures to merge into the bundled releases
    #[arg(long, value_name = "CAPTURE")]
    also: Vec<PathBuf>,
    /// Also generate these devices; * stands for any text
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    devices: Vec<String>,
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

pub(crate) fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let runtime: syn::Path =
        syn::parse_str(&arguments.runtime).context("--crate must be a Rust path")?;
    let schema = arguments
        .bundled
        .load_with_captures(
            &arguments.schema,
            &arguments.also,
            arguments.only.as_deref(),
        )?
        .with_devices(&arguments.devices, qapi_schema_data::DEVICES)?;
    let mut options = Options::default();
    (options.server, options.async_server) = (arguments.server, arguments.async_server);

    let mut formatter = Formatter::new(BufWriter::new(io::stdout().lock()));
    let written = schema.for_each_item(&runtime.to_token_stream(), &options, |item| {
        formatter.item(item)
    });
    match written.and_then(|()| formatter.finish()) {
        // A reader that stops early, such as `head`, is no error.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write the generated code"),
    }
}
