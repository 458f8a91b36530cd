//! What a whole process costs.

use std::process::Command;
use std::time::Instant;

use wait4::Wait4;

use crate::timing::{median, show};

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// In the program and in the kernel, on all threads.
    pub cpu_seconds: f64,
    /// The peak resident set of the largest process.
    pub mebibytes: f64,
}

impl Cost {
    pub fn of(command: &mut Command) -> Self {
        let start = Instant::now();
        let usage = command.spawn().unwrap().wait4().unwrap();
        assert!(usage.status.success(), "{command:?} failed");
        Self {
            seconds: start.elapsed().as_secs_f64(),
            cpu_seconds: (usage.rusage.utime + usage.rusage.stime).as_secs_f64(),
            mebibytes: usage.rusage.maxrss as f64 / f64::from(1 << 20),
        }
    }
}

/// The median cost of each contender, run in turns.
pub fn medians<const N: usize>(rounds: usize, contenders: [&dyn Fn() -> Cost; N]) -> [Cost; N] {
    let runs: Vec<_> = (0..rounds).map(|_| contenders.map(|run| run())).collect();
    std::array::from_fn(|index| {
        let of = |part: fn(Cost) -> f64| median(runs.iter().map(|run| part(run[index])).collect());
        Cost {
            seconds: of(|cost| cost.seconds),
            cpu_seconds: of(|cost| cost.cpu_seconds),
            mebibytes: of(|cost| cost.mebibytes),
        }
    })
}

/// Prints a row of the table on growth.
pub fn ratios(what: &str, [once, tenfold]: [Cost; 2]) {
    let time = tenfold.seconds / once.seconds;
    let memory = tenfold.mebibytes / once.mebibytes;
    println!(
        "| {what} | {} | {time:.1} | {memory:.1} |",
        show(tenfold.seconds)
    );
}
