//! Every way in which one job can go.

use qapi_schema::blocking::{Client, Job, Vm};
use qapi_schema::{Cancellation, Error, JobError, Launch};
use qapi_vm_tests::qmp::{BlockdevOnError, Commands as _, JobStatus, MirrorSyncMode, RunState};
use qapi_vm_tests::qmp::{commands, events};
use rustix::process::Signal;
use serde_json::json;

use crate::common::*;
use crate::disks::*;

fn finish(qemu: &Client, command: impl qapi_schema::Command) -> Result<(), JobError> {
    let outcome = Job::start(qemu, command).unwrap().wait(|_| {});
    assert_no_jobs(qemu);
    outcome
}

#[test]
fn a_backup_is_named_reports_progress_and_is_dismissed() {
    with_disks(|disks, qemu| {
        let job = Job::start(qemu, backup("disk", "copy").with_auto_dismiss(true)).unwrap();
        assert!(job.id().starts_with("blockdev-backup-"), "{}", job.id());
        await_status(qemu, job.id(), JobStatus::Concluded);
        let mut last = None;
        job.wait(|progress| last = Some([progress.done, progress.total]))
            .unwrap();
        assert_eq!(last, Some([SIZE as u64; 2]));
        assert!(disks.is_copy("copy"));
        assert_no_jobs(qemu);
        job.wait(|_| {}).unwrap();
    });
}

#[test]
fn the_storage_daemon_runs_jobs() {
    on_each_qemu(|install, folder| {
        let daemon = start(&Launch::new(install.program("qemu-storage-daemon")));
        let disks = Disks::new(daemon, folder);
        finish(disks.vm.client(), backup("disk", "copy")).unwrap();
        assert!(disks.is_copy("copy"));
    });
}

#[test]
fn a_stream_and_an_active_commit_succeed() {
    with_disks(|disks, qemu| {
        disks.add_qcow2("over", SIZE, Some("disk"));
        finish(qemu, commands::BlockStream::new("over")).unwrap();
        finish(qemu, backup("over", "copy")).unwrap();
        assert!(disks.is_copy("copy"));

        disks.add("base", 0);
        disks.add_qcow2("active", SIZE, Some("base"));
        finish(qemu, backup("disk", "active")).unwrap();
        finish(qemu, commands::BlockCommit::new("active")).unwrap();
        assert!(disks.is_copy("base"));
    });
}

#[test]
fn a_mirror_switches_to_the_copy_unless_told_not_to() {
    with_plugged_disk(|disks, qemu| {
        let job = Job::start(qemu, mirror("disk", "copy")).unwrap();
        job.without_switching().wait(|_| {}).unwrap();
        assert!(disks.is_copy("copy"));
        assert_eq!(disks.plugged_node(), "disk");

        finish(qemu, mirror("disk", "copy")).unwrap();
        assert_eq!(disks.plugged_node(), "copy");
    });
}

#[test]
fn a_ready_mirror_is_completed_though_its_status_flips() {
    with_plugged_disk(|disks, qemu| {
        let job = Job::start(qemu, mirror("disk", "copy").with_auto_finalize(false)).unwrap();
        job.wait_until_ready(|_| {}).unwrap();
        await_status(qemu, job.id(), JobStatus::Ready);

        // The pause comes between the look at the job and `job-complete`, which 5.2 then refuses.
        let mut looks = 0;
        let flip = |_| {
            looks += 1;
            match looks {
                1 => qemu.job_pause(job.id()).map(drop).unwrap(),
                2 => drop(qemu.job_resume(job.id())),
                _ => {}
            }
            run(
                qemu,
                if looks % 2 == 0 { "stop" } else { "cont" },
                json!({}),
            );
        };
        job.wait(flip).unwrap();
        assert_eq!(disks.plugged_node(), "copy");
    });
}

#[test]
fn a_mirror_that_someone_else_ends_is_no_success() {
    with_disks(|disks, qemu| {
        disks.add("base", 0);
        disks.add_qcow2("active", SIZE, Some("base"));
        let mirror = Job::start(qemu, mirror("disk", "copy")).unwrap();
        let commit = Job::start(qemu, commands::BlockCommit::new("active")).unwrap();
        for job in [mirror, commit] {
            await_status(qemu, job.id(), JobStatus::Ready);
            qemu.block_job_cancel(job.id()).unwrap();
            await_status(qemu, job.id(), JobStatus::Concluded);
            assert_matches!(job.wait(|_| {}), Err(JobError::Unconfirmed { .. }));
        }
        assert_no_jobs(qemu);
    });
}

