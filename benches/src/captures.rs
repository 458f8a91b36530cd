//! Making a capture with the `qapi` command, and reading one.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use qapi_test_support::{Install, install, installs, workspace};

use crate::cost::{Cost, medians, ratios};
use crate::timing::show;

/// Builds the command, and gives the folder that holds it.
fn build_qapi() -> PathBuf {
    let target = workspace().join("target/bench/cli");
    let mut cargo = Command::new("cargo");
    cargo.args(["build", "--quiet", "--release", "--package=qapi-cli"]);
    Cost::of(
        cargo
            .arg("--target-dir")
            .arg(&target)
            .current_dir(workspace()),
    );
    target.join("release")
}

fn qapi(folder: &Path, arguments: &[&str]) -> Cost {
    let mut qapi = Command::new(folder.join("qapi"));
    qapi.args(arguments).current_dir(folder);
    Cost::of(qapi.stdout(Stdio::null()).stderr(Stdio::null()))
}

fn capture(folder: &Path, install: &Install) -> Cost {
    let program = install.program("qemu-system-x86_64");
    qapi(
        folder,
        &["capture", program.to_str().unwrap(), "--output=1.qapi"],
    )
}

pub fn run() {
    let folder = build_qapi();
    println!("| `qapi capture` | Time |\n|---|---|");
    for install in installs() {
        let [cost] = medians(3, [&|| capture(&folder, &install)]);
        println!("| QEMU {} | {} |", install.release, show(cost.seconds));
    }
}

/// A capture with its definitions `copies` times over, each copy under other names.
fn multiplied(capture: &str, copies: usize) -> String {
    let blocks: Vec<_> = capture.split("\n\n").collect();
    let [format, qemu, definitions @ .., end] = &blocks[..] else {
        panic!("the capture is too short");
    };
    let headings = definitions.iter().map(|block| {
        let mut words = block.split_whitespace();
        (words.next().unwrap(), words.next().unwrap())
    });
    let is_type = |kind| !["command", "event", "device"].contains(&kind);
    let types: BTreeSet<_> = headings
        .clone()
        .filter(|it| is_type(it.0))
        .map(|it| it.1)
        .collect();
    let mut text = format!("{format}\n\n{qemu}\n\n");
    for copy in 0..copies {
        for (block, (kind, name)) in definitions.iter().zip(headings.clone()) {
            text += &format!("{kind} {name}-x{copy}");
            let rest = format!("{}\n\n", &block[kind.len() + 1 + name.len()..]);
            for piece in rest.split_inclusive([' ', '\n', '=', '[', ']']) {
                let (word, separator) = piece.split_at(piece.len() - 1);
                text += &match types.contains(word) {
                    true => format!("{word}-x{copy}{separator}"),
                    false => piece.to_owned(),
                };
            }
        }
    }
    text + end
}

pub fn growth() {
    let folder = build_qapi();
    capture(&folder, &install("10.0").expect("QEMU 10.0"));
    let once = fs::read_to_string(folder.join("1.qapi")).unwrap();
    fs::write(folder.join("10.qapi"), multiplied(&once, 10)).unwrap();
    for (what, verb, options) in [
        ("`qapi check` of a capture of QEMU 10.0", "check", &[][..]),
        (
            "`qapi expand` of all its devices",
            "expand",
            &["--only=stop*", "--devices=*"],
        ),
    ] {
        let cost = |file| qapi(&folder, &[&[verb, file], options].concat());
        ratios(what, medians(5, [&|| cost("1.qapi"), &|| cost("10.qapi")]));
    }
}
