//! One program, built once, on every real QEMU.

use std::collections::BTreeSet;

use qapi_test_bindings::since_5_2::*;
use renamed::blocking::Client;
use renamed::{Command, Null};

use crate::common::machines::{pc, survey};
use crate::queries;

#[test]
fn every_query_reply_decodes() {
    for install in qapi_test_support::installs() {
        let (decoded, failures) = survey(&install, &queries!("since_5_2"));
        assert_eq!(failures, [], "on {}", install.release);
        assert!(decoded > 80);
    }
}

#[test]
fn a_disk_is_plugged_and_unplugged() {
    for install in qapi_test_support::installs() {
        let peer = pc(&install);
        let qemu = Client::connect(peer.address()).unwrap();
        let has_disk = || {
            qemu.query_block()
                .unwrap()
                .iter()
                .any(|disk| disk.qdev.as_deref() == Some("disk"))
        };

        let file = BlockdevOptionsFile::new(peer.folder().join("spare.qcow2").to_str().unwrap());
        let qcow2 =
            BlockdevOptionsQcow2::new(BlockdevOptions::new(BlockdevOptionsBranch::File(file)))
                .with_backing(Null);
        qemu.blockdev_add(
            BlockdevOptions::new(BlockdevOptionsBranch::Qcow2(qcow2)).with_node_name("spare"),
        )
        .unwrap();
        qemu.execute(
            commands::DeviceAdd::new("scsi-hd")
                .with_id("disk")
                .with_extra("drive", "spare"),
        )
        .unwrap();
        assert!(has_disk(), "on {}", install.release);

        let mut deleted = qemu.subscribe::<events::DeviceDeleted>();
        qemu.device_del("disk").unwrap();
        deleted
            .recv_timeout(std::time::Duration::from_secs(60))
            .unwrap();
        assert!(!has_disk(), "on {}", install.release);
    }
}

#[test]
#[allow(deprecated)]
fn the_releases_of_a_command_agree_with_the_peer() {
    for install in qapi_test_support::installs() {
        let peer = install.qemu(&["-machine", "none"]);
        let qemu = Client::connect(peer.address()).unwrap();
        for (name, releases) in [
            (commands::QueryCpus::NAME, commands::QueryCpus::RELEASES),
            (commands::QueryStats::NAME, commands::QueryStats::RELEASES),
            (
                commands::QueryAccelerators::NAME,
                commands::QueryAccelerators::RELEASES,
            ),
            (commands::QueryStatus::NAME, commands::QueryStatus::RELEASES),
        ] {
            assert_eq!(
                releases.contains(qemu.version()),
                qemu.supports(name).unwrap(),
                "{name} on {}",
                install.release
            );
        }
    }
}

#[test]
fn an_old_binding_fails_on_a_new_qemu_only_for_removed_members() {
    let Some(install) = qapi_test_support::install("11.1") else {
        return;
    };
    let (decoded, failures) = survey(&install, &queries!("until_7_2"));
    assert!(decoded > 80);
    let failures: BTreeSet<_> = failures.iter().map(ToString::to_string).collect();
    assert_eq!(
        failures.iter().collect::<Vec<_>>(),
        ["query-status: at `singlestep`: the member is required but missing"]
    );
}
