//! What the test packages share: real QEMU programs, and the reference material.

#[cfg(unix)]
mod agent;
#[cfg(unix)]
mod files;
#[cfg(unix)]
mod peer;
mod programs;
mod updates;

use std::io::Write;
use std::path::{Path, PathBuf};

#[cfg(unix)]
pub use files::{make_pipe, write_script};
#[cfg(unix)]
pub use peer::Peer;
pub use programs::{Install, RELEASES, install, installs};
pub use updates::check_differences;

/// The root of the checkout.
pub fn workspace() -> &'static Path {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR"));
    manifest.ancestors().nth(2).expect("lies in tests/support")
}

/// Says that the running test could not do its work, or fails it if `QAPI_NO_SKIP` is set.
pub fn skip(reason: &str) {
    skip_unless(std::env::var_os("QAPI_NO_SKIP").is_some(), reason);
}

fn skip_unless(is_forbidden: bool, reason: &str) {
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("test");
    assert!(!is_forbidden, "{test} may not be skipped: {reason}");
    // Not `eprintln!`, which the harness hides for a test that passes.
    writeln!(std::io::stderr(), "SKIPPED {test}: {reason}").expect("standard error is open");
}

/// The folder that `QAPI_SHARED` names, which holds `qemu/<release>/` and `conformance/`.
/// Without it the test is [`skip`]ped, which `QAPI_NO_SKIP=programs` allows.
pub fn shared() -> Option<PathBuf> {
    let folder = std::env::var_os("QAPI_SHARED").filter(|folder| !folder.is_empty());
    if folder.is_none() {
        let is_forbidden = std::env::var_os("QAPI_NO_SKIP").is_some_and(|what| what != "programs");
        skip_unless(
            is_forbidden,
            "QAPI_SHARED does not name the folder with QEMU's schema files",
        );
    }
    folder.map(|folder| workspace().join(folder))
}
