//! The docs of bundled bindings, as `qapi expand` prints them.

use std::path::Path;
use std::process::Command;

/// The code for these arguments without indentation, or the error, with `QAPI_DOCS` set to `tree`.
fn expand_with(arguments: &str, tree: &Path) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_qapi"));
    command.arg("expand").args(arguments.split(' '));
    let output = command.env("QAPI_DOCS", tree).output().unwrap();
    if !output.status.success() {
        return Err(String::from_utf8(output.stderr).unwrap());
    }
    let code = String::from_utf8(output.stdout).unwrap();
    Ok(Vec::from_iter(code.lines().map(str::trim)).join("\n"))
}

fn expand(arguments: &str) -> String {
    expand_with(arguments, Path::new("")).unwrap()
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

/// A source tree with a few of QEMU's names, and prose of our own.
fn tree() -> tempfile::TempDir {
    let tree = tempfile::tempdir().unwrap();
    std::fs::create_dir(tree.path().join("qapi")).unwrap();
    let schema = "\
        ##\n# @RunState:\n#\n# @paused: Holds still.\n##\n\
        { 'enum': 'RunState', 'data': [ 'paused', 'invented' ] }\n\
        ##\n# @Renamed:\n#\n# How it goes.\n#\n# @running: Whether it <runs>.\n#\n\
        # Features:\n#\n# @deprecated: Look elsewhere.\n##\n\
        { 'struct': 'Renamed', 'data': { 'running': 'bool', 'status': 'RunState',\n\
          'singlestep': { 'type': 'bool', 'features': [ 'deprecated' ] } } }\n\
        ##\n# @query-status:\n#\n# Asks how it goes.\n#\n# Often.\n##\n\
        { 'command': 'query-status', 'returns': 'Renamed' }";
    std::fs::write(tree.path().join("qapi/qapi-schema.json"), schema).unwrap();
    tree
}

#[test]
fn a_source_tree_lends_its_prose_and_changes_nothing_else() {
    let arguments = "8.2 --only query-status";
    let (plain, code) = (
        expand(arguments),
        expand_with(arguments, tree().path()).unwrap(),
    );
    for expected in [
        "/// Holds still.\nPaused,",
        "/// How it goes.\n",
        "/// Whether it \\<runs\\>.\npub running",
        "/// **Deprecated**: Look elsewhere.\n",
        "/// Asks how it goes.\n///\n/// Often.\n",
        "/// Runs `query-status`: see [`commands::QueryStatus`].\n///\n/// Asks how it goes.\n#[",
    ] {
        assert_has(&code, expected);
    }
    let without_docs =
        |code: &str| Vec::from_iter(code.lines().filter(|it| !it.starts_with("///"))).join("\n");
    assert_eq!(without_docs(&code), without_docs(&plain));
}

#[test]
fn qemus_own_tree_documents_a_range() {
    let Some(shared) = qapi_test_support::shared() else {
        return;
    };
    for (tree, interface, only) in [
        ("11.1", "qmp", "query-block*"),
        ("4.2", "qsd", "query-block-jobs"),
        ("10.0", "qga", "guest-info"),
    ] {
        let arguments = format!("6.2..=7.2 --interface {interface} --only {only}");
        let undocumented = |code: &str| code.matches("/// The member `").count();
        let with_prose = expand_with(&arguments, &shared.join("qemu").join(tree)).unwrap();
        assert!(
            undocumented(&with_prose) * 3 < undocumented(&expand(&arguments)),
            "{interface}"
        );
    }
}

#[test]
fn a_folder_that_is_no_source_tree_is_an_error() {
    let error = expand_with("8.2 --interface qga", tree().path()).unwrap_err();
    assert_has(&error, "QAPI_DOCS names no QEMU source tree");
    assert_has(&error, "qga/qapi-schema.json is missing");
}

#[test]
fn a_method_says_which_argument_it_lacks() {
    let code = expand("6.2..=11.1 --only migrate");
    assert_has(
        &code,
        "**This method lacks `uri`**, which is required in 6.2 to 8.2",
    );
    assert_has(
        &code,
        "/// Required in 6.2 to 8.2.\npub uri: Option<String>",
    );
    assert!(!expand("9.0..=11.1 --only migrate").contains("This method lacks"));
}

#[test]
fn a_struct_points_to_the_command_of_its_name() {
    let code = expand("10.0 --only blockdev-backup");
    assert_has(&code, "To run it, use [`commands::BlockdevBackup`].");
}
