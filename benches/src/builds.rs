//! What the macro costs a user's build.

use std::collections::BTreeSet;
use std::path::PathBuf;

use qapi_compiler::Schema;

use crate::cost::{Cost, medians, ratios};
use crate::scratch::{Crate, PEER, ours};
use crate::timing::{median, show};

const ROUNDS: usize = 3;

/// Ten commands, by our method and by the peer's type.
const COMMANDS: [(&str, &str, &str); 10] = [
    ("query-status", "query_status()", "query_status {}"),
    ("query-version", "query_version()", "query_version {}"),
    ("query-block", "query_block()", "query_block {}"),
    ("query-cpus-fast", "query_cpus_fast()", "query_cpus_fast {}"),
    ("query-jobs", "query_jobs()", "query_jobs {}"),
    ("stop", "stop()", "stop {}"),
    ("cont", "cont()", "cont {}"),
    (
        "device_del",
        "device_del(\"disk\")",
        "device_del { id: \"disk\".into() }",
    ),
    (
        "system_powerdown",
        "system_powerdown()",
        "system_powerdown {}",
    ),
    ("quit", "quit()", "quit {}"),
];

const DEVICES: [&str; 10] = [
    "e1000",
    "nvme",
    "pcie-root-port",
    "scsi-hd",
    "usb-tablet",
    "virtio-balloon-pci",
    "virtio-blk-pci",
    "virtio-net-pci",
    "virtio-rng-pci",
    "virtio-scsi-pci",
];

fn schema_9_1() -> PathBuf {
    qapi_test_support::shared()
        .expect("QAPI_SHARED")
        .join("qemu/9.1/qapi/qapi-schema.json")
}

fn library(name: &str, arguments: &str) -> Crate {
    Crate::new(
        name,
        &ours(),
        "src/lib.rs",
        &format!("qapi_schema::qapi_schema!({arguments});"),
    )
}

fn row(what: &str, [theirs, ours]: [Cost; 2]) {
    println!(
        "| {what} | {} | {} | {:.1} |",
        show(theirs.seconds),
        show(ours.seconds),
        theirs.seconds / ours.seconds
    );
}

pub fn whole_binding() {
    println!("| The whole 9.1 QMP binding | `qapi` | Ours | Times less |\n|---|---|---|---|");
    let peer = Crate::new("whole-peer", PEER, "src/lib.rs", "");
    let user = library("whole", &format!("{:?}", schema_9_1()));
    for command in ["check", "build", "build --release"] {
        // The first round also builds the dependencies, so it is never the median.
        let costs @ [theirs, ours] = medians(
            ROUNDS,
            [&|| peer.rebuild("qapi-qmp", command), &|| {
                user.rebuild("user", command)
            }],
        );
        row(&format!("`cargo {command}`"), costs);
        if command == "check" {
            let (theirs, ours) = (theirs.mebibytes, ours.mebibytes);
            println!(
                "| Its peak memory | {theirs:.0} MiB | {ours:.0} MiB | {:.1} |",
                theirs / ours
            );
        }
    }
}