#[test]
fn a_job_that_awaits_finalizing_is_ready_and_is_then_finalized() {
    with_disks(|disks, qemu| {
        let job = Job::start(qemu, backup("disk", "copy").with_auto_finalize(false)).unwrap();
        job.wait_until_ready(|_| {}).unwrap();
        assert_eq!(qemu.query_jobs().unwrap()[0].status, JobStatus::Pending);
        job.wait(|_| {}).unwrap();
        assert!(disks.is_copy("copy"));
        assert_no_jobs(qemu);
    });
}

#[test]
fn an_io_error_is_a_failure_with_qemus_text() {
    with_disks(|disks, qemu| {
        disks.add_faulty("bad", "write_aio", EIO, false);
        let command = backup("disk", "bad")
            .with_job_id("b")
            .with_auto_finalize(false);
        let error = finish(qemu, command).unwrap_err();
        assert_eq!(error.to_string(), "job `b` failed: Input/output error");

        let job = Job::start(qemu, mirror("disk", "bad")).unwrap();
        assert_matches!(job.wait_until_ready(|_| {}), Err(JobError::Failed { .. }));
        assert_no_jobs(qemu);
    });
}

#[test]
fn a_job_that_an_error_has_stopped_can_be_resumed_or_cancelled() {
    with_disks(|disks, qemu| {
        let stopped = |target, expects_no_space| {
            let command = backup("disk", target).with_on_target_error(BlockdevOnError::Stop);
            let job = Job::start(qemu, command).unwrap();
            assert_matches!(
                job.wait(|_| {}),
                Err(JobError::Stopped { is_out_of_space, .. }) if *is_out_of_space == expects_no_space
            );
            job
        };
        disks.add_faulty("full", "write_aio", ENOSPC, true);
        let job = stopped("full", true);
        job.resume().unwrap();
        job.wait(|_| {}).unwrap();
        assert!(disks.is_copy("full"));

        disks.add_faulty("bad", "write_aio", EIO, false);
        let job = stopped("bad", false);
        job.resume().unwrap();
        assert_matches!(job.wait(|_| {}), Err(JobError::Stopped { .. }));
        assert_eq!(job.cancel().unwrap(), Cancellation::Cancelled);
        assert_no_jobs(qemu);
    });
}

#[test]
fn a_ready_mirror_that_an_error_has_stopped_is_not_completed() {
    with_disks(|disks, qemu| {
        disks.add_faulty("bad", "write_aio", EIO, false);
        let command = commands::BlockdevMirror::new("disk", "bad", MirrorSyncMode::None)
            .with_filter_node_name("top");
        let job = Job::start(qemu, command.with_on_target_error(BlockdevOnError::Stop)).unwrap();
        job.wait_until_ready(|_| {}).unwrap();
        let write = json!({"command-line": "qemu-io top \"write 0 64k\""});
        let mut errors = qemu.subscribe::<events::BlockJobError>();
        run(qemu, "human-monitor-command", write);
        errors.recv_timeout(LONG).unwrap();
        assert_matches!(job.wait(|_| {}), Err(JobError::Stopped { .. }));
        assert_eq!(job.cancel().unwrap(), Cancellation::Cancelled);
    });
}

#[test]
fn a_lasting_error_that_is_ignored_times_out_a_backup_and_fails_a_stream() {
    with_disks(|disks, qemu| {
        disks.add_faulty("bad", "read_aio", EIO, false);
        disks.add_qcow2("over", SIZE, Some("bad"));
        let stream = commands::BlockStream::new("over").with_on_error(BlockdevOnError::Ignore);
        assert_matches!(finish(qemu, stream), Err(JobError::Failed { .. }));

        disks.add_faulty("full", "write_aio", ENOSPC, false);
        let command = backup("disk", "full").with_on_target_error(BlockdevOnError::Ignore);
        let job = Job::start(qemu, command).unwrap();
        assert_matches!(
            job.with_timeout(SHORT).wait(|_| {}),
            Err(JobError::Timeout { .. })
        );
        assert_eq!(job.cancel().unwrap(), Cancellation::Cancelled);
    });
}

