//! Hot-plugs a disk into a QEMU of its own, and unplugs it again.
//!
//! `cargo run --example hotplug`

mod common;

use qmp::{BlockdevOptions, BlockdevOptionsBranch, BlockdevOptionsFile, BlockdevOptionsRaw};
use qmp::{Commands as _, commands, events};

mod qmp {
    qapi_schema::qapi_schema!(
        qmp = "5.2"..="11.1",
        only = [
            "blockdev-add",
            "blockdev-del",
            "device_add",
            "device_del",
            "DEVICE_DELETED"
        ]
    );
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Unlike a PCI device, a SCSI disk can be unplugged without the help of a guest.
    let (_process, qemu) = common::start_qemu(&["-S", "-device", "virtio-scsi-pci"])?;
    let image = tempfile::NamedTempFile::new()?;
    image.as_file().set_len(64 << 20)?;

    // A node's `file` is either a definition, as here, or the name of a node that exists already.
    // A string there is never a path.
    let file = BlockdevOptionsFile::new(image.path().to_string_lossy());
    let raw = BlockdevOptionsRaw::new(BlockdevOptions::new(BlockdevOptionsBranch::File(file)));
    qemu.blockdev_add(
        BlockdevOptions::new(BlockdevOptionsBranch::Raw(raw)).with_node_name("data"),
    )?;

    let disk = commands::DeviceAdd::new("scsi-hd").with_id("disk1");
    qemu.execute(disk.with_extra("drive", "data"))?;
    println!("plugged disk1");

    // `device_del` only asks. The node is in use until the event says that the device is gone.
    let is_ours = |deleted: &events::DeviceDeleted| deleted.device.as_deref() == Some("disk1");
    let (_, deleted) = qemu.execute_and_wait(commands::DeviceDel::new("disk1"), is_ours)?;
    qemu.blockdev_del("data")?;
    println!("unplugged {}", deleted.event.path);
    Ok(())
}
