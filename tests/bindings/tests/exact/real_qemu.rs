//! Each real QEMU, driven through the binding of its own release.

use renamed::Null;
use renamed::blocking::Client;

use crate::common::machines::{pc, survey};
use crate::queries;

macro_rules! release {
    ($module:ident, $name:literal, $release:literal, $memory:expr) => {
        mod $module {
            use qapi_test_bindings::$module::*;

            use super::*;

            #[test]
            fn every_query_reply_decodes() {
                let Some(install) = qapi_test_support::install($release) else {
                    return;
                };
                let (decoded, failures) = survey(&install, &queries!($name));
                assert_eq!(failures, []);
                assert!(decoded > 80);
            }

            #[test]
            fn typed_commands_build_a_machine() {
                let Some(install) = qapi_test_support::install($release) else {
                    return;
                };
                let peer = pc(&install);
                let qemu = Client::connect(peer.address()).unwrap();

                let file =
                    BlockdevOptionsFile::new(peer.folder().join("spare.qcow2").to_str().unwrap());
                let file = BlockdevOptions::new(BlockdevOptionsBranch::File(file));
                let qcow2 = BlockdevOptionsQcow2::new(file).with_backing(Null);
                qemu.blockdev_add(
                    BlockdevOptions::new(BlockdevOptionsBranch::Qcow2(qcow2))
                        .with_node_name("spare"),
                )
                .unwrap();
                let nodes = qemu.query_named_block_nodes().unwrap();
                let spare = nodes.iter().find(|node| node.drv == "qcow2").unwrap();
                assert_eq!(
                    (spare.image.virtual_size, spare.backing_file_depth),
                    (1 << 20, 0)
                );

                qemu.execute($memory).unwrap();
                assert_eq!(qemu.qom_get("/objects/ram", "size").unwrap(), 1 << 20);

                let ring = ChardevRingbufWrapper::new(ChardevRingbuf::new().with_size(64));
                qemu.chardev_add("ring", ChardevBackend::Ringbuf(ring))
                    .unwrap();
                qemu.ringbuf_write("ring", "hello").unwrap();
                assert_eq!(qemu.ringbuf_read("ring", 64).unwrap(), "hello");

                let disk = commands::DeviceAdd::new("virtio-blk-pci")
                    .with_id("disk")
                    .with_extra("drive", "spare");
                qemu.execute(
                    disk.with_extra("num-queues", 2)
                        .with_extra("share-rw", true),
                )
                .unwrap();
                assert_eq!(qemu.qom_get("disk", "num-queues").unwrap(), 2);
                assert_eq!(qemu.qom_get("disk", "share-rw").unwrap(), true);
            }
        }
    };
}

macro_rules! typed_memory {
    () => {
        commands::ObjectAdd::new(ObjectOptions::new(
            ObjectOptionsBranch::MemoryBackendRam(MemoryBackendProperties::new(1 << 20)),
            "ram",
        ))
    };
}

release!(
    v5_2,
    "v5_2",
    "5.2",
    commands::ObjectAdd::new("memory-backend-ram", "ram").with_extra("size", 1 << 20)
);
release!(v7_2, "v7_2", "7.2", typed_memory!());
release!(v10_0, "v10_0", "10.0", typed_memory!());
release!(v11_1, "v11_1", "11.1", typed_memory!());
