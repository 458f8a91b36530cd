//! Bytes to typed values and back, on what a real QEMU 10.0 sends.

use std::hint::black_box;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;

use qapi::qmp::QmpMessage;
use qapi_schema::envelope::{Dispatch, write_typed_command};
use qapi_schema::{Command, Event, Message};
use qapi_test_support::Peer;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Value, json};

use crate::qmp::{commands, events};
use crate::timing::{race, show};

const ROUNDS: usize = 101;

/// A bare connection, which gives each message as the bytes that came.
struct Recorder {
    stream: BufReader<UnixStream>,
    _qemu: Peer,
}

impl Recorder {
    fn start() -> Self {
        let disk = "if=virtio,driver=raw,file.driver=null-co,file.size=1M";
        let qemu = qapi_test_support::install("10.0")
            .expect("QEMU 10.0")
            .qemu(&[
                "-machine",
                "q35",
                "-smp",
                "4",
                "-drive",
                disk,
                "-drive",
                disk,
                "-device",
                "virtio-balloon",
                "-blockdev",
                "null-co,node-name=from,size=65536",
                "-blockdev",
                "null-co,node-name=to,size=65536",
            ]);
        let mut recorder = Self {
            stream: BufReader::new(UnixStream::connect(qemu.socket()).unwrap()),
            _qemu: qemu,
        };
        recorder.send("qmp_capabilities", json!({}), "{\"return\"");
        recorder
    }

    /// Sends a command, and gives the first message that holds `wanted`.
    fn send(&mut self, name: &str, arguments: Value, wanted: &str) -> Vec<u8> {
        write!(
            self.stream.get_mut(),
            "{}",
            json!({"execute": name, "arguments": arguments, "id": 12345})
        )
        .unwrap();
        self.next(wanted)
    }

    fn next(&mut self, wanted: &str) -> Vec<u8> {
        let mut lines = (&mut self.stream).lines().map(Result::unwrap);
        let found = lines
            .find(|line| line.contains(wanted) || line.contains("\"error\": {"))
            .unwrap();
        assert!(found.contains(wanted), "{found}");
        found.into_bytes()
    }

    fn reply<C: Command>(&mut self) -> Vec<u8> {
        self.send(C::NAME, json!({}), "{\"return\"")
    }
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) {
    black_box(
        Message::parse(black_box(bytes))
            .unwrap()
            .payload::<T>()
            .unwrap(),
    );
}

/// Prints a row, and gives its last two figures.
fn compare<Ours: DeserializeOwned, Theirs: DeserializeOwned>(name: &str, bytes: &[u8]) -> [f64; 2] {
    // This is what the `qapi` crate's `read_response` does with each line.
    let mut theirs = || {
        drop(black_box(
            serde_json::from_slice::<QmpMessage<Theirs>>(black_box(bytes)).unwrap(),
        ))
    };
    let mut scan =
        || _ = black_box(serde_json::from_slice::<IgnoredAny>(black_box(bytes)).unwrap());
    let [ours, theirs, scan] = race(
        ROUNDS,
        [&mut || decode::<Ours>(bytes), &mut theirs, &mut scan],
    );
    let ratios @ [speed_up, scans] = [theirs / ours, ours / scan];
    let [scan, theirs, ours] = [scan, theirs, ours].map(show);
    let size = bytes.len();
    println!("| `{name}` | {size} | {scan} | {theirs} | {ours} | {speed_up:.1} | {scans:.1} |");
    ratios
}

pub fn decoding() {
    println!(
        "| Decoding | Bytes | Bare scan | `qapi` | Ours | Times as fast | Ours, in scans |\n|---|---|---|---|---|---|---|"
    );
    let mut qemu = Recorder::start();
    let mut ratios = Vec::new();
    macro_rules! replies {
        ($($ours:ident $theirs:ident,)*) => {$(
            ratios.push(compare::<<commands::$ours as Command>::Returns, <qapi::qmp::$theirs as qapi::Command>::Ok>(
                commands::$ours::NAME,
                &qemu.reply::<commands::$ours>(),
            ));
        )*};
    }
    replies! {
        QueryStatus query_status,
        QueryVersion query_version,
        QueryCpusFast query_cpus_fast,
        QueryMigrateParameters query_migrate_parameters,
        QueryBlock query_block,
        QueryBlockstats query_blockstats,
        QueryNamedBlockNodes query_named_block_nodes,
        QueryPci query_pci,
        QueryCommands query_commands,
        QueryMachines query_machines,
        QueryCpuDefinitions query_cpu_definitions,
        QueryQmpSchema query_qmp_schema,
    }

    let stop = qemu.send("stop", json!({}), events::Stop::NAME);
    let backup = json!({"job-id": "job", "device": "from", "target": "to", "sync": "full"});
    let status = qemu.send("blockdev-backup", backup, events::JobStatusChange::NAME);
    let completed = qemu.next(events::BlockJobCompleted::NAME);
    ratios.push(compare::<events::Stop, qapi::Empty>(
        events::Stop::NAME,
        &stop,
    ));
    ratios.push(compare::<events::JobStatusChange, qapi::Empty>(
        events::JobStatusChange::NAME,
        &status,
    ));
    ratios.push(compare::<events::BlockJobCompleted, qapi::Empty>(
        events::BlockJobCompleted::NAME,
        &completed,
    ));

    let [speed_up, scans] = [0, 1].map(|column| {
        let logarithms = ratios.iter().map(|row| row[column].ln());
        (logarithms.sum::<f64>() / ratios.len() as f64).exp()
    });
    println!("| **Geometric mean** | | | | | **{speed_up:.1}** | **{scans:.1}** |");
}

