//! Files to and from a real guest agent. Each transfer is made by a process that does nothing else.

use std::io::{self, Read};
use std::process::Command;

use qapi_schema::blocking::{GuestAgent, GuestFile};
use qapi_test_support::Peer;

use crate::cost::{Cost, medians, ratios};
use crate::timing::show;

/// The argument that makes this program do one transfer.
pub const TRANSFER: &str = "--transfer";

const MIB: u64 = 1 << 20;

pub fn transfer(arguments: &[String]) {
    let [address, path, how, mebibytes] = arguments else {
        panic!("{arguments:?} describe no transfer");
    };
    let size = mebibytes.parse::<u64>().unwrap() * MIB;
    let agent = GuestAgent::connect(address).unwrap();
    let moved = match &**how {
        "whole" => agent.read_file(path, size as usize).unwrap().len() as u64,
        "read" => io::copy(&mut GuestFile::open(&agent, path).unwrap(), &mut io::sink()).unwrap(),
        _ => {
            let mut file = GuestFile::create(&agent, path).unwrap();
            let moved = io::copy(&mut io::repeat(0xA7).take(size), &mut file).unwrap();
            file.close().unwrap();
            moved
        }
    };
    assert_eq!(moved, size);
}

fn start_agent() -> Peer {
    let install = qapi_test_support::install("10.0").expect("QEMU 10.0");
    install.guest_agent()
}

/// A file of each size must be written before it can be read.
fn cost(agent: &Peer, how: &str, mebibytes: u64) -> Cost {
    let size = mebibytes.to_string();
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([TRANSFER, &agent.address()]);
    Cost::of(command.arg(agent.folder().join(&size)).args([how, &size]))
}

pub fn run() {
    println!("| Guest files | Time | Our CPU time | Our peak memory |\n|---|---|---|---|");
    let agent = start_agent();
    for (what, how, mebibytes, rounds) in [
        ("Writing a `GuestFile`", "write", 32, 9),
        ("Reading a `GuestFile`", "read", 32, 9),
        ("`read_file`", "whole", 32, 9),
        ("Writing a `GuestFile`", "write", 256, 1),
        ("Reading a `GuestFile`", "read", 256, 1),
    ] {
        let [cost] = medians(rounds, [&|| cost(&agent, how, mebibytes)]);
        let (time, cpu) = (show(cost.seconds), show(cost.cpu_seconds));
        let memory = cost.mebibytes;
        println!("| {what}, {mebibytes} MiB | {time} | {cpu} | {memory:.0} MiB |");
    }
}

pub fn growth() {
    let agent = start_agent();
    for (verb, how) in [("Writing", "write"), ("Reading", "read")] {
        let costs = medians(3, [&|| cost(&agent, how, 16), &|| cost(&agent, how, 160)]);
        ratios(&format!("{verb} a `GuestFile` of 16 MiB"), costs);
    }
}
