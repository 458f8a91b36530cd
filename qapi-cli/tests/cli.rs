//! The `qapi` command, run as a user runs it.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

/// The exit status, standard output and standard error.
fn qapi(folder: &Path, arguments: &[&str]) -> (i32, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_qapi"))
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (
        output.status.code().unwrap(),
        text(output.stdout),
        text(output.stderr),
    )
}

fn anywhere(arguments: &[&str]) -> (i32, String, String) {
    qapi(qapi_test_support::workspace(), arguments)
}

const QUIET_SUCCESS: (i32, String, String) = (0, String::new(), String::new());

#[test]
fn check_accepts_all_of_qemus_schemas() {
    let Some(shared) = qapi_test_support::shared() else {
        return;
    };
    let mut checked = 0;
    for release in fs::read_dir(shared.join("qemu"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        for file in [
            "qapi/qapi-schema.json",
            "qga/qapi-schema.json",
            "storage-daemon/qapi/qapi-schema.json",
            "interop/firmware.json",
            "interop/vhost-user.json",
        ] {
            if release.join(file).exists() {
                assert_eq!(
                    qapi(&release, &["check", file]),
                    QUIET_SUCCESS,
                    "{}",
                    release.display()
                );
                checked += 1;
            }
        }
    }
    assert!(checked >= 68);
}

#[test]
fn check_agrees_with_qemus_conformance_cases() {
    let Some(shared) = qapi_test_support::shared() else {
        return;
    };
    let folder = shared.join("conformance");
    let verdicts = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let cases = include_str!("conformance.tsv")
        .lines()
        .filter(|line| !line.starts_with('#'));
    let cases = Vec::from_iter(cases.map(|line| line.split_once('\t').unwrap()));
    assert_eq!(cases.len(), verdicts.lines().skip(1).count());
    for (file, reason) in cases {
        let verdict = if reason == "-" { "accept" } else { "reject" };
        let qemu_agrees = verdicts
            .lines()
            .any(|line| line == format!("{file}\t{verdict}"));
        assert!(qemu_agrees, "QEMU does not {verdict} {file}");

        let outcome = qapi(&folder, &["check", file]);
        if verdict == "accept" {
            assert_eq!(outcome, QUIET_SUCCESS, "{file}");
            continue;
        }
        let (status, _, errors) = outcome;
        let first = errors.lines().next().unwrap_or_default();
        assert!(
            status == 1
                && first.contains(".json:")
                && first.contains(reason)
                && errors.contains("= help: "),
            "{file} must fail with {reason:?}: {errors}"
        );
    }
}

#[test]
fn expand_prints_formatted_rust() {
    let (status, code, _) = anywhere(&[
        "expand",
        "tests/schemas/fixtures/v1.json",
        "--only",
        "status",
    ]);
    assert_eq!(status, 0);
    assert!(
        code.contains(
            "    pub struct Status {\n        /// The member `up`.\n        pub up: bool,\n"
        ),
        "{code}"
    );
    assert!(!code.contains("Reboot"));
    assert_eq!(
        anywhere(&["expand", "7.2..=7.2", "--interface", "qga"]),
        anywhere(&["expand", "7.2", "--interface", "qga"])
    );
}

#[test]
fn diff_compares_releases() {
    let (status, report, _) = anywhere(&["diff", "8.2", "9.0"]);
    assert_eq!(status, 1);
    assert!(
        report.contains("\nBREAKING command query-status: return.singlestep: member removed\n"),
        "{report}"
    );
    assert_eq!(anywhere(&["diff", "10.0", "10.0"]), QUIET_SUCCESS);

    let (status, _, errors) = anywhere(&["diff", "3.1", "10.0"]);
    assert_eq!(status, 2);
    assert!(
        errors.contains("the known releases are 4.0, 4.1, 4.2, 5.0"),
        "{errors}"
    );
}

#[test]
fn diff_guards_a_schema_of_ones_own() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("old.json"), "{ 'command': 'go' }").unwrap();
    fs::write(
        folder.path().join("new.json"),
        "{ 'command': 'go', 'data': { '*far': 'int' } }",
    )
    .unwrap();
    let (status, report, _) = qapi(folder.path(), &["diff", "old.json", "new.json", "--json"]);
    let change = json!({
        "change": "added", "category": "command", "name": "go", "path": "arguments.far",
        "description": "member added", "breaking": false,
    });
    assert_eq!(
        (status, serde_json::from_str::<Value>(&report).unwrap()),
        (0, json!([change]))
    );
    assert_eq!(qapi(folder.path(), &["diff", "new.json", "old.json"]).0, 1);
}

#[test]
fn import_changes_nothing_for_a_known_release_and_little_for_the_next() {
    let Some(shared) = qapi_test_support::shared() else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    let (data, readme) = (
        folder.path().join("schemas/interfaces.txt"),
        folder.path().join("schemas/README.md"),
    );
    fs::create_dir(folder.path().join("schemas")).unwrap();
    fs::write(&data, qapi_schema_data::INTERFACES).unwrap();
    fs::copy(
        qapi_test_support::workspace().join("schemas/README.md"),
        &readme,
    )
    .unwrap();
    let import = |release, tree: &str| {
        qapi(
            folder.path(),
            &["import", release, shared.join(tree).to_str().unwrap()],
        )
        .0
    };

    assert_eq!(
        (
            import("6.1", "qemu/6.1"),
            import("11.1", "qemu/11.1"),
            import("99.0", "conformance")
        ),
        (0, 0, 1)
    );
    assert!(fs::read_to_string(&data).unwrap() == qapi_schema_data::INTERFACES);

    assert_eq!(import("99.0", "qemu/11.1"), 0);
    let grown = fs::read_to_string(&data).unwrap();
    assert!(grown.replace("release 99.0 qmp qga qsd\n", "") == qapi_schema_data::INTERFACES);
    assert!(
        fs::read_to_string(&readme)
            .unwrap()
            .contains("` |\n| 99.0 | `unknown` |\n\n## ")
    );
}

#[test]
fn completions_know_the_subcommands() {
    let (status, script, _) = anywhere(&["completions", "bash"]);
    assert!(status == 0 && script.contains("expand") && script.contains("--interface"));
}
