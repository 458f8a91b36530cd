//! A user's crate in the build folder, and cargo run on it with default settings.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use wait4::Wait4;

pub struct Crate {
    folder: PathBuf,
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// The peak of the largest process.
    pub megabytes: f64,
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
    pub fn new(name: &str, dependency: &str, file: &str, source: &str) -> Self {
        let user = Self {
            folder: qapi_test_support::workspace()
                .join("target/bench")
                .join(name),
        };
        fs::create_dir_all(user.folder.join("src")).unwrap();
        user.write("Cargo.toml", &format!("[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]\n{dependency}\n[workspace]\n"));
        user.write(file, source);
        user.cargo("fetch");
        user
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
            .env_remove("CARGO_TARGET_DIR");
        let start = Instant::now();
        let usage = cargo.spawn().unwrap().wait4().unwrap();
        assert!(
            usage.status.success(),
            "cargo {arguments} failed in {}",
            self.folder.display()
        );
        Cost {
            seconds: start.elapsed().as_secs_f64(),
            megabytes: usage.rusage.maxrss as f64 / 1e6,
        }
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
