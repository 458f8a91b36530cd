//! Prints the events of many VMs, from one thread.
//!
//! `cargo run --features tokio --example watch -- [ADDRESS...]`
//!
//! With no address it starts three of `$QEMU`, or else `qemu-system-x86_64`, and stirs them up.

use std::process::Stdio;

use qapi_schema::Error;
use qapi_schema::tokio::{Client, Transport};
use qmp::Commands as _;
use qmp::events::AnyEvent;
use tokio::process::Command;
use tokio::task::JoinSet;

mod qmp {
    qapi_schema::qapi_schema!(
        qmp = "5.2"..="11.1",
        only = ["stop", "cont", "quit", "STOP", "RESUME", "SHUTDOWN"]
    );
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut watchers = JoinSet::new();
    for address in std::env::args().skip(1) {
        let qemu = Client::connect(&address).await?;
        watchers.spawn(watch(address, &qemu));
    }
    if watchers.is_empty() {
        let program = std::env::var("QEMU").unwrap_or("qemu-system-x86_64".into());
        for name in ["vm1", "vm2", "vm3"] {
            let mut child = Command::new(&program)
                .args([
                    "-nodefaults",
                    "-display",
                    "none",
                    "-machine",
                    "none",
                    "-qmp",
                    "stdio",
                ])
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .kill_on_drop(true)
                .spawn()
                .map_err(|error| {
                    format!("cannot start {program} (set QEMU to its path): {error}")
                })?;
            let (output, input) = child
                .stdout
                .take()
                .zip(child.stdin.take())
                .expect("both are piped");
            let qemu = Client::builder()
                .attach(Transport::new(output, input))
                .await?;
            let watching = watch(name.into(), &qemu);
            watchers.spawn(async move {
                let _child = child;
                tokio::try_join!(watching, stir(&qemu)).map(drop)
            });
        }
    }
    while let Some(outcome) = watchers.join_next().await {
        outcome??;
    }
    Ok(())
}

/// Subscribes at once, and returns the future that prints until the VM is gone.
fn watch(name: String, qemu: &Client) -> impl Future<Output = Result<(), Error>> + use<> {
    // A subscription alone does not keep the connection open.
    let (qemu, mut events) = (qemu.clone(), qemu.subscribe::<AnyEvent>());
    async move {
        println!("{name}: QEMU {}", qemu.version());
        loop {
            match events.recv().await.map(|received| received.event) {
                Ok(AnyEvent::Stop(_)) => println!("{name}: paused"),
                Ok(AnyEvent::Resume(_)) => println!("{name}: running"),
                Ok(AnyEvent::Shutdown(shutdown)) => {
                    println!("{name}: shut down ({})", shutdown.reason)
                }
                Ok(other) => println!("{name}: {other:?}"),
                Err(Error::EventsLost { count, .. }) => println!("{name}: missed {count} events"),
                Err(Error::Closed) => return Ok(()),
                Err(error) => return Err(error),
            }
        }
    }
}

async fn stir(qemu: &Client) -> Result<(), Error> {
    qemu.stop().await?;
    qemu.cont().await?;
    qemu.quit().await?;
    Ok(())
}