#[test]
fn a_job_is_cancelled_when_running_ready_or_pending_but_not_once_concluded() {
    with_plugged_disk(|disks, qemu| {
        let cancel_when = |job: Result<Job, _>, status| {
            let job: Job = job.unwrap();
            await_status(qemu, job.id(), status);
            assert_eq!(job.cancel().unwrap(), Cancellation::Cancelled);
            assert_no_jobs(qemu);
            assert_matches!(job.wait(|_| {}), Err(JobError::Cancelled { .. }));
        };
        cancel_when(Job::start(qemu, endless_backup(qemu)), JobStatus::Running);
        cancel_when(Job::start(qemu, mirror("disk", "copy")), JobStatus::Ready);
        assert_eq!(disks.plugged_node(), "disk");
        let pending = backup("disk", "copy").with_auto_finalize(false);
        cancel_when(Job::start(qemu, pending), JobStatus::Pending);

        let job = Job::start(qemu, backup("disk", "copy")).unwrap();
        await_status(qemu, job.id(), JobStatus::Concluded);
        assert_eq!(job.cancel().unwrap(), Cancellation::TooLate);
        assert_no_jobs(qemu);
    });
}

#[test]
fn a_wait_ends_when_another_thread_or_a_plain_command_cancels() {
    with_disks(|_, qemu| {
        let command = endless_backup(qemu);
        let job = Job::start(qemu, command.clone()).unwrap();
        std::thread::scope(|scope| {
            let waiter = scope.spawn(|| job.wait(|_| {}));
            assert_eq!(job.cancel().unwrap(), Cancellation::Cancelled);
            assert_matches!(waiter.join().unwrap(), Err(JobError::Cancelled { .. }));
        });

        let job = Job::start(qemu, command).unwrap();
        let outcome = job.wait(|_| drop(qemu.job_cancel(job.id())));
        assert_matches!(outcome, Err(JobError::Cancelled { .. }));
    });
}

#[test]
fn a_failed_creation_gives_qemus_text() {
    with_disks(|_, qemu| {
        let options = json!({"driver": "qcow2", "file": "copy", "size": 1});
        let create = typed::<commands::BlockdevCreate>(json!({"job-id": "c", "options": options}));
        assert_matches!(
            finish(qemu, create),
            Err(JobError::Failed { reason, .. }) if reason.contains("multiple of 512")
        );
    });
}

#[test]
fn snapshots_are_saved_and_loaded_and_a_failed_load_says_why() {
    on_each_qemu(|install, folder| {
        let disks = Disks::new(start(&pc(install)), folder);
        let qemu = disks.vm.client();
        disks.add_qcow2("state", SIZE, None);
        let nodes = || vec!["state".to_owned()];
        let save = commands::SnapshotSave::new("save", "one", "state", nodes());
        if install.version() < (6, 0) {
            assert_matches!(
                Job::start(qemu, save),
                Err(JobError::Client(Error::Command { .. }))
            );
            return;
        }
        let load = |tag| {
            finish(
                qemu,
                commands::SnapshotLoad::new("load", tag, "state", nodes()),
            )
        };
        finish(qemu, save).unwrap();
        load("one").unwrap();
        assert_eq!(state(&disks.vm), RunState::Running);
        assert_matches!(load("two"), Err(JobError::Failed { reason, .. }) if reason.contains("two"));
    });
}

#[test]
fn a_job_that_ends_before_its_reply_succeeds_though_events_are_lost() {
    on_each_qemu(|install, folder| {
        let forgetful = Client::builder().timeout(LONG).event_capacity(1);
        let vm = Vm::start_with(&machine(install, "none"), forgetful).unwrap();
        let disks = Disks::new(vm, folder);
        let qemu = disks.vm.client();
        run(
            qemu,
            "block-dirty-bitmap-add",
            json!({"node": "disk", "name": "b"}),
        );
        for _ in 0..10 {
            let empty = commands::BlockdevBackup::new("disk", MirrorSyncMode::Incremental, "copy");
            finish(qemu, empty.with_bitmap("b").with_job_id("same")).unwrap();
        }
    });
}

