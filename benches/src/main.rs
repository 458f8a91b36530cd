//! Measures this project beside the `qapi` crate, and prints the tables of docs/performance.md.
//! Run it through `scripts/bench`.

mod builds;
mod captures;
mod codec;
mod connections;
mod cost;
mod guest;
mod round_trip;
mod scratch;
mod timing;

mod qmp {
    qapi_schema::qapi_schema!(
        qmp = "10.0",
        only = [
            "query-*",
            "blockdev-*",
            "device_add",
            "migrate-set-parameters",
            "STOP",
            "JOB_STATUS_CHANGE",
            "BLOCK_JOB_COMPLETED"
        ],
        async_server,
    );
}

const SECTIONS: [(&str, fn()); 10] = [
    ("builds", builds::whole_binding),
    ("bundled", builds::bundled_releases),
    ("small", builds::small_client),
    ("decode", codec::decoding),
    ("encode", codec::encoding),
    ("round-trip", round_trip::run),
    ("connections", connections::run),
    ("guest", guest::run),
    ("capture", captures::run),
    ("growth", growth),
];

fn growth() {
    println!(
        "| Ten times the size | Time | Times the time | Times the memory |\n|---|---|---|---|"
    );
    // Linux counts our peak memory as a child's too, so the small children come first.
    guest::growth();
    captures::growth();
    codec::growth();
    builds::growth();
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let section = |wanted: &str| SECTIONS.into_iter().find(|(name, _)| *name == wanted);
    let names = SECTIONS.map(|(name, _)| name.to_owned());
    match &arguments[..] {
        [first] if first == connections::SERVE => connections::serve(),
        [first, rest @ ..] if first == guest::TRANSFER => guest::transfer(rest),
        [name] => section(name)
            .unwrap_or_else(|| panic!("the sections are {names:?}"))
            .1(),
        [] => run_apart(&names),
        wanted => run_apart(wanted),
    }
}

/// Gives each section a fresh process, whose heap has no freed memory to hide new uses in.
fn run_apart(names: &[String]) {
    for name in names {
        cost::Cost::of(std::process::Command::new(std::env::current_exe().unwrap()).arg(name));
        println!();
    }
}
