//! Finds the QEMU programs that tests run.

use std::path::PathBuf;
use std::process::Command;

use crate::{skip, workspace};

/// The releases that `scripts/fetch-qemus` unpacks.
pub const RELEASES: [&str; 4] = ["5.2", "7.2", "10.0", "11.1"];

const EMULATOR: &str = "qemu-system-x86_64";

/// The programs of one QEMU release.
#[derive(Debug, Clone)]
pub struct Install {
    /// Such as `10.0`.
    pub release: String,
    /// The folder of launchers, or `None` for the programs on `PATH`.
    launchers: Option<PathBuf>,
}

impl Install {
    /// The path of a program such as `qemu-img` or `qemu-storage-daemon`.
    pub fn program(&self, name: &str) -> PathBuf {
        match &self.launchers {
            Some(folder) => folder.join(format!("{name}-{}", self.release)),
            None => name.into(),
        }
    }

    /// The release as numbers, for comparing.
    pub fn version(&self) -> (u32, u32) {
        let (major, minor) = self.release.split_once('.').expect("MAJOR.MINOR");
        (major.parse().expect("major"), minor.parse().expect("minor"))
    }
}

fn fetched(release: &str) -> Option<Install> {
    let folder = std::env::var_os("QAPI_QEMUS").unwrap_or_else(|| "target/qemus".into());
    let install = Install {
        release: release.to_owned(),
        launchers: Some(workspace().join(folder).join("bin")),
    };
    install.program(EMULATOR).exists().then_some(install)
}

fn on_path() -> Option<Install> {
    let output = Command::new(EMULATOR).arg("--version").output().ok()?;
    let banner = String::from_utf8(output.stdout).ok()?;
    let mut numbers = banner.split_once("version ")?.1.split(['.', ' ']);
    Some(Install {
        release: format!("{}.{}", numbers.next()?, numbers.next()?),
        launchers: None,
    })
}

/// One release, fetched or on `PATH`. Without it the test is [`skip`]ped.
pub fn install(release: &str) -> Option<Install> {
    let found = fetched(release).or_else(|| on_path().filter(|qemu| qemu.release == release));
    if found.is_none() {
        skip(&format!("QEMU {release} is not here; see scripts/test"));
    }
    found
}

/// Each of [`RELEASES`] that is here, reporting the others as [`skip`]ped.
/// With none of them, the QEMU on `PATH`, whatever its release.
pub fn installs() -> Vec<Install> {
    let found: Vec<_> = RELEASES.into_iter().filter_map(install).collect();
    if found.is_empty() {
        return on_path().into_iter().collect();
    }
    found
}
