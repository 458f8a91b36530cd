//! A user's crate in the build folder, and cargo run on it.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::cost::Cost;

pub struct Crate {
    folder: PathBuf,
    is_incremental: bool,
}

pub const PEER: &str = r#"qapi = { version = "=0.15.0", features = ["qmp"] }"#;

pub fn ours() -> String {
    format!(
        "qapi-schema = {{ path = {:?} }}",
        qapi_test_support::workspace()
    )
}

impl Crate {
    /// A crate called `user`, whose source is the one `file`.
    ///
    /// Cargo compiles crates from a path incrementally and published ones not, which would make the
    /// two sides differ in more than their code. So that is off until [`Self::incremental`].
    pub fn new(name: &str, dependency: &str, file: &str, source: &str) -> Self {
        let user = Self {
            folder: qapi_test_support::workspace()
                .join("target/bench")
                .join(name),
            is_incremental: false,
        };
        fs::create_dir_all(user.folder.join("src")).unwrap();
        user.write("Cargo.toml", &format!("[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]\n{dependency}\n[workspace]\n"));
        user.write(file, source);
        user.cargo("fetch");
        user
    }

    pub fn incremental(self) -> Self {
        Self {
            is_incremental: true,
            ..self
        }
    }

    pub fn write(&self, file: &str, text: &str) {
        fs::write(self.folder.join(file), text).unwrap();
    }

    pub fn cargo(&self, arguments: &str) -> Cost {
        let mut cargo = Command::new("cargo");
        cargo
            .args(arguments.split_whitespace())
            .arg("--quiet")
            .current_dir(&self.folder)
            .env(
                "CARGO_INCREMENTAL",
                u8::from(self.is_incremental).to_string(),
            )
            .env_remove("CARGO_TARGET_DIR");
        Cost::of(&mut cargo)
    }

    /// Runs `command` for `package` alone from nothing, once its dependencies are built.
    pub fn rebuild(&self, package: &str, command: &str) -> Cost {
        let profile = if command.ends_with("--release") {
            "--release"
        } else {
            ""
        };
        self.cargo(&format!("clean -p {package} {profile}"));
        self.cargo(&format!("{command} -p {package}"))
    }
}
