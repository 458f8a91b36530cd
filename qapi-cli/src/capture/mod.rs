//! `qapi capture`.

mod devices;
pub(crate) mod naming;
#[cfg(unix)]
mod program;
mod progress;
pub(crate) mod properties;
mod qemu;
pub(crate) mod write;

use std::io::{Write, stderr};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use qapi_compiler::devices::Devices;
use qapi_compiler::{Interface, capture};

use crate::qmp::Commands as _;
use crate::{file, introspection, peer};
use qemu::Qemu;
use write::Heading;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A QEMU emulator or storage daemon to start, or the address of a running monitor:
    /// unix:PATH, tcp:HOST:PORT or the path of a socket
    #[arg(value_name = "PROGRAM|ADDRESS")]
    qemu: PathBuf,
    /// The file to write, such as host.qapi
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Record the interface alone
    #[arg(long)]
    no_devices: bool,
    /// How long to wait for each answer
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    timeout: u64,
}

/// Writes the capture, and gives a line that says what it holds.
pub(crate) fn run(arguments: &Arguments) -> Result<String> {
    let mut qemu = Qemu::open(&arguments.qemu, Duration::from_secs(arguments.timeout))?;
    let described = introspection::model(&qemu.client().query_qmp_schema()?)?;
    let has = |command: &str| described.commands.contains_key(command);
    let heading = Heading {
        version: qemu.client().version(),
        interface: if has("device_add") {
            Interface::Qmp
        } else {
            Interface::Qsd
        },
        target: if has("query-target") {
            Some(qemu.client().query_target()?.arch.as_str().to_owned())
        } else {
            None
        },
    };
    say(&format!("capturing QEMU {}", heading.version));

    let reference = peer::bundled(heading.interface, Some(heading.version))?;
    let mut model = naming::restore(&described, &reference);
    let mut devices = Devices::new();
    if has("device-list-properties") && !arguments.no_devices {
        devices = devices::list(&mut qemu, &reference)?;
        // QEMU describes only the types that a command or event uses.
        for device in devices.values() {
            device.copy_types(&reference, &mut model);
        }
    }
    drop(qemu);

    let text = write::capture(&heading, &model, &devices);
    // Never replace a good file with one that could not be read back.
    capture::parse(&arguments.output, &text)
        .context("what this QEMU says of itself is not a valid schema; nothing was written")?;
    file::replace(&arguments.output, &text)?;
    Ok(format!(
        "wrote {} commands, {} events and {} devices to {}\n",
        model.commands.len(),
        model.events.len(),
        devices.len(),
        arguments.output.display()
    ))
}

/// Tells the user how it is going. That nobody reads it is no reason to stop.
fn say(line: &str) {
    let _ = writeln!(stderr(), "{line}");
}
