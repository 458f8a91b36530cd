//! The async front end, which shares its logic with the blocking one.

use qapi_schema::tokio::{Job, Migration, Vm, unplug};
use qapi_schema::{Cancellation, EndedBy, JobError, VmError};
use qapi_test_support::{Install, installs};
use qapi_vm_tests::qmp::{Commands as _, RunState};
use serde_json::json;
use tokio::time::timeout;

use crate::common::{LONG, SHORT, assert_matches, machine, pc, unix};
use crate::disks::{backup, mirror};

/// Spawning also shows that the futures can move between threads.
async fn spawn_on_each_qemu<F: Future<Output = ()> + Send + 'static>(test: fn(Install) -> F) {
    for install in installs() {
        println!("on QEMU {}", install.release);
        tokio::spawn(test(install)).await.unwrap();
    }
}

#[tokio::test]
async fn a_vm_starts_or_says_why_not_and_ends() {
    spawn_on_each_qemu(|install| async move {
        let refused = Vm::start(&pc(&install).args(["-device", "bogus"])).await;
        assert_matches!(refused, Err(VmError::Exited { output, .. }) if output.contains("bogus"));

        let devices = ["-S", "-device", "qemu-xhci", "-device", "usb-kbd,id=keys"];
        let vm = Vm::start(&pc(&install).args(devices)).await.unwrap();
        unplug(vm.client(), "keys").await.unwrap();
        assert_eq!(vm.wait_timeout(SHORT).await.unwrap(), None);
        let (status, exit) = tokio::join!(vm.wait(), vm.shut_down(LONG));
        assert_matches!(exit, Ok(exit) if exit.by == EndedBy::Quit);
        assert!(status.unwrap().success());
    })
    .await;
}

#[tokio::test]
async fn a_job_survives_a_dropped_wait_and_can_be_cancelled_beside_one() {
    spawn_on_each_qemu(|install| async move {
        let vm = Vm::start(&machine(&install, "none")).await.unwrap();
        let qemu = vm.client();
        for name in ["disk", "copy"] {
            let node = json!({"driver": "null-co", "node-name": name, "size": 64 << 20});
            qemu.execute_raw("blockdev-add", node).await.unwrap();
        }
        let job = Job::start(qemu, backup("disk", "copy").with_speed(1))
            .await
            .unwrap();
        timeout(SHORT, job.wait(|_| {})).await.unwrap_err();
        let (outcome, cancelled) = tokio::join!(job.wait(|_| {}), job.cancel());
        assert_matches!(outcome, Err(JobError::Cancelled { .. }));
        assert_eq!(cancelled.unwrap(), Cancellation::Cancelled);

        let job = Job::start(qemu, mirror("disk", "copy")).await.unwrap();
        job.wait_until_ready(|_| {}).await.unwrap();
        let job = Job::attach(qemu, job.id()).await.unwrap();
        job.wait(|_| {}).await.unwrap();
        assert_eq!(qemu.query_jobs().await.unwrap(), []);
    })
    .await;
}

#[tokio::test]
async fn a_guest_is_moved_saved_and_restored() {
    spawn_on_each_qemu(|install| async move {
        let folder = tempfile::tempdir().unwrap();
        let (uri, path) = (unix(folder.path(), "socket"), folder.path().join("saved"));
        let incoming = pc(&install).args(["-incoming", "defer"]);
        let first = Vm::start(&pc(&install)).await.unwrap();
        let (second, third) = tokio::try_join!(Vm::start(&incoming), Vm::start(&incoming)).unwrap();

        let moving = Migration::start(first.client(), second.client(), &uri)
            .await
            .unwrap();
        moving.wait(|_| {}).await.unwrap();
        assert_eq!(moving.cancel().await.unwrap(), Cancellation::TooLate);
        let saving = Migration::save(second.client(), &path).await.unwrap();
        saving.wait(|_| {}).await.unwrap();
        let restoring = Migration::restore(third.client(), &path).await.unwrap();
        restoring.wait(|_| {}).await.unwrap();
        assert_eq!(
            third.client().query_status().await.unwrap().status,
            RunState::Running
        );
    })
    .await;
}
