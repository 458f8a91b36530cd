//! Times several things in turns, so that a slow spell of the machine hits them all alike.

use std::time::{Duration, Instant};

pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// The median seconds per call of each contender, over `rounds` batches of about 2 ms.
pub fn race<const N: usize>(rounds: usize, mut contenders: [&mut dyn FnMut(); N]) -> [f64; N] {
    let batch = |run: &mut dyn FnMut(), calls: u32| {
        let start = Instant::now();
        (0..calls).for_each(|_| run());
        start.elapsed()
    };
    let sizes = contenders.each_mut().map(|run| {
        let mut doubling = (0..).map(|power| 1 << power);
        doubling
            .find(|&calls| batch(run, calls) > Duration::from_millis(2))
            .unwrap()
    });
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..rounds {
        for ((run, calls), samples) in contenders.iter_mut().zip(sizes).zip(&mut samples) {
            samples.push(batch(run, calls).as_secs_f64() / f64::from(calls));
        }
    }
    samples.map(median)
}

/// Seconds, in a unit that suits them.
pub fn show(seconds: f64) -> String {
    match seconds {
        ..1e-6 => format!("{:.0} ns", seconds * 1e9),
        ..1e-3 => format!("{:.1} µs", seconds * 1e6),
        ..0.1 => format!("{:.2} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}
