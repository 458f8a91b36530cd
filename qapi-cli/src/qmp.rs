//! The commands with which a running QEMU is asked about itself.

qapi_schema::qapi_schema!(
    qmp = "5.2"..="11.1",
    only = [
        "device-list-properties",
        "human-monitor-command",
        "qom-list",
        "qom-list-properties",
        "qom-list-types",
        "query-qmp-schema",
        "query-target",
    ],
);
