use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use qapi_schema::blocking::Client;
use qapi_test_support::{Install, Peer, install, installs};
use serde_json::Value;

use crate::{QAPI, qapi};

/// A QEMU whose own monitor spreads messages over many lines, and a client of a second one.
pub fn qemu_with_two_monitors(install: &Install) -> (Peer, Client) {
    let folder = tempfile::tempdir().unwrap();
    let second = format!("unix:{}/second", folder.path().display());
    let arguments = [
        "-machine",
        "none",
        "-qmp",
        &format!("{second},server=on,wait=off"),
    ];
    let qemu = install.emulator("qemu-system-x86_64", ",pretty=on", &arguments);
    (
        qemu,
        Client::builder()
            .wait_for_socket(true)
            .connect(second)
            .unwrap(),
    )
}

fn watch(qemu: &Peer, patterns: &[&str]) -> Child {
    let mut command = Command::new(QAPI);
    command.args(["events", &qemu.address()]).args(patterns);
    command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

fn run(driver: &Client, commands: &[&str]) {
    for command in commands {
        driver.execute_raw(command, Value::Null).unwrap();
    }
}

/// Nothing tells when the watcher has connected, so this repeats `commands` until it has.
fn repeat_until(driver: &Client, commands: &[&str], seen: &mpsc::Receiver<String>) -> String {
    let attempt = |_| {
        run(driver, commands);
        seen.recv_timeout(Duration::from_millis(100)).ok()
    };
    (0..1200).find_map(attempt).expect("no event was printed")
}

fn assert_ends_quietly(watcher: Child) {
    let output = watcher.wait_with_output().unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
}

#[test]
fn matching_events_are_printed_as_they_come_until_the_peer_closes() {
    for install in installs() {
        let (qemu, driver) = qemu_with_two_monitors(&install);
        let mut watcher = watch(&qemu, &["STOP", "SHUT*"]);
        let mut lines = BufReader::new(watcher.stdout.take().unwrap()).lines();
        let (sender, events) = mpsc::channel();
        thread::spawn(move || lines.try_for_each(|line| sender.send(line.unwrap())));

        let first: Value = repeat_until(&driver, &["stop", "cont"], &events)
            .parse()
            .unwrap();
        assert!(
            first["event"] == "STOP" && first["timestamp"]["seconds"].is_u64(),
            "{first}"
        );
        run(&driver, &["stop", "cont", "quit"]);
        let rest = events.iter().map(|line| line.parse::<Value>().unwrap());
        let others = Vec::from_iter(rest.filter(|event| event["event"] != "STOP"));
        assert_eq!(others.len(), 1, "{others:?}");
        assert_eq!(others[0]["data"]["reason"], "host-qmp-quit");
        assert_ends_quietly(watcher);
    }
}

#[test]
fn a_closed_pipe_ends_it_without_waiting_for_another_event() {
    let Some(install) = install("10.0") else {
        return;
    };
    let (qemu, _driver) = qemu_with_two_monitors(&install);
    let mut watcher = watch(&qemu, &[]);
    drop(watcher.stdout.take());
    assert_ends_quietly(watcher);
}

#[test]
fn a_pattern_that_can_never_match_is_refused() {
    let Some(install) = install("10.0") else {
        return;
    };
    let qemu = install.qemu(&["-machine", "none"]);
    qapi(&["events", &qemu.address(), "JOB_*", "shutdown"], "")
        .assert_fails(2, "did you mean `SHUTDOWN`?");
}
