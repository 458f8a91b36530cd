//! A QEMU with disk images, for the tests of jobs.

use std::path::{Path, PathBuf};

use qapi_schema::blocking::{Client, Job, Vm};
use qapi_vm_tests::qmp::{Commands as _, JobStatus, MirrorSyncMode, commands};
use serde_json::{Value, json};

use crate::common::{eventually, machine, on_each_qemu, pc, run, start};

pub const SIZE: usize = 1 << 20;
pub const EIO: i32 = 5;
pub const ENOSPC: i32 = 28;

/// It begins with the nodes `disk`, which is full of ones, and `copy`, which is empty.
pub struct Disks {
    pub vm: Vm,
    folder: PathBuf,
}

pub fn with_disks(test: impl Fn(&Disks, &Client)) {
    on_each_qemu(|install, folder| {
        let disks = Disks::new(start(&machine(install, "none")), folder);
        test(&disks, disks.vm.client());
    });
}

/// Like [`with_disks`], in a paused machine that has `disk` plugged in.
pub fn with_plugged_disk(test: impl Fn(&Disks, &Client)) {
    on_each_qemu(|install, folder| {
        let disks = Disks::new(start(&pc(install).arg("-S")), folder);
        let device = json!({"driver": "virtio-blk-pci", "drive": "disk"});
        run(disks.vm.client(), "device_add", device);
        test(&disks, disks.vm.client());
    });
}

impl Disks {
    pub fn new(vm: Vm, folder: &Path) -> Self {
        let folder = folder.into();
        let disks = Self { vm, folder };
        disks.add("disk", 1);
        disks.add("copy", 0);
        disks
    }

    /// Writes an image, and gives the options that open it.
    pub fn file(&self, name: &str, contents: &[u8]) -> Value {
        let path = self.folder.join(name);
        std::fs::write(&path, contents).unwrap();
        json!({"driver": "file", "filename": path})
    }

    pub fn add(&self, name: &str, byte: u8) {
        self.add_raw(name, self.file(name, &vec![byte; SIZE]));
    }

    /// Adds a node on which `event`, `read_aio` or `write_aio`, fails: once, or always.
    pub fn add_faulty(&self, name: &str, event: &str, errno: i32, once: bool) {
        let image = self.file(name, &vec![9; SIZE]);
        let faults = [json!({"event": event, "errno": errno, "once": once})];
        let file = json!({"driver": "blkdebug", "image": image, "inject-error": faults});
        self.add_raw(name, file);
    }

    fn add_raw(&self, name: &str, file: Value) {
        let node = json!({"driver": "raw", "node-name": name, "file": file});
        run(self.vm.client(), "blockdev-add", node);
    }

    /// Adds an empty qcow2 image.
    pub fn add_qcow2(&self, name: &str, size: usize, backing: Option<&str>) {
        let (qemu, file_node) = (self.vm.client(), format!("{name}-file"));
        let mut file = self.file(name, b"");
        file["node-name"] = file_node.clone().into();
        run(qemu, "blockdev-add", file);
        let options = json!({"driver": "qcow2", "file": file_node, "size": size});
        let create: commands::BlockdevCreate = typed(json!({"job-id": "new", "options": options}));
        Job::start(qemu, create).unwrap().wait(|_| {}).unwrap();
        let node =
            json!({"driver": "qcow2", "node-name": name, "file": file_node, "backing": backing});
        run(qemu, "blockdev-add", node);
    }

    /// Whether the image holds what `disk` began with.
    pub fn is_copy(&self, name: &str) -> bool {
        std::fs::read(self.folder.join(name)).unwrap() == vec![1; SIZE]
    }

    /// The node that the guest's disk uses.
    pub fn plugged_node(&self) -> Value {
        run(self.vm.client(), "query-block", json!({}))[0]["inserted"]["node-name"].take()
    }
}

pub fn typed<T: for<'de> serde::Deserialize<'de>>(value: Value) -> T {
    serde_json::from_value(value).unwrap()
}

pub fn backup(from: &str, to: &str) -> commands::BlockdevBackup {
    commands::BlockdevBackup::new(from, MirrorSyncMode::Full, to)
}

pub fn mirror(from: &str, to: &str) -> commands::BlockdevMirror {
    commands::BlockdevMirror::new(from, to, MirrorSyncMode::Full)
}

/// A backup that never ends, between two new nodes.
pub fn endless_backup(qemu: &Client) -> commands::BlockdevBackup {
    for name in ["huge", "void"] {
        let node = json!({"driver": "null-co", "node-name": name, "size": 1u64 << 30});
        run(qemu, "blockdev-add", node);
    }
    backup("huge", "void").with_speed(1)
}

#[track_caller]
pub fn await_status(qemu: &Client, id: &str, status: JobStatus) {
    let has_it =
        || (qemu.query_jobs().unwrap().iter()).any(|job| job.id == id && job.status == status);
    eventually(has_it);
}

#[track_caller]
pub fn assert_no_jobs(qemu: &Client) {
    assert_eq!(qemu.query_jobs().unwrap(), []);
}
