//! Every bundled device, which must build without a warning.

#![deny(warnings)]

qapi_schema::qapi_schema!(
    qmp = "5.2"..="11.1",
    only = ["device_add", "device-list-properties", "qom-get"],
    devices = ["*"],
);
