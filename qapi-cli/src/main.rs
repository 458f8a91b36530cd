//! The `qapi` command.

mod arguments;
mod call;
mod capture;
mod diff;
mod events;
mod expand;
mod file;
mod format;
mod import;
mod import_devices;
mod introspection;
mod peer;
mod qmp;
mod shell;
mod source;
mod terminal;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use qapi_compiler::Schema;

/// Talks to QEMU and its guest agent, and works with schemas in QAPI, the language of their
/// interfaces.
#[derive(Parser)]
#[command(name = "qapi", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  qapi call unix:/run/vm.qmp blockdev-add driver=null-co node-name=n size=1M
  qapi events unix:/run/vm.qmp 'JOB_*'
  qapi shell unix:/run/vm.qmp
  qapi capture qemu-system-x86_64 --output host.qapi
  qapi check qapi/qapi-schema.json
  qapi expand 10.0 --only query-status
  qapi diff 8.2 9.0
  qapi diff old/api.json api.json --json";

#[derive(Subcommand)]
enum Command {
    /// Run one command on QEMU or a guest agent, and print what it returns as JSON
    ///
    /// Each value gets its type from the peer's schema. Exits with 0; with 1 if the peer answered
    /// the command with an error; and with 2 for anything else, such as a wrong name or a timeout.
    Call(call::Arguments),
    /// Print QEMU's events as they come, one line of JSON each
    ///
    /// Exits with 0 when the peer or the reader of the output closes, and with 2 on an error.
    Events(events::Arguments),
    /// Type commands at QEMU or a guest agent, with completion, help and history
    ///
    /// Piped input is run as a script, which stops at the first error and exits as `call` does.
    Shell(peer::Options),
    /// Record the interface and the devices of a QEMU binary, in a file that serves as a schema
    ///
    /// A program is started with no machine. A running monitor is sent only queries.
    Capture(capture::Arguments),
    /// Check a schema file and all that it includes, or a capture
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
    /// Make the bundled device data from captures, in a checkout of qapi-schema
    ImportDevices(import_devices::Arguments),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    // As with diff(1), 1 is an answer there, so trouble is 2.
    let trouble = match command {
        Command::Diff(_) | Command::Call(_) | Command::Events(_) | Command::Shell(_) => 2,
        _ => 1,
    };
    run(command).unwrap_or_else(|error| {
        match error.downcast_ref::<qapi_compiler::Error>() {
            Some(faults) => faults.messages().for_each(|message| {
                let _ = writeln!(io::stderr(), "error: {message}");
            }),
            None => terminal::complain(format!("error: {error:#}")),
        }
        let is_answer = error.is::<peer::PeerSaidNo>();
        ExitCode::from(if is_answer { 1 } else { trouble })
    })
}

fn run(command: Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Call(arguments) => print(call::run(&arguments)?.as_bytes())?,
        Command::Events(arguments) => events::run(&arguments)?,
        Command::Shell(options) => shell::run(&options)?,
        Command::Capture(arguments) => print(capture::run(&arguments)?.as_bytes())?,
        Command::Check { file } => drop(Schema::load(file, None)?),
        Command::Expand(arguments) => expand::run(&arguments)?,
        Command::Import(arguments) => print(import::run(&arguments)?.as_bytes())?,
        Command::ImportDevices(arguments) => print(import_devices::run(&arguments)?.as_bytes())?,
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
