//! The `qapi` command.

mod diff;
mod expand;
mod import;
mod introspection;
mod qmp;
mod source;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use qapi_compiler::Schema;

/// Checks, expands, compares and imports schemas in QAPI, the language of QEMU's interfaces.
#[derive(Parser)]
#[command(name = "qapi", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  qapi check qapi/qapi-schema.json
  qapi expand 10.0 --only query-status
  qapi diff 8.2 9.0
  qapi diff old/api.json api.json --json";

#[derive(Subcommand)]
enum Command {
    /// Check a schema file and all that it includes
    ///
    /// Exits with 0 and no output if the macro would accept it, or else with 1 and the errors on
    /// standard error.
    Check {
        /// The schema's main file
        file: PathBuf,
    },
    /// Print the Rust that the macro generates for a schema
    Expand(expand::Arguments),
    /// List what differs on the wire between two schemas
    ///
    /// Exits with 0 if a client of OLD keeps working with NEW, with 1 if a change can break it, and
    /// with 2 if a schema cannot be read.
    Diff(diff::Arguments),
    /// Add a QEMU release to the bundled data, in a checkout of qapi-schema
    Import(import::Arguments),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    // As with diff(1), 1 is an answer there, so trouble is 2.
    let trouble = if matches!(command, Command::Diff(_)) {
        2
    } else {
        1
    };
    run(command).unwrap_or_else(|error| {
        let mut stderr = io::stderr();
        let _ = match error.downcast_ref::<qapi_compiler::Error>() {
            Some(faults) => faults
                .messages()
                .try_for_each(|message| writeln!(stderr, "error: {message}")),
            None => writeln!(stderr, "error: {error:#}"),
        };
        ExitCode::from(trouble)
    })
}

fn run(command: Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Check { file } => drop(Schema::load(file, None)?),
        Command::Expand(arguments) => print(expand::run(&arguments)?.as_bytes())?,
        Command::Import(arguments) => print(import::run(&arguments)?.as_bytes())?,
        Command::Diff(arguments) => {
            let (report, is_breaking) = diff::run(&arguments)?;
            print(report.as_bytes())?;
            return Ok(ExitCode::from(u8::from(is_breaking)));
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "qapi", &mut script);
            print(&script)?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Writes to standard output. A reader that stops early, such as `head`, is no error.
fn print(bytes: &[u8]) -> io::Result<()> {
    match io::stdout().write_all(bytes) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}
