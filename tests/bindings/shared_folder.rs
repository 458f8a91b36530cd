//! Tells the crate where QEMU's schema files lie, as `cfg(shared)` and `env!("QEMU_SCHEMAS")`.

use std::path::Path;

pub(crate) fn main() {
    println!("cargo::rerun-if-env-changed=QAPI_SHARED");
    println!("cargo::rustc-check-cfg=cfg(shared)");
    if let Some(folder) = std::env::var_os("QAPI_SHARED").filter(|folder| !folder.is_empty()) {
        let schemas = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("../..")
            .join(folder)
            .join("qemu");
        println!("cargo::rustc-cfg=shared");
        println!("cargo::rustc-env=QEMU_SCHEMAS={}", schemas.display());
    }
}
