//! Measures this project beside the `qapi` crate, and prints the tables of docs/performance.md.
//! Run it through `scripts/bench`.

mod builds;
mod codec;
mod connections;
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

const SECTIONS: [(&str, fn()); 8] = [
    ("builds", builds::whole_binding),
    ("bundled", builds::bundled_releases),
    ("small", builds::small_client),
    ("decode", codec::decoding),
    ("encode", codec::encoding),
    ("round-trip", round_trip::run),
    ("connections", connections::run),
    ("growth", growth),
];

fn growth() {
    println!("| Ten times the work | Once | Ten times | Ratio |\n|---|---|---|---|");
    codec::growth();
    builds::growth();
}

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).collect();
    if wanted == [connections::SERVE] {
        return connections::serve();
    }
    if wanted == [connections::MEASURE] {
        return connections::measure();
    }
    let names = SECTIONS.map(|(name, _)| name);
    assert!(
        wanted.iter().all(|name| names.contains(&&**name)),
        "the sections are {names:?}"
    );
    for (name, run) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            run();
            println!();
        }
    }
}
