//! Orders of events that a real QEMU cannot be made to produce at will.

use qapi_schema::blocking::{Client, Job, unplug};
use qapi_schema::mock::Mock;
use qapi_schema::{CommandError, Empty, ErrorClass, JobError, UnplugError};
use qapi_vm_tests::qmp::{JobInfo, JobStatus, JobType, commands, events};

use crate::common::{LONG, SHORT, assert_matches};
use crate::disks::mirror;

fn connect(mock: &Mock) -> Client {
    let builder = Client::builder().timeout(LONG).event_capacity(2);
    builder.connect(mock.address()).unwrap()
}

fn deleted(below: &str) -> events::DeviceDeleted {
    events::DeviceDeleted::new(format!("/machine/peripheral/{below}"))
}

fn expect_look(mock: &Mock, status: JobStatus) {
    let job = JobInfo::new("m", JobType::Mirror, status, 1, 1);
    mock.expect_any::<commands::QueryJobs>().answer(vec![job]);
}

fn start_mirror(mock: &Mock, qemu: &Client) -> Job {
    let command = mirror("disk", "copy").with_job_id("m");
    mock.expect(command.clone().with_auto_dismiss(false))
        .answer(Empty);
    Job::start(qemu, command).unwrap()
}

#[test]
fn the_deletion_of_a_child_or_of_another_device_does_not_count() {
    let mock = Mock::start().unwrap();
    let qemu = Client::connect(mock.address()).unwrap();
    (mock.expect(commands::DeviceDel::new("d")))
        .emit(deleted("d/virtio-backend"))
        .emit(deleted("d2").with_device("d2"))
        .answer(Empty);
    assert_matches!(
        unplug(&qemu.with_timeout(SHORT), "d"),
        Err(UnplugError::Pending { .. })
    );
    mock.verify_within(LONG);
}

#[test]
fn a_deletion_whose_event_was_lost_is_noticed() {
    let mock = Mock::start().unwrap();
    (mock.expect(commands::DeviceDel::new("d")))
        .emit(deleted("d").with_device("d"))
        .emit(deleted("x"))
        .emit(deleted("y"))
        .answer(Empty);
    let gone = CommandError::new(ErrorClass::DeviceNotFound, "gone");
    mock.expect(commands::QomList::new("/machine/peripheral/d"))
        .fail(gone);
    unplug(&connect(&mock), "d").unwrap();
}

#[test]
#[allow(deprecated, reason = "QEMU up to 6.1 has only MEM_UNPLUG_ERROR")]
fn either_event_of_refusal_is_reported() {
    let mock = Mock::start().unwrap();
    let (qemu, request) = (connect(&mock), || {
        mock.expect(commands::DeviceDel::new("d"))
    });
    (request().answer(Empty)).emit(events::DeviceUnplugGuestError::new("/machine/peripheral/d"));
    (request().answer(Empty)).emit(events::MemUnplugError::new("d", "in use"));
    for _ in 0..2 {
        assert_matches!(unplug(&qemu, "d"), Err(UnplugError::Refused { .. }));
    }
}

#[test]
fn a_mirror_is_completed_once_with_no_event_at_all() {
    let mock = Mock::start().unwrap();
    let job = start_mirror(&mock, &connect(&mock));
    let complete = || mock.expect(commands::JobComplete::new("m"));
    expect_look(&mock, JobStatus::Ready);
    complete().fail(CommandError::generic("it is in standby"));
    expect_look(&mock, JobStatus::Ready);
    complete().answer(Empty);
    expect_look(&mock, JobStatus::Ready);
    expect_look(&mock, JobStatus::Concluded);
    mock.expect(commands::JobDismiss::new("m")).disconnect();
    job.wait(|_| {}).unwrap();
}

#[test]
fn a_lasting_refusal_to_complete_is_reported() {
    let mock = Mock::start().unwrap();
    let job = start_mirror(&mock, &connect(&mock));
    for _ in 0..10 {
        expect_look(&mock, JobStatus::Ready);
        mock.expect_any::<commands::JobComplete>()
            .fail(CommandError::generic("never"));
    }
    assert_matches!(job.wait(|_| {}), Err(JobError::Client(error)) if error.to_string().contains("never"));
}

#[test]
fn a_job_that_vanishes_is_no_success() {
    let mock = Mock::start().unwrap();
    let job = start_mirror(&mock, &connect(&mock));
    mock.expect_any::<commands::QueryJobs>().answer(Vec::new());
    assert_matches!(job.wait(|_| {}), Err(JobError::NotFound { .. }));
}

#[test]
fn a_start_that_gets_no_reply_gives_the_id_to_attach_to() {
    let mock = Mock::start().unwrap();
    mock.expect_any::<commands::BlockdevMirror>().ignore();
    let qemu = connect(&mock);
    assert_matches!(
        Job::start(&qemu.with_timeout(SHORT), mirror("disk", "copy")),
        Err(JobError::Timeout { id, .. }) if id.starts_with("blockdev-mirror-")
    );
    mock.verify_within(LONG);
}
