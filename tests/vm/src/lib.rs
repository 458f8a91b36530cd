//! The bindings that the tests use, built apart from them.

/// The monitor.
pub mod qmp {
    qapi_schema::qapi_schema!(
        qmp = "5.2"..="11.1",
        devices = ["pci-testdev"],
        only = [
            "block-commit",
            "block-job-*",
            "block-stream",
            "blockdev-add",
            "blockdev-backup",
            "blockdev-create",
            "blockdev-mirror",
            "chardev-add",
            "device_del",
            "job-*",
            "migrate_cancel",
            "migrate-set-parameters",
            "nbd-server-start",
            "netdev_add",
            "object-add",
            "qom-list",
            "query-jobs",
            "query-status",
            "snapshot-*",
            "transaction",
            "BLOCK_JOB_ERROR",
            "DEVICE_DELETED",
            "DEVICE_UNPLUG_GUEST_ERROR",
            "MEM_UNPLUG_ERROR",
            "SHUTDOWN",
        ]
    );
}

/// The guest agent.
pub mod qga {
    qapi_schema::qapi_schema!(qga = "7.2", only = ["guest-shutdown"]);
}
