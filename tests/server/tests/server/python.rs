//! QEMU's own Python client and shell against the `server` example.

use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::Command;

use qapi_test_support::{skip, workspace};

use crate::examples::{output_of, start_server};

fn program(name: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("QAPI_PYTHON").unwrap_or_else(|| "target/python".into());
    let programs = workspace().join(folder).join("bin");
    if !programs.join("qmp-shell").exists() {
        skip("the Python package qemu.qmp is not here; see scripts/fetch-python-client");
        return None;
    }
    Some(programs.join(name))
}

#[test]
fn the_python_client_runs_commands_and_receives_events() {
    let Some(python) = program("python") else {
        return;
    };
    let server = start_server();
    let mut command = Command::new(python);
    command.arg(workspace().join("tests/server/client.py"));
    let expected = [
        "greeting 11 []",
        "event STOP",
        "status paused",
        "event RESUME",
        "status running",
        "added {}",
        "error GenericError",
        "error CommandNotFound",
        "event SHUTDOWN",
    ];
    let output = output_of(command.arg(server.socket()));
    assert_eq!(Vec::from_iter(output.lines()), expected);
}

#[test]
fn qmp_shell_runs_commands_and_shows_events() {
    let Some(shell) = program("qmp-shell") else {
        return;
    };
    let server = start_server();
    // An empty line has the shell show the events that it has received.
    let lines = "stop\n\nquery-status\nblockdev-add driver=null-co node-name=a size=1 surplus=1\n";
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(lines.as_bytes()).unwrap();
    input.rewind().unwrap();
    let mut command = Command::new(shell);
    // The shell saves its history in the home folder.
    command.env("HOME", server.folder()).stdin(input);
    let output = output_of(command.arg(server.socket()));
    for expected in ["QEMU 11.1.0", "'event': 'STOP'", "\"paused\"", "`surplus`"] {
        assert!(output.contains(expected), "no {expected} in {output}");
    }
}
