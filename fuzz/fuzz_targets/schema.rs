//! Schema files: whatever is accepted must give valid Rust. Two versions, split at a form feed,
//! are also merged and compared.

#![no_main]

use std::sync::LazyLock;

use qapi_compiler::{Options, Schema};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // An include could name any file of the machine, and an escape could spell one.
    if data.contains(&b'/') || data.windows(2).any(|pair| pair == b"\\u") {
        return;
    }
    let names = ["old.json", "new.json"];
    let mut versions = data.splitn(2, |&byte| byte == 0x0c);
    for name in names {
        std::fs::write(
            FOLDER.path().join(name),
            versions.next().unwrap_or_default(),
        )
        .unwrap();
    }
    let load = |names: &[&str]| Schema::load_versions(FOLDER.path(), names, None);
    let (Ok(old), Ok(new)) = (load(&names[..1]), load(&names[1..])) else {
        return;
    };
    assert_eq!(old.diff(&old).unwrap_or_default(), []);
    let _ = old.diff(&new);
    let mut options = Options::default();
    options.server = true;
    syn::parse_file(
        &load(&names)
            .unwrap_or(old)
            .to_rust("::qapi_schema", &options),
    )
    .unwrap();
});
