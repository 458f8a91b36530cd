//! The commands and events that this crate uses, whatever the user's binding holds.

qapi_macros::qapi_schema!(
    qmp = "4.0"..="11.1",
    only = [
        // Processes
        "query-status",
        "system_powerdown",
        "quit",
        "SHUTDOWN",
        // Jobs
        "query-jobs",
        "query-block-jobs",
        "job-cancel",
        "job-complete",
        "job-dismiss",
        "job-finalize",
        "job-resume",
        "block-job-cancel",
        "JOB_STATUS_CHANGE",
        "BLOCK_JOB_CANCELLED",
        "BLOCK_JOB_COMPLETED",
        "BLOCK_JOB_READY",
        // Migration
        "migrate",
        "migrate-incoming",
        "migrate-set-capabilities",
        "migrate_cancel",
        "query-migrate",
        "stop",
        "cont",
        "getfd",
        "closefd",
        "add-fd",
        "remove-fd",
        "MIGRATION",
        // Unplugging
        "device_del",
        "qom-list",
        "DEVICE_DELETED",
        "DEVICE_UNPLUG_GUEST_ERROR",
        "MEM_UNPLUG_ERROR",
        "ACPI_DEVICE_OST",
    ],
);
