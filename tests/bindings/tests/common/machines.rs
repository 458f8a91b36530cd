//! Real QEMUs with enough in them that their replies are not empty, and the queries to ask them.

use std::process;

use qapi_test_support::{Install, Peer};
use renamed::blocking::Client;
use renamed::{Command, DecodeError, Error};

/// A command that needs no arguments.
pub struct Query {
    name: &'static str,
    run: fn(&Client) -> Result<(), Error>,
}

impl Query {
    pub fn of<C: Command + Default>() -> Self {
        Self {
            name: C::NAME,
            run: |client| client.execute(C::default()).map(drop),
        }
    }
}

/// Every argument-less `query-*` of the named binding.
#[macro_export]
macro_rules! queries {
    ($module:literal) => {{
        use $crate::common::machines::Query;
        #[allow(deprecated)]
        let queries = include!(concat!(env!("OUT_DIR"), "/", $module, "_queries.rs"));
        queries
    }};
}

/// A paused PC with a qcow2 disk, a network card and a balloon, and `spare.qcow2` in its folder.
pub fn pc(install: &Install) -> Peer {
    let peer = install.qemu(&[
        "-S",
        "-machine",
        "pc",
        "-smp",
        "2,maxcpus=4",
        "-device",
        "virtio-balloon",
        "-netdev",
        "user,id=net,restrict=on",
        "-device",
        "virtio-net-pci,netdev=net,romfile=",
        "-device",
        "virtio-scsi-pci,id=scsi",
        "-object",
        "iothread,id=io",
        "-drive",
        "if=virtio,driver=raw,file.driver=null-co",
    ]);
    let mut create = process::Command::new(install.program("qemu-img"));
    create
        .args(["create", "-q", "-f", "qcow2"])
        .arg(peer.folder().join("spare.qcow2"))
        .arg("1M");
    assert!(create.status().unwrap().success());
    peer
}

/// Runs the queries on a PC and on an Arm machine. Gives how many replies decoded, and the
/// errors of those that did not. A query that QEMU refuses is neither.
pub fn survey(install: &Install, queries: &[Query]) -> (usize, Vec<DecodeError>) {
    let arm = install.emulator("qemu-system-aarch64", "", &["-S", "-machine", "virt"]);
    let (mut decoded, mut failures) = (0, Vec::new());
    for peer in [pc(install), arm] {
        let client = Client::connect(peer.address()).unwrap();
        for query in queries {
            match (query.run)(&client) {
                Ok(()) => decoded += 1,
                Err(Error::Decode(error)) => failures.push(error),
                Err(Error::Command { .. }) => {}
                Err(other) => panic!("{} on {}: {other}", query.name, install.release),
            }
        }
    }
    println!(
        "QEMU {}: {decoded} replies decoded, {} did not",
        install.release,
        failures.len()
    );
    (decoded, failures)
}
