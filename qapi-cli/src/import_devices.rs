//! `qapi import-devices`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use qapi_compiler::capture::{self, Capture};
use qapi_compiler::devices::{Devices, Witness, Witnesses};
use qapi_compiler::model::Model;

use crate::capture::write;
use crate::file;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A capture of each release and architecture that the data is to hold
    #[arg(value_name = "CAPTURE", required = true)]
    captures: Vec<PathBuf>,
    /// The data file to replace
    #[arg(long, value_name = "FILE", default_value = "schemas/devices.txt")]
    data: PathBuf,
}

/// Writes the data, and gives a line that says what it holds.
pub(crate) fn run(Arguments { captures, data }: &Arguments) -> Result<String> {
    let mut captures = captures.iter().map(read).collect::<Result<Vec<_>>>()?;
    // A property's type is stored in its newest form.
    captures.sort_by_key(|capture| std::cmp::Reverse(capture.release));
    let (mut types, mut devices) = (Model::default(), Devices::new());
    for capture in captures {
        let seen = Witnesses::from([Witness::Release(capture.release)]);
        for (name, mut device) in capture.devices {
            device.copy_types(&capture.model, &mut types);
            let forms = device
                .properties
                .values_mut()
                .flat_map(|it| it.values_mut());
            (forms.chain([&mut device.seen])).for_each(|witnesses| witnesses.clone_from(&seen));
            devices.entry(name).or_default().absorb(device);
        }
    }
    file::replace(data, &write::device_data(&types, &devices))?;
    Ok(format!(
        "wrote {} devices to {}\n",
        devices.len(),
        data.display()
    ))
}

fn read(path: &PathBuf) -> Result<Capture> {
    let shown = path.display();
    let text = std::fs::read_to_string(path).with_context(|| format!("cannot read {shown}"))?;
    let capture = capture::parse(path, &text)?;
    ensure!(!capture.devices.is_empty(), "{shown} has no devices");
    Ok(capture)
}