#[test]
fn a_refused_command_leaves_no_job_and_one_that_starts_none_is_not_sent() {
    with_disks(|disks, qemu| {
        let error = Job::start(qemu, backup("disk", "nowhere")).unwrap_err();
        assert!(error.to_string().contains("nowhere"), "{error}");
        assert!(std::error::Error::source(&error).unwrap().is::<Error>());
        assert_no_jobs(qemu);

        let add = typed::<commands::BlockdevAdd>(json!({"driver": "null-co", "node-name": "n"}));
        assert_matches!(Job::start(qemu, add), Err(JobError::NotAJob { .. }));
        disks.add("n", 0);
    });
}

#[test]
fn a_dropped_job_goes_on_and_a_new_connection_learns_its_outcome() {
    on_each_qemu(|install, folder| {
        let address = unix(folder, "monitor");
        let second = ["-qmp".into(), format!("{address},server=on,wait=off")];
        let disks = Disks::new(start(&machine(install, "none").args(second)), folder);
        disks.add_faulty("bad", "write_aio", EIO, false);
        let qemu = disks.vm.client();
        let start = |command: commands::BlockdevBackup, id, status| {
            drop(Job::start(qemu, command.with_job_id(id)).unwrap());
            await_status(qemu, id, status);
        };
        start(backup("disk", "bad"), "failed", JobStatus::Concluded);
        start(endless_backup(qemu), "cancelled", JobStatus::Running);
        qemu.job_cancel("cancelled").unwrap();
        await_status(qemu, "cancelled", JobStatus::Concluded);
        disks.add("other", 1);
        drop(Job::start(qemu, mirror("other", "copy").with_job_id("mirror")).unwrap());
        qemu.close();

        let qemu = Client::connect(address).unwrap();
        let wait = |id| Job::attach(&qemu, id)?.wait(|_| {});
        assert_matches!(wait("failed"), Err(JobError::Failed { .. }));
        assert_matches!(wait("cancelled"), Err(JobError::Cancelled { .. }));
        wait("mirror").unwrap();
        assert!(disks.is_copy("copy"));
        assert_matches!(wait("mirror"), Err(JobError::NotFound { .. }));
    });
}

#[test]
fn an_attached_job_that_dismisses_itself_still_has_an_outcome() {
    with_disks(|_, qemu| {
        qemu.execute(mirror("disk", "copy").with_job_id("m"))
            .unwrap();
        Job::attach(qemu, "m").unwrap().wait(|_| {}).unwrap();

        qemu.execute(endless_backup(qemu).with_job_id("b")).unwrap();
        let job = Job::attach(qemu, "b").unwrap();
        assert_eq!(job.cancel().unwrap(), Cancellation::Cancelled);
    });
}

#[test]
fn a_wait_outlasts_the_clients_timeout_and_ends_when_qemu_dies() {
    with_disks(|disks, qemu| {
        qemu.execute(endless_backup(qemu).with_job_id("b")).unwrap();
        let impatient = qemu.with_timeout(SHORT);
        let mut attached = Job::attach(&impatient, "b");
        while matches!(attached, Err(JobError::Client(Error::Timeout(_)))) {
            attached = Job::attach(&impatient, "b");
        }
        signal(disks.vm.pid(), Signal::STOP);
        let waiter = std::thread::spawn(|| attached.unwrap().wait(|_| {}));
        std::thread::sleep(2 * SHORT);
        signal(disks.vm.pid(), Signal::KILL);
        assert_matches!(waiter.join().unwrap(), Err(JobError::Client(Error::Closed)));
    });
}

#[test]
fn a_commit_that_ended_unwatched_is_not_taken_for_a_success() {
    with_disks(|disks, qemu| {
        disks.add_qcow2("over", SIZE, Some("disk"));
        let commit = commands::BlockCommit::new("over").with_job_id("c");
        qemu.execute(commit.with_auto_dismiss(false)).unwrap();
        let has_status = |status| qemu.query_jobs().unwrap()[0].status == status;
        eventually(|| has_status(JobStatus::Ready));
        run(qemu, "block-job-cancel", json!({"device": "c"}));
        eventually(|| has_status(JobStatus::Concluded));
        let job = Job::attach(qemu, "c").unwrap();
        assert_matches!(job.wait(|_| {}), Err(JobError::Unconfirmed { .. }));
        assert_no_jobs(qemu);
    });
}
