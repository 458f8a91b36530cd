//! Hot-plugs a controller and a disk into a QEMU of its own, and unplugs the disk again.
//!
//! `cargo run --example hotplug`

mod common;

use qmp::devices::{ScsiHd, VirtioScsiPci};
use qmp::{BlockdevOnError, BlockdevOptionsFile, BlockdevOptionsRaw, blockdev_options};
use qmp::{Commands as _, commands, events};

mod qmp {
    qapi_schema::qapi_schema!(
        qmp = "5.2"..="11.1",
        only = [
            "blockdev-add",
            "blockdev-del",
            "device_del",
            "DEVICE_DELETED"
        ],
        devices = ["scsi-hd", "virtio-scsi-pci"],
    );
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (_process, qemu) = common::start_qemu(&["-S"])?;
    let image = tempfile::NamedTempFile::new()?;
    image.as_file().set_len(64 << 20)?;

    // A node's `file` is either a definition, as here, or the name of a node that exists already.
    // A string there is never a path.
    let file = blockdev_options::file(BlockdevOptionsFile::new(image.path().to_string_lossy()));
    let raw = blockdev_options::raw(BlockdevOptionsRaw::new(file));
    qemu.blockdev_add(raw.with_node_name("data"))?;

    // Unlike a PCI device, a SCSI disk can be unplugged without the help of a guest.
    qemu.execute(VirtioScsiPci::new().with_id("scsi").with_addr("04.0"))?;
    let disk = ScsiHd::new()
        .with_id("disk1")
        .with_bus("scsi.0")
        .with_drive("data")
        .with_physical_block_size(4096)
        .with_werror(BlockdevOnError::Stop);
    qemu.execute(disk)?;
    println!("plugged disk1");

    // `device_del` only asks. The node is in use until the event says that the device is gone.
    // Other devices send that event too, as do the parts of a device, so `device` must be checked.
    let is_ours = |deleted: &events::DeviceDeleted| deleted.device.as_deref() == Some("disk1");
    let (_, deleted) = qemu.execute_and_wait(commands::DeviceDel::new("disk1"), is_ours)?;
    qemu.blockdev_del("data")?;
    println!("unplugged {}", deleted.event.path);
    Ok(())
}
