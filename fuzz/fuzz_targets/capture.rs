//! Captures: whatever is accepted must give valid Rust with all its devices, alone and merged into
//! a release.

#![no_main]

use qapi_compiler::{Bundle, Interface, Options, Release, Schema};

const INTERFACES: &str = include_str!("../../qapi-compiler/tests/compiler/format-1.txt");
const DEVICES: &str = "qapi-devices 1\ndevice usb-tablet seen=2.0\n  usb_version uint32\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Anything else would be read as a schema, whose includes could name any file.
    if !bytes.starts_with(b"qapi-capture") {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.qapi"), bytes).unwrap();
    let Ok(alone) = Schema::load_versions(folder.path(), &["a.qapi"], None) else {
        return;
    };
    let range = Release::new(2, 0)..=Release::new(2, 0);
    let bundle = Bundle::trusted(INTERFACES).unwrap();
    let merged =
        bundle.schema_with_captures(Interface::Qmp, range, folder.path(), &["a.qapi"], None);
    for schema in [alone].into_iter().chain(merged) {
        let with_devices = schema.clone().with_devices(&["*".to_owned()], DEVICES);
        let schema = with_devices.unwrap_or(schema);
        syn::parse_file(&schema.to_rust("::qapi_schema", &Options::default())).unwrap();
    }
});
