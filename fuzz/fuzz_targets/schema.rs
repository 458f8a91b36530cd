//! Schema files: whatever is accepted must give valid Rust. Two versions, split at a form feed,
//! are also merged and compared.

#![no_main]

use std::sync::LazyLock;

use qapi_compiler::{Category, ChangeKind, Options, Schema};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

/// The commands that a comparison of `old` with `new` reports as wholly added or removed.
fn reported(old: &Schema, new: &Schema, kind: ChangeKind) -> Vec<String> {
    // Only schemas built to exhaust it may be refused, and a fuzzer that builds one has news.
    let changes = old.diff(new).unwrap().into_iter();
    changes
        .filter(|it| it.category == Category::Command && it.kind == kind && it.path.is_empty())
        .map(|it| it.name)
        .collect()
}

fn commands_only_in(one: &Schema, other: &Schema) -> Vec<String> {
    let names = one.model().commands.keys().cloned();
    names
        .filter(|name| !other.model().commands.contains_key(name))
        .collect()
}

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
    assert_eq!(old.diff(&old).unwrap(), []);
    let removed = commands_only_in(&old, &new);
    assert_eq!(reported(&old, &new, ChangeKind::Removed), removed);
    assert_eq!(reported(&new, &old, ChangeKind::Added), removed);

    let mut options = Options::default();
    options.server = true;
    syn::parse_file(
        &load(&names)
            .unwrap_or(old)
            .to_rust("::qapi_schema", &options),
    )
    .unwrap();
});
