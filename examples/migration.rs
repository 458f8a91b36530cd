//! Moves a running machine from one QEMU to another.
//!
//! `cargo run --features vm --example migration`; set `QEMU` to use another binary.

use indicatif::ProgressBar;
use qapi_schema::Launch;
use qapi_schema::blocking::{Migration, Vm};
use qmp::{Commands as _, commands::MigrateSetParameters};

mod qmp {
    qapi_schema::qapi_schema!(
        qmp = "5.2"..="11.1",
        only = ["migrate-set-parameters", "query-status"]
    );
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let program = std::env::var("QEMU").unwrap_or("qemu-system-x86_64".into());
    let launch = Launch::new(program).args(["-nodefaults", "-display", "none", "-m", "256"]);
    let source = Vm::start(&launch)?;
    // The same machine, which waits for its guest.
    let destination = Vm::start(&launch.args(["-incoming", "defer"]))?;

    // Slowed down, so that there is something to watch.
    let limit = MigrateSetParameters::new().with_max_bandwidth(1 << 20);
    source.client().execute(limit)?;

    let folder = tempfile::tempdir()?;
    let uri = format!("unix:{}/migration", folder.path().display());
    let bar = ProgressBar::no_length();
    Migration::start(source.client(), destination.client(), &uri)?.wait(|progress| {
        bar.set_length(progress.total);
        bar.set_position(progress.done);
    })?;
    bar.finish();

    for (name, vm) in [("source", &source), ("destination", &destination)] {
        println!("{name}: {}", vm.client().query_status()?.status);
    }
    Ok(())
}
