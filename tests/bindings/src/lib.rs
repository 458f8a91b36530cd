//! Whole bindings of QEMU's schemas, built once for all the tests of this package.

#[macro_use]
mod editions;

pub use editions::*;

binding!(v5_2, qmp, "5.2", "qapi");
binding!(v10_0, qmp, "10.0", "qapi");

/// QMP of every bundled release.
pub mod every_qmp {
    renamed::qapi_schema!(qmp = "4.0"..="11.1");
}

/// The guest agent of every bundled release.
pub mod every_agent {
    renamed::qapi_schema!(qga = "4.0"..="11.1");
}

/// What one program needs for all the real QEMUs of the tests.
pub mod since_5_2 {
    renamed::qapi_schema!(
        qmp = "5.2"..="11.1",
        only = ["query-*", "blockdev-*", "device_*", "DEVICE_DELETED"]
    );
}

/// A binding that is older than the QEMU that it meets.
pub mod until_7_2 {
    renamed::qapi_schema!(qmp = "5.2"..="7.2", only = ["query-*"]);
}
