//! `qapi capture`, on real QEMUs and on a stand-in for one that a distribution has changed.

#![cfg(unix)]

mod changed;
mod faithful;
mod real;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use qapi_schema::Version;
use qapi_test_support::installs;

const X86: &str = "qemu-system-x86_64";

/// The exit status, and standard output followed by standard error.
fn qapi(folder: &Path, arguments: &[&str]) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_qapi"));
    let output = command
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.code().unwrap(), printed)
}

/// The text of a capture, and what the command printed.
fn capture(target: &str, options: &[&str]) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let arguments = [&["capture", target, "--output", "a.qapi"], options].concat();
    let (status, printed) = qapi(folder.path(), &arguments);
    assert_eq!(status, 0, "{printed}");
    (
        fs::read_to_string(folder.path().join("a.qapi")).unwrap(),
        printed,
    )
}

struct Captured {
    release: String,
    program: &'static str,
    path: PathBuf,
    text: String,
    printed: String,
}

impl Captured {
    /// Such as `10.0.2`.
    fn version(&self) -> Version {
        let heading = self.text.lines().nth(2).unwrap();
        heading.split(' ').nth(1).unwrap().parse().unwrap()
    }
}

/// A capture of each program of each release, made once for all tests.
fn captures() -> &'static [Captured] {
    static ALL: OnceLock<Vec<Captured>> = OnceLock::new();
    ALL.get_or_init(|| {
        let mut all = Vec::new();
        for install in installs() {
            for program in [X86, "qemu-system-aarch64", "qemu-storage-daemon"] {
                let (text, printed) = capture(install.program(program).to_str().unwrap(), &[]);
                let release = install.release.clone();
                let path = Path::new(env!("CARGO_TARGET_TMPDIR"))
                    .join(format!("{program}-{release}.qapi"));
                fs::write(&path, &text).unwrap();
                all.push(Captured {
                    release,
                    program,
                    path,
                    text,
                    printed,
                });
            }
        }
        all
    })
}
