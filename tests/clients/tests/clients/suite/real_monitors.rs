//! The real QEMUs behind something other than one plain socket, and how their connections end.

use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::process::Command;
use std::time::Duration;

use qapi_test_support::{Install, Peer, installs};

use super::super::child;
use super::*;
use crate::types::qmp::{Commands as _, RunState, events};

fn builder() -> ClientBuilder<Client> {
    Client::builder().timeout(LONG).wait_for_socket(true)
}

/// A QEMU with `arguments`, and a client on its usual monitor.
fn start(install: &Install, arguments: &[&str]) -> (Peer, Client) {
    println!("QEMU {}", install.release);
    let peer = install.qemu(&[&["-machine", "none"], arguments].concat());
    let qemu = builder().connect(peer.address()).wait().unwrap();
    (peer, qemu)
}

#[track_caller]
fn assert_runs(qemu: &Client) {
    assert_eq!(
        qemu.query_status().wait().unwrap().status,
        RunState::Running
    );
}

#[test]
fn quit_on_a_socket_that_was_cut_is_no_success() {
    for install in installs() {
        let peer = install.qemu(&["-machine", "none"]);
        let stream = UnixStream::connect(peer.socket()).unwrap();
        let copy = stream.try_clone().unwrap();
        let qemu = builder().attach(socket(stream)).wait().unwrap();
        copy.shutdown(Shutdown::Both).unwrap();
        for _ in 0..2 {
            assert_fails!(qemu.quit().wait(), Error::Closed);
        }
        assert_runs(&builder().connect(peer.address()).wait().unwrap());
    }
}

#[test]
fn a_client_is_closed_as_soon_as_qemu_is_reaped() {
    for install in installs() {
        let (mut peer, qemu) = start(&install, &[]);
        assert!(!qemu.is_closed());
        peer.kill();
        assert!(qemu.is_closed());
    }
}

#[test]
fn a_late_subscription_gets_no_old_event_and_no_report_of_lost_ones() {
    let folder = tempfile::tempdir().unwrap();
    let idle = Vec::from_iter(installs().iter().map(|install| {
        let second = folder.path().join(&install.release);
        let second = format!("unix:{},server=on,wait=off", second.display());
        let (peer, busy) = start(install, &["-qmp", &second]);
        let idle = builder().event_capacity(2).connect(second).wait().unwrap();
        let witness = idle.subscribe::<events::Stop>();
        for command in ["stop", "cont"].repeat(3) {
            busy.execute_raw(command, json!({})).wait().unwrap();
        }
        (peer, idle, witness)
    }));
    std::thread::sleep(Duration::from_millis(1500));
    for (_peer, qemu, mut witness) in idle {
        let mut stops = qemu.subscribe::<events::Stop>();
        assert_fails!(witness.recv().wait(), Error::EventsLost { count: 1, .. });
        assert_fails!(
            stops.recv_timeout(SHORT).wait(),
            Error::Timeout(Awaited::Event)
        );
    }
}

#[test]
fn what_qemu_prints_beside_a_monitor_on_its_standard_output_is_skipped() {
    for install in installs() {
        // The first line comes before the greeting, and the second races with it.
        for pty in [["-chardev", "pty,id=early"], ["-serial", "pty"]].repeat(3) {
            let mut command = Command::new(install.program("qemu-system-x86_64"));
            command.args(["-nodefaults", "-display", "none", "-machine", "none"]);
            command.args(["-qmp", "stdio"]).args(pty);
            let (pipes, _child) = child(command);
            assert_runs(&builder().attach(pipes).wait().unwrap());
        }
    }
}

#[test]
fn a_telnet_monitor_is_reached_by_either_spelling() {
    for install in installs() {
        let (_peer, qemu) = start(&install, &["-qmp", "telnet:127.0.0.1:0,server=on,wait=off"]);
        let chardevs = qemu.execute_raw("query-chardev", json!({})).wait().unwrap();
        let place = chardevs.to_string();
        let place = place
            .split_once("telnet:")
            .unwrap()
            .1
            .split_once('"')
            .unwrap()
            .0;
        for kind in ["tcp", "telnet"] {
            assert_runs(&builder().connect(format!("{kind}:{place}")).wait().unwrap());
        }
    }
}

#[test]
fn a_human_monitor_is_named_as_such() {
    let folder = tempfile::tempdir().unwrap();
    for install in installs() {
        let human = folder.path().join(&install.release);
        let human = format!("unix:{},server=on,wait=off", human.display());
        let _running = start(&install, &["-monitor", &human]);
        let message = builder().connect(human).wait().unwrap_err().to_string();
        assert!(
            message.contains("human monitor") && message.contains("`-qmp`"),
            "{message}"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn qemus_abstract_sockets_are_reached() {
    let folder = tempfile::tempdir().unwrap();
    for install in installs() {
        let name = folder.path().join(&install.release).display().to_string();
        let tight = format!("unix:{name},abstract=on,server=on,wait=off");
        let padded = format!("{tight},tight=off");
        let _running = start(&install, &["-qmp", &tight, "-qmp", &padded]);
        for address in [format!("unix:@{name}"), tight, padded] {
            assert_runs(&builder().connect(address).wait().unwrap());
        }
    }
}
