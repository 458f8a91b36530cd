//! Interface data: whatever is accepted must give valid Rust, or a refusal to merge.

#![no_main]

use qapi_compiler::{Bundle, Interface, Options};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(bundle) = Bundle::parse(text) else {
        return;
    };
    for &interface in Interface::ALL {
        let releases = bundle.releases(interface);
        let (Some(&first), Some(&last)) = (releases.first(), releases.last()) else {
            continue;
        };
        let oldest = bundle.schema(interface, first..=first, None).unwrap();
        let _ = bundle.schema(interface, first..=last, Some(&["d*".to_owned()]));
        let schema = bundle
            .schema(interface, first..=last, None)
            .unwrap_or(oldest);
        syn::parse_file(&schema.to_rust("::qapi_schema", &Options::default())).unwrap();
    }
});
