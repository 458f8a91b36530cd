//! Comparisons with programs that a distribution may update under us.

use std::io::Write;

/// Fails on any of the `differences` between `program` and the bundled data, unless its `micro`
/// version shows it to be a stable update. Those change a member now and then, and the data does
/// not follow them, so their differences are only printed. One that breaks a reply still fails the
/// tests that decode the replies of real QEMUs.
#[track_caller]
pub fn check_differences(program: &str, micro: u32, differences: &[String]) {
    if differences.is_empty() {
        return;
    }
    let list = differences.join("\n  ");
    assert!(micro > 0, "{program} differs:\n  {list}");
    // Not `eprintln!`, which the harness hides for a test that passes.
    writeln!(
        std::io::stderr(),
        "NOTE {program} is a stable update, and differs:\n  {list}"
    )
    .expect("standard error is open");
}
