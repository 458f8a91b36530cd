//! The jobs of a transaction. None here is refused, since that can hang QEMU.

use qapi_schema::blocking::{Client, Job};
use qapi_schema::{Cancellation, JobError};
use qapi_vm_tests::qmp::{JobStatus, commands};
use serde_json::json;

use crate::common::{assert_matches, run};
use crate::disks::*;

fn start_all(qemu: &Client, mode: &str, backups: &[commands::BlockdevBackup]) -> Job {
    let bitmap = json!({"type": "block-dirty-bitmap-add", "data": {"node": "disk", "name": "b"}});
    // Grouped mode allows no other kind of action.
    let mut actions = Vec::from_iter((mode != "grouped").then_some(bitmap));
    actions.extend((backups.iter()).map(|data| json!({"type": "blockdev-backup", "data": data})));
    let arguments = json!({"actions": actions, "properties": {"completion-mode": mode}});
    Job::start(qemu, typed::<commands::Transaction>(arguments)).unwrap()
}

#[test]
fn all_are_named_summed_and_finalized() {
    for mode in ["individual", "grouped"] {
        with_disks(|disks, qemu| {
            disks.add("other", 1);
            disks.add("second", 0);
            let backups = [
                backup("disk", "copy"),
                backup("other", "second").with_job_id("mine"),
            ];
            let job = start_all(
                qemu,
                mode,
                &backups.map(|job| job.with_auto_finalize(false)),
            );
            assert_matches!(job.ids(), [_, second] if second == "mine");
            let mut done = 0;
            job.wait(|progress| done = progress.done).unwrap();
            assert_eq!(done, 2 * SIZE as u64);
            assert!(disks.is_copy("copy") && disks.is_copy("second"));
            assert_no_jobs(qemu);
        });
    }
}

#[test]
fn a_group_that_fails_names_the_culprit() {
    with_disks(|disks, qemu| {
        disks.add("other", 1);
        disks.add_faulty("bad", "write_aio", ENOSPC, false);
        let culprit = backup("other", "bad").with_job_id("culprit");
        let backups = [endless_backup(qemu), culprit, backup("disk", "copy")];
        let ids = start_all(qemu, "grouped", &backups).ids().to_vec();
        await_status(qemu, "culprit", JobStatus::Concluded);

        // This has seen none of the events.
        let error = Job::attach_all(qemu, ids)
            .unwrap()
            .wait(|_| {})
            .unwrap_err();
        assert_eq!(
            error.to_string(),
            "job `culprit` failed: No space left on device"
        );
        assert_no_jobs(qemu);
    });
}

#[test]
fn without_grouping_one_failure_lets_the_others_finish() {
    with_disks(|disks, qemu| {
        disks.add("other", 1);
        disks.add_faulty("bad", "write_aio", EIO, false);
        let culprit = backup("other", "bad").with_job_id("culprit");
        let job = start_all(qemu, "individual", &[culprit, backup("disk", "copy")]);
        assert_matches!(job.wait(|_| {}), Err(JobError::Failed { id, .. }) if id == "culprit");
        assert!(disks.is_copy("copy"));
        assert_no_jobs(qemu);
    });
}

#[test]
fn cancelling_ends_them_all() {
    for mode in ["individual", "grouped"] {
        with_disks(|_, qemu| {
            for name in ["large", "sink"] {
                let node = json!({"driver": "null-co", "node-name": name, "size": 1u64 << 30});
                run(qemu, "blockdev-add", node);
            }
            let backups = [
                backup("disk", "copy"),
                endless_backup(qemu),
                backup("large", "sink").with_speed(1),
            ];
            let job = start_all(qemu, mode, &backups);
            assert_eq!(job.cancel().unwrap(), Cancellation::Cancelled);
            assert_no_jobs(qemu);
        });
    }
}
