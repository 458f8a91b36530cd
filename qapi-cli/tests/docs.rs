//! The docs of bundled bindings, as `qapi expand` prints them.

use std::process::Command;

/// The code for these arguments, without indentation.
fn expand(arguments: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_qapi"));
    command.arg("expand").args(arguments.split(' '));
    let output = command.env_remove("QAPI_DOCS").output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let code = String::from_utf8(output.stdout).unwrap();
    Vec::from_iter(code.lines().map(str::trim)).join("\n")
}

#[track_caller]
fn assert_has(code: &str, expected: &str) {
    assert!(code.contains(expected), "no {expected:?} in:\n{code}");
}

#[test]
fn bundled_items_have_docs_without_prose() {
    let code = expand("8.2..=9.0 --only query-status,query-vnc");
    for expected in [
        "/// The command `query-status`.\n///\n/// Releases: 4.0 to ",
        "qemu-qmp-ref.html#command-QMP-run-state.query-status).\n#[doc(alias = \"query-status\")]",
        "/// The member `singlestep`.\n///\n/// Releases, within this binding: 8.2.\n",
        "/// **Deprecated**.\n#[deprecated",
        "/// Only in builds with `CONFIG_VNC`.",
    ] {
        assert_has(&code, expected);
    }
}

#[test]
fn a_renamed_type_is_not_said_to_be_new() {
    for range in ["11.1", "7.2..=11.1"] {
        let code = expand(&format!("{range} --only query-migrate"));
        assert_has(&code, "/// The struct `MigrationRAMStats`.\n///\n/// See ");
        assert_has(&code, "/// The member `transferred`.\npub transferred");
    }
}
