//! Makes a full backup of a disk and then an incremental one, in a QEMU of its own.
//!
//! `cargo run --features vm --example backup`; set `QEMU` to use another binary.

use indicatif::ProgressBar;
use qapi_schema::blocking::{Client, Job, Vm};
use qapi_schema::{JobError, Launch};
use qmp::MirrorSyncMode::{Full, Incremental};
use qmp::{BlockdevOptionsFile, Commands as _, blockdev_options, commands::BlockdevBackup};

mod qmp {
    qapi_schema::qapi_schema!(qmp = "5.2"..="11.1", only = ["block*", "human-monitor-*"]);
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let program = std::env::var("QEMU").unwrap_or("qemu-system-x86_64".into());
    let mut launch = Launch::new(program).args(["-machine", "none", "-display", "none"]);
    let (disk, copy) = (folder.path().join("disk"), folder.path().join("copy"));
    for (name, path, byte) in [("disk", &disk, 0xA5), ("copy", &copy, 0)] {
        std::fs::write(path, vec![byte; 32 << 20])?;
        let node = blockdev_options::file(BlockdevOptionsFile::new(path.to_string_lossy()));
        launch = launch.option("-blockdev", &node.with_node_name(name));
    }
    let vm = Vm::start(&launch)?;
    let qemu = vm.client();

    // The bitmap records which parts of the disk are written from now on.
    qemu.block_dirty_bitmap_add("disk", "changes")?;
    // Slowed down, so that there is something to watch.
    let full = BlockdevBackup::new("disk", Full, "copy").with_speed(20 << 20);
    println!("full backup: {} bytes", run(qemu, full)?);

    // This stands in for a guest that writes to its disk.
    qemu.human_monitor_command(r#"qemu-io disk "write -P 7 8M 4M""#)?;
    let changes = BlockdevBackup::new("disk", Incremental, "copy").with_bitmap("changes");
    println!("incremental backup: {} bytes", run(qemu, changes)?);

    if std::fs::read(disk)? != std::fs::read(copy)? {
        return Err("the copy differs from the disk".into());
    }
    Ok(())
}

/// Runs a backup with a progress bar, and returns how many bytes it copied.
fn run(qemu: &Client, backup: BlockdevBackup) -> Result<u64, JobError> {
    let bar = ProgressBar::no_length();
    Job::start(qemu, backup)?.wait(|progress| {
        bar.set_length(progress.total);
        bar.set_position(progress.done);
    })?;
    bar.finish();
    Ok(bar.position())
}
