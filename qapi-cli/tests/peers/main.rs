//! `qapi call`, `events` and `shell`, run as a user runs them.
#![cfg(target_os = "linux")]

mod call;
mod events;
mod scripted;
mod shell;
mod terminal;

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

const QAPI: &str = env!("CARGO_BIN_EXE_qapi");

/// A machine with a PCI bus, stopped so that it uses no processor.
const PC: &[&str] = &["-machine", "pc", "-S"];

#[derive(Debug)]
struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

fn qapi(arguments: &[&str], input: &str) -> Outcome {
    let mut command = Command::new(QAPI);
    command.args(arguments).stdin(Stdio::piped());
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    let output = child.wait_with_output().unwrap();
    Outcome {
        status: output.status.code().unwrap(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Runs `qapi call` with the words of `line`.
fn call(address: &str, line: &str) -> Outcome {
    let words = shlex::split(line).unwrap();
    let words = words.iter().map(String::as_str);
    qapi(
        &Vec::from_iter(["call", address].into_iter().chain(words)),
        "",
    )
}

impl Outcome {
    /// Each line of a successful run's output.
    #[track_caller]
    fn values(&self) -> Vec<Value> {
        assert_eq!((self.status, &*self.stderr), (0, ""), "{self:?}");
        self.stdout
            .lines()
            .map(|line| line.parse().unwrap())
            .collect()
    }

    #[track_caller]
    fn value(&self) -> Value {
        let [value] = self.values().try_into().unwrap();
        value
    }

    #[track_caller]
    fn assert_fails(&self, status: i32, reason: &str) {
        let is_expected = self.status == status && self.stderr.contains(reason);
        assert!(is_expected, "expected {status} and {reason:?}: {self:?}");
    }
}
