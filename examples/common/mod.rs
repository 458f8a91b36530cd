//! Starts a throwaway QEMU for an example to talk to.

use std::error::Error;
use std::process::{Child, Command, Stdio};

use qapi_schema::blocking::{Client, Transport};

/// Ends QEMU when it is dropped.
pub struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Starts `$QEMU`, or else `qemu-system-x86_64`, with its monitor on its standard streams.
pub fn start_qemu(arguments: &[&str]) -> Result<(Process, Client), Box<dyn Error>> {
    let program = std::env::var("QEMU").unwrap_or("qemu-system-x86_64".into());
    let child = Command::new(&program)
        .args(["-nodefaults", "-display", "none", "-qmp", "stdio"])
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .map_err(|error| format!("cannot start {program} (set QEMU to its path): {error}"))?;
    let mut process = Process(child);
    let qemu = Client::builder().attach(Transport::child(&mut process.0)?)?;
    Ok((process, qemu))
}
