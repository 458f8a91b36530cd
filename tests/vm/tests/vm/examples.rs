//! The examples, run as they are against each real QEMU.

use std::path::Path;
use std::process::{Command, Stdio};

use qapi_schema::blocking::Client;
use qapi_test_support::install;
use qapi_vm_tests::qmp::Commands as _;

use crate::common::*;

const BACKUP: &str = env!("CARGO_BIN_EXE_example-backup");

fn printed_by(example: &str, qemu: &Path) -> String {
    let output = Command::new(example).env("QEMU", qemu).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn backup_copies_everything_and_then_only_the_changes() {
    on_each_qemu(|install, _| {
        assert_eq!(
            printed_by(BACKUP, &install.program(EMULATOR)),
            "full backup: 33554432 bytes\nincremental backup: 4194304 bytes\n"
        );
    });
}

#[test]
fn backup_ends_with_an_error_when_its_job_is_cancelled() {
    let Some(install) = install("10.0") else {
        return;
    };
    // On a busy machine, the job can end before it is cancelled.
    eventually(|| {
        let folder = tempfile::tempdir().unwrap();
        let address = unix(folder.path(), "monitor");
        let with_monitor = format!(r#"exec "$qemu" "$@" -qmp {address},server=on,wait=on"#);
        let mut example = Command::new(BACKUP);
        example.env("QEMU", wrapper(&install, folder.path(), &with_monitor));
        let example = example
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();

        let qemu = Client::builder()
            .timeout(LONG)
            .wait_for_socket(true)
            .connect(address)
            .unwrap();
        let mut is_cancelled = false;
        eventually(|| {
            let jobs = qemu.query_jobs().unwrap_or_default();
            is_cancelled = jobs.iter().any(|job| qemu.job_cancel(&job.id).is_ok());
            is_cancelled || qemu.is_closed()
        });
        let output = example.wait_with_output().unwrap();
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.success(), !is_cancelled, "{complaint}");
        assert_eq!(complaint.contains("Cancelled"), is_cancelled, "{complaint}");
        is_cancelled
    });
}

#[test]
fn migration_moves_the_machine() {
    on_each_qemu(|install, _| {
        let example = env!("CARGO_BIN_EXE_example-migration");
        assert_eq!(
            printed_by(example, &install.program(EMULATOR)),
            "source: postmigrate\ndestination: running\n"
        );
    });
}
