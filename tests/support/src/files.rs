//! Scripts and named pipes for a test's folder.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

/// Writes a shell script that can be run at once.
pub fn write_script(path: &Path, body: &str) {
    // A file that we write can be open in another test's forked child, and could then not be run.
    // So another process writes it.
    let draft = tempfile::NamedTempFile::new().expect("a temporary file");
    fs::write(&draft, format!("#!/bin/sh\n{body}\n")).expect("a writable draft");
    run(Command::new("cp").args([draft.path(), path]));
    fs::set_permissions(path, PermissionsExt::from_mode(0o755)).expect("a file of ours");
}

/// Makes a named pipe that anyone may open, as a guest agent runs as another user.
pub fn make_pipe(path: impl AsRef<Path>) {
    run(Command::new("mkfifo")
        .args(["-m", "666"])
        .arg(path.as_ref()));
}

fn run(command: &mut Command) {
    let status = command.status();
    assert!(
        status.as_ref().is_ok_and(|it| it.success()),
        "{command:?} gave {status:?}"
    );
}
