//! Backs up a disk in a QEMU of its own, with a progress bar.
//!
//! `cargo run --example backup`

mod common;

use std::time::Duration;

use qapi_schema::Error;
use qmp::{BlockdevOptions, BlockdevOptionsBranch, BlockdevOptionsFile, MirrorSyncMode};
use qmp::{Commands as _, commands, events};
use tempfile::NamedTempFile;

mod qmp {
    qapi_schema::qapi_schema!(
        qmp = "5.2"..="11.1",
        only = [
            "blockdev-add",
            "blockdev-backup",
            "query-jobs",
            "BLOCK_JOB_COMPLETED"
        ]
    );
}

const SIZE: usize = 32 << 20;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (_process, qemu) = common::start_qemu(&["-machine", "none"])?;
    let (disk, copy) = (NamedTempFile::new()?, NamedTempFile::new()?);
    std::fs::write(&disk, vec![0xA5; SIZE])?;
    copy.as_file().set_len(SIZE as u64)?;
    for (name, image) in [("disk", &disk), ("copy", &copy)] {
        let file = BlockdevOptionsFile::new(image.path().to_string_lossy());
        qemu.blockdev_add(
            BlockdevOptions::new(BlockdevOptionsBranch::File(file)).with_node_name(name),
        )?;
    }

    // Subscribe first: a short job can end before the reply that starts it.
    let mut completions = qemu.subscribe::<events::BlockJobCompleted>();
    let backup = commands::BlockdevBackup::new("disk", MirrorSyncMode::Full, "copy");
    // Slowed down, so that there is something to watch.
    qemu.execute(backup.with_job_id("backup").with_speed(20 << 20))?;

    let completed = loop {
        match completions.wait_for(Duration::from_millis(100), |job| job.device == "backup") {
            Err(Error::Timeout(_)) => {}
            completed => break completed?.event,
        }
        if let Some(job) = qemu.query_jobs()?.iter().find(|job| job.id == "backup") {
            draw(job.current_progress, job.total_progress);
        }
    };
    draw(completed.offset, completed.len);
    eprintln!();
    if let Some(error) = completed.error {
        return Err(error.into());
    }
    if std::fs::read(&copy)? != std::fs::read(&disk)? {
        return Err("the copy differs from the disk".into());
    }
    println!("backed up {} bytes", completed.len);
    Ok(())
}

fn draw(done: i64, total: i64) {
    let percent = done * 100 / total.max(1);
    eprint!("\r[{:<50}] {percent:3}%", "#".repeat(percent as usize / 2));
}
