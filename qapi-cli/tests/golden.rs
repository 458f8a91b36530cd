//! The generated code for small schemas, kept in files so that a change to it shows in review.
//! `tests/schemas` compiles the same files.
//!
//! To accept a change: `GOLDEN=overwrite cargo test -p qapi-cli --test golden`.

use std::fs;
use std::process::Command;

/// The name of each file, and the arguments of `qapi expand` that give it.
const CASES: &[(&str, &str)] = &[
    ("alternates", "alternates.json"),
    ("deprecated", "deprecated.json"),
    ("enums", "enums.json"),
    ("messages", "messages.json"),
    ("range", "6.2..=10.0 --only query-sev"),
    ("server", "server.json --async-server"),
    ("structs", "structs.json"),
    ("unions", "unions.json"),
];

#[test]
fn generated_code_is_as_in_the_golden_files() {
    let folder = qapi_test_support::workspace().join("tests/schemas/golden");
    let overwrite = std::env::var_os("GOLDEN").is_some_and(|value| value == "overwrite");
    for (name, arguments) in CASES {
        let output = Command::new(env!("CARGO_BIN_EXE_qapi"))
            .arg("expand")
            .args(arguments.split(' '))
            .env_remove("QAPI_DOCS")
            .current_dir(&folder)
            .output()
            .unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        let (path, code) = (folder.join(format!("{name}.rs")), output.stdout);
        if overwrite {
            fs::write(&path, &code).unwrap();
        }
        assert!(
            fs::read(&path).unwrap() == code,
            "the code for {name} has changed. Run this test with GOLDEN=overwrite, and read `git diff`"
        );
    }
}
