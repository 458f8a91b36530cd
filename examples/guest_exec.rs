//! Runs a program in a guest through its agent, and ends as that program did.
//!
//! `cargo run --example guest_exec -- ADDRESS [PROGRAM [ARGUMENT...]]`
//!
//! The address is the host's end of the agent's channel. The default program is `uname`.

use std::io::{Write, stderr, stdout};
use std::process::ExitCode;

use qapi_schema::blocking::GuestAgent;
use qapi_schema::{GuestExit, GuestProgram};

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let address = arguments
        .next()
        .ok_or("usage: guest_exec ADDRESS [PROGRAM [ARGUMENT...]]")?;
    let program = GuestProgram::new(arguments.next().unwrap_or("uname".into())).args(arguments);

    // This waits up to 30 seconds for a guest that is still booting.
    let agent = GuestAgent::builder()
        .wait_for_socket(true)
        .connect(address)?;
    let output = agent.run(&program)?;
    stdout().write_all(&output.stdout)?;
    stderr().write_all(&output.stderr)?;
    match output.status {
        GuestExit::Code(code) => Ok(u8::try_from(code).map_or(ExitCode::FAILURE, ExitCode::from)),
        signal => Err(format!("the program ended with {signal}").into()),
    }
}
