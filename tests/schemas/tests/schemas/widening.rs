//! Widening a range of bundled releases keeps the names of its types.

use std::collections::BTreeMap;

use qapi_compiler::model::Model;
use qapi_compiler::{Interface, Release, pairing};

use crate::bundled::bundle;

mod wide {
    qapi_schema::qapi_schema!(
        qmp = "5.1"..="11.1",
        only = [
            "MigrationStats",
            "NbdServerRemoveMode",
            "block-export-del",
            "query-sgx"
        ]
    );
}

/// A program that has an item of its own under the name of an alias.
mod patched {
    qapi_schema::qapi_schema!(qmp = "5.1"..="11.1", only = ["query-sgx"]);

    pub struct SGXInfo(pub u8);
}

#[test]
fn code_that_uses_older_names_still_compiles() {
    use wide::NbdServerRemoveMode::Hard;

    let command = wide::commands::BlockExportDel::new("disk").with_mode(Hard);
    assert_eq!(command.mode, Some(wide::BlockExportRemoveMode::Hard));
    let _: fn(wide::MigrationStats) -> wide::MigrationRAMStats = |stats| stats;
    let _: fn(wide::SGXInfo) -> wide::SgxInfo = |info| info;
    assert_eq!(patched::SGXInfo(7).0, 7);
}

/// All that the commands and events of a range use.
fn used(interface: Interface, first: Release, last: Release) -> Model {
    let schema = bundle().schema(interface, first..=last, Some(&["*".to_owned()]));
    schema.unwrap().model().clone()
}

#[test]
fn each_type_of_a_release_keeps_its_name_or_is_an_alias_of_what_took_its_place() {
    for &interface in Interface::ALL {
        let releases = bundle().releases(interface);
        let wide = used(interface, releases[0], releases[releases.len() - 1]);
        // A type that was split has several heirs.
        let mut heirs = BTreeMap::<String, Vec<String>>::new();
        for release in releases {
            let narrow = used(interface, release, release);
            for name in narrow.types.keys() {
                if !wide.types.contains_key(name) {
                    heirs.entry(name.clone()).or_default();
                }
            }
            for (old, new) in pairing::walk(&narrow, &wide) {
                let heirs = old.def().and_then(|old| heirs.get_mut(&old.name));
                if let Some((heirs, new)) = heirs.zip(new.def()) {
                    heirs.push(new.name.clone());
                }
            }
        }
        assert_eq!(
            Vec::from_iter(wide.aliases.keys()),
            Vec::from_iter(heirs.keys())
        );
        for (old, new) in &wide.aliases {
            assert!(heirs[old].contains(new), "{interface}: {old} is not {new}");
        }
    }
}

#[test]
fn moving_the_end_of_a_range_loses_no_name_of_qemus() {
    let releases = bundle().releases(Interface::Qmp);
    let mut narrow = used(Interface::Qmp, releases[0], releases[0]);
    let mut lost = Vec::new();
    for &last in &releases[1..] {
        let wide = used(Interface::Qmp, releases[0], last);
        let names = narrow.types.keys().chain(narrow.aliases.keys());
        let is_lost =
            |name: &&String| !wide.types.contains_key(*name) && !wide.aliases.contains_key(*name);
        lost.extend(names.filter(is_lost).cloned());
        narrow = wide;
    }
    // The merge made these up, to tell two types apart.
    lost.retain(|name| !name.ends_with("ForNetdevAdd"));
    assert_eq!(lost, [""; 0]);
}