pub fn bundled_releases() {
    let user = library("whole", "");
    let check = |arguments| {
        user.write(
            "src/lib.rs",
            &format!("qapi_schema::qapi_schema!(qmp = {arguments});"),
        );
        user.rebuild("user", "check")
    };
    let [one, all] = medians(
        ROUNDS,
        [&|| check(r#""11.1""#), &|| check(r#""4.0"..="11.1""#)],
    );
    let small = r#""5.2"..="11.1", only = ["query-status"]"#;
    let with_devices = format!("{small}, devices = {DEVICES:?}");
    let [without, with] = medians(9, [&|| check(small), &|| check(&with_devices)]);
    let dependency = format!(
        "qapi-schema-data = {{ path = {:?} }}",
        qapi_test_support::workspace().join("schemas")
    );
    let holder = Crate::new("data", &dependency, "src/lib.rs", "");
    let [data] = medians(ROUNDS, [&|| holder.rebuild("qapi-schema-data", "build")]);
    println!("| Bundled releases | |\n|---|---|");
    println!("| `cargo check` of 11.1 | {} |", show(one.seconds));
    println!("| `cargo check` of 4.0 to 11.1 | {} |", show(all.seconds));
    println!(
        "| What ten typed devices add to a `cargo check` | {} |",
        show(with.seconds - without.seconds)
    );
    println!(
        "| Building the crate that holds the data | {} |",
        show(data.seconds)
    );
}

pub fn small_client() {
    let calls: String = COMMANDS
        .map(|command| {
            format!(
                "println!(\"{{:?}}\", qemu.execute(&qapi::qmp::{}));",
                command.2
            )
        })
        .concat();
    let main = format!(
        "fn main() {{ let stream = std::os::unix::net::UnixStream::connect(\"vm.qmp\").unwrap();
         let mut qemu = qapi::Qmp::from_stream(&stream); qemu.handshake().unwrap(); {calls} }}"
    );
    let peer = Crate::new("small-peer", PEER, "src/main.rs", &main);

    let invocation = |releases: &str| {
        format!(
            "qapi_schema::qapi_schema!(qmp = {releases}, only = {:?});",
            COMMANDS.map(|command| command.0)
        )
    };
    let calls: String = COMMANDS
        .map(|command| format!("println!(\"{{:?}}\", qemu.{});", command.1))
        .concat();
    let main = format!(
        "fn main() {{ let qemu = qapi_schema::blocking::Client::connect(\"vm.qmp\").unwrap(); {calls} }}"
    );
    let single = invocation(r#""9.1""#);
    let user = Crate::new("small", &ours(), "src/main.rs", &format!("{single}{main}"));

    let from_nothing = |user: &Crate| {
        user.cargo("clean");
        user.cargo("build")
    };
    println!("| A client with ten commands | `qapi` | Ours | Times less |\n|---|---|---|---|");
    row(
        "Clean build, with dependencies",
        medians(ROUNDS, [&|| from_nothing(&peer), &|| from_nothing(&user)]),
    );

    // Each edit moves the invocation, which is the worst case for incremental compilation.
    let user = user.incremental();
    let recheck = |binding: &str, main: &str| {
        let edit = |count: usize| {
            user.write(
                "src/main.rs",
                &format!("{}{binding}{main}", "// An edit.\n".repeat(count)),
            );
            user.cargo("check").seconds
        };
        median((0..8).map(edit).skip(1).collect())
    };
    let without = recheck(
        "",
        "fn main() { qapi_schema::blocking::Client::connect(\"vm.qmp\").unwrap(); }",
    );
    println!(
        "\n| `cargo check` after an edit to that file | Time | Added by the macro |\n|---|---|---|"
    );
    println!("| No binding | {} | |", show(without));
    let from_files = single.replace(r#"qmp = "9.1""#, &format!("{:?}", schema_9_1()));
    for (what, binding) in [
        ("Bundled 9.1", single),
        ("Bundled 6.2 to 11.1", invocation(r#""6.2"..="11.1""#)),
        ("QEMU 9.1's files", from_files),
    ] {
        let seconds = recheck(&binding, &main);
        println!(
            "| {what} | {} | {:.2} s |",
            show(seconds),
            seconds - without
        );
    }
}

/// QEMU 9.1's schema in one file `copies` times over, with each copy's definitions renamed.
fn multiplied(copies: usize) -> String {
    let schema = Schema::load(schema_9_1(), None).unwrap();
    let model = schema.model();
    let names: BTreeSet<_> = model
        .types
        .keys()
        .chain(model.commands.keys())
        .chain(model.events.keys())
        .map(String::as_str)
        .collect();
    let text: String = schema
        .files()
        .map(|file| std::fs::read_to_string(file).unwrap())
        .collect();
    let copy = |number: usize| {
        let rename = |piece: &str| {
            if names.contains(piece) {
                format!("{piece}-x{number}")
            } else {
                piece.to_owned()
            }
        };
        let line = |line: &str| match line
            .strip_prefix("# @")
            .and_then(|rest| rest.strip_suffix(':'))
        {
            Some(name) => format!("# @{}:\n", rename(name)),
            None => line.split('\'').map(rename).collect::<Vec<_>>().join("'") + "\n",
        };
        text.lines()
            .filter(|line| !line.starts_with("{ 'include'"))
            .map(line)
            .collect::<String>()
    };
    (0..copies).map(copy).collect()
}

pub fn growth() {
    let user = library("whole", r#""schema.json""#);
    user.cargo("check -p qapi-schema");
    let costs = [1, 10].map(|copies| {
        user.write("schema.json", &multiplied(copies));
        user.rebuild("user", "check")
    });
    ratios("`cargo check` of QEMU 9.1's schema", costs);
}