/// Each side writes a whole request with an id into a buffer that it keeps.
fn encode<Ours: Command + DeserializeOwned, Theirs: qapi::Command + DeserializeOwned>(
    arguments: Value,
) {
    let ours: Ours = serde_json::from_value(arguments.clone()).unwrap();
    let theirs: Theirs = serde_json::from_value(arguments).unwrap();
    let (mut our_bytes, mut their_bytes) = (Vec::new(), Vec::new());
    let mut write_ours = || {
        our_bytes.clear();
        write_typed_command(
            &mut our_bytes,
            Dispatch::InBand,
            black_box(&ours),
            Some(&black_box(12345_u64)),
        )
        .unwrap();
        black_box(&our_bytes);
    };
    let mut write_theirs = || {
        their_bytes.clear();
        serde_json::to_writer(
            &mut their_bytes,
            &qapi::Execute::new(black_box(&theirs), Some(black_box(12345_u64))),
        )
        .unwrap();
        black_box(&their_bytes);
    };
    let [ours, theirs] = race(ROUNDS, [&mut write_ours, &mut write_theirs]);
    println!(
        "| `{}` | {} | {} | {:.1} |",
        Ours::NAME,
        show(theirs),
        show(ours),
        theirs / ours
    );
}

pub fn encoding() {
    println!("| Encoding | `qapi` | Ours | Times as fast |\n|---|---|---|---|");
    encode::<commands::QueryStatus, qapi::qmp::query_status>(json!({}));
    encode::<commands::DeviceAdd, qapi::qmp::device_add>(
        json!({"driver": "virtio-blk-pci", "id": "disk1", "drive": "node1", "num-queues": 4}),
    );
    encode::<commands::MigrateSetParameters, qapi::qmp::migrate_set_parameters>(
        json!({"max-bandwidth": 1_000_000_000, "downtime-limit": 300}),
    );
    encode::<commands::BlockdevBackup, qapi::qmp::blockdev_backup>(
        json!({"job-id": "job", "device": "from", "target": "to", "sync": "full"}),
    );
    encode::<commands::BlockdevAdd, qapi::qmp::blockdev_add>(json!({
        "driver": "qcow2", "node-name": "node1", "cache": {"direct": true}, "discard": "unmap",
        "file": {"driver": "file", "filename": "/var/lib/images/disk1.qcow2", "aio": "native"},
    }));
}

pub fn growth() {
    let row = |what: &str, decode: fn(&[u8]), [once, tenfold]: [String; 2]| {
        let [once, tenfold] = race(
            ROUNDS,
            [&mut || decode(once.as_bytes()), &mut || {
                decode(tenfold.as_bytes())
            }],
        );
        println!("| {what} | {} | {:.1} | |", show(tenfold), tenfold / once);
    };
    let reply = Recorder::start().reply::<commands::QueryQmpSchema>();
    let reply = Message::parse(&reply).unwrap();
    let entries = reply.raw_payload().trim_matches(['[', ']']);
    let repeated = |count| format!("{{\"return\": [{}]}}", vec![entries; count].join(", "));
    row(
        "Decoding `query-qmp-schema`",
        decode::<Vec<crate::qmp::SchemaInfo>>,
        [1, 10].map(repeated),
    );

    let nested = |depth| {
        format!(
            "{{\"return\": {}\"disk\"{}}}",
            "{\"file\": ".repeat(depth),
            ", \"driver\": \"raw\"}".repeat(depth)
        )
    };
    row(
        "Decoding unions nested 5 deep, each tag last",
        decode::<crate::qmp::BlockdevOptions>,
        [5, 50].map(nested),
    );
}
