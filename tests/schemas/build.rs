//! trybuild compiles its cases in a folder of its own, from which they must find the fixtures.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!(
        "cargo::rustc-env=FIXTURES={}/fixtures",
        env!("CARGO_MANIFEST_DIR")
    );
}
