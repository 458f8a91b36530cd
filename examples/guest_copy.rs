//! Copies a file of any size into a guest or out of it, with a progress bar.
//!
//! `cargo run --example guest_copy -- ADDRESS put|get SOURCE TARGET`
//!
//! The address is the host's end of the agent's channel. `put` copies from the host to the guest.

use std::fs::File;
use std::io;

use indicatif::{ProgressBar, ProgressStyle};
use qapi_schema::blocking::{GuestAgent, GuestFile};

const USAGE: &str = "usage: guest_copy ADDRESS put|get SOURCE TARGET";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [address, direction, source, target] = &arguments[..] else {
        return Err(USAGE.into());
    };
    let agent = GuestAgent::connect(address)?;
    let copied = match direction.as_str() {
        "put" => {
            let source = File::open(source)?;
            let style = ProgressStyle::with_template("{wide_bar} {bytes} of {total_bytes}, {eta}")?;
            let bar = ProgressBar::new(source.metadata()?.len()).with_style(style);
            let mut target = GuestFile::create(&agent, target)?;
            let copied = io::copy(&mut bar.wrap_read(source), &mut target)?;
            // Only this tells that the end of the file was written too.
            target.close()?;
            bar.finish();
            copied
        }
        "get" => {
            // The length of a guest's file is not known until it has been read.
            let style = ProgressStyle::with_template("{spinner} {bytes}, {bytes_per_sec}")?;
            let bar = ProgressBar::no_length().with_style(style);
            let mut source = GuestFile::open(&agent, source)?;
            let copied = io::copy(&mut bar.wrap_read(&mut source), &mut File::create(target)?)?;
            source.close()?;
            bar.finish();
            copied
        }
        _ => return Err(USAGE.into()),
    };
    println!("copied {copied} bytes");
    Ok(())
}
