//! `query-status` to a real QEMU and back, beside a bare socket that sends the same bytes.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;

use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::qmp::Commands as _;
use crate::timing::{median, race, show};

const NEGOTIATE: &[u8] = br#"{"execute":"qmp_capabilities","arguments":{"enable":["oob"]}}"#;
const REQUEST: &[u8] = br#"{"execute":"query-status","id":12345}"#;

/// Calls on a runtime are made this many at a time, so that entering it is not what is measured.
const CALLS: usize = 10;

fn exchange(stream: &mut UnixStream, request: &[u8]) {
    let mut buffer = [0; 4096];
    stream.write_all(request).unwrap();
    loop {
        let count = stream.read(&mut buffer).unwrap();
        if buffer[count - 1] == b'\n' {
            return;
        }
    }
}

pub fn run() {
    // Four monitors of one QEMU, so that all contenders meet the same process.
    let folder = qapi_test_support::workspace().join("target/bench");
    std::fs::create_dir_all(&folder).unwrap();
    let sockets = [1, 2, 3].map(|number| folder.join(format!("{number}.sock")));
    let monitors = sockets
        .each_ref()
        .map(|path| format!("unix:{},server=on,wait=off", path.display()));
    let mut arguments = vec!["-machine", "none"];
    arguments.extend(monitors.iter().flat_map(|monitor| ["-qmp", monitor]));
    let qemu = qapi_test_support::install("10.0")
        .expect("QEMU 10.0")
        .qemu(&arguments);

    let blocking = qapi_schema::blocking::Client::connect(qemu.address()).unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    let client = runtime
        .block_on(qapi_schema::tokio::Client::connect(&sockets[0]))
        .unwrap();
    let [mut bare, bare_async] = [&sockets[1], &sockets[2]].map(|path| {
        let mut stream = UnixStream::connect(path).unwrap();
        exchange(&mut stream, b"");
        exchange(&mut stream, NEGOTIATE);
        stream
    });
    bare_async.set_nonblocking(true).unwrap();
    let mut bare_async =
        runtime.block_on(async { tokio::net::UnixStream::from_std(bare_async).unwrap() });

    let mut measure = || {
        race(
            201,
            [
                &mut || (0..CALLS).for_each(|_| exchange(&mut bare, REQUEST)),
                &mut || (0..CALLS).for_each(|_| drop(blocking.query_status().unwrap())),
                &mut || {
                    runtime.block_on(async {
                        let mut buffer = [0; 4096];
                        for _ in 0..CALLS {
                            bare_async.write_all(REQUEST).await.unwrap();
                            let mut count = bare_async.read(&mut buffer).await.unwrap();
                            while buffer[count - 1] != b'\n' {
                                count = bare_async.read(&mut buffer).await.unwrap();
                            }
                        }
                    });
                },
                &mut || {
                    runtime.block_on(async {
                        for _ in 0..CALLS {
                            client.query_status().await.unwrap();
                        }
                    });
                },
            ],
        )
    };
    let runs = [(); 5].map(|()| measure().map(|time| time / CALLS as f64));
    println!("| Round trip to QEMU | Time | Beyond a bare socket's |\n|---|---|---|");
    for (name, bare, ours) in [("Blocking", 0, 1), ("Tokio", 2, 3)] {
        // QEMU's own time dominates and varies, so only a difference in every run counts.
        let added = runs.map(|run| run[ours] - run[bare]);
        let added = match added.iter().all(|&seconds| seconds > 0.0) {
            true => show(median(added.into())),
            false => "Too little to measure".to_owned(),
        };
        println!(
            "| {name} | {} | {added} |",
            show(median(runs.map(|run| run[ours]).into()))
        );
    }
}
