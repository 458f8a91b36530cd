//! Starts a QEMU, prints its process id, and then waits to be killed.
//!
//! Usage: `vm-owner attached|detached PROGRAM [ARGUMENT]...`

use qapi_schema::Launch;
use qapi_schema::blocking::Vm;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let launch = Launch::new(&arguments[1]).args(&arguments[2..]);
    let vm = Vm::start(&launch.detached(arguments[0] == "detached"))?;
    println!("{}", vm.pid());
    std::io::read_to_string(std::io::stdin())?;
    Ok(())
}
