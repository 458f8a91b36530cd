#![deny(deprecated)]

mod qmp {
    qapi_schema::qapi_schema!(qmp = "9.0", only = ["migrate", "drive-backup"]);
}

fn main() {
    // Whoever leaves the deprecated parts alone gets no warning.
    let migrate = qmp::commands::Migrate::new().with_uri("fd:m");
    let _ = migrate.with_blk(false);
    let _: Option<qmp::commands::DriveBackup> = None;
}
