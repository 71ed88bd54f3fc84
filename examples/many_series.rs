//! Fits and forecasts 10,000 series of 200 points, on all cores.
//!
//! `cargo run --release --example many_series`
//!
//! A specification is `Sync` and a result is `Send`, so a batch is a parallel iterator over one shared
//! model. Each series has its own `Result`: the three spoilt ones cost three errors, and not the batch.

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::Instant;

use lagwise::arima::{Arima, ArimaProcess};
use lagwise::{Interval, Result};
use rayon::prelude::*;

const SERIES: usize = 10_000;
const LENGTH: usize = 200;

/// What is kept of each fit.
struct Outlook {
    next: Interval,
    has_warnings: bool,
}

fn main() -> Result<()> {
    let truth = ArimaProcess::new(&[0.6], 1, &[0.3])?;
    let (mut batch, mut outcomes) = (Vec::new(), Vec::new());
    for seed in 0..SERIES as u64 {
        let mut y = truth.simulate(LENGTH + 1, seed)?;
        outcomes.extend(y.pop());
        batch.push(y);
    }
    batch[17].fill(7.0);
    batch[4_242][99] = f64::INFINITY;
    batch[9_000].truncate(3);

    let model = Arima::new(1, 1, 1);
    let analyse = |y: &[f64]| {
        let fit = model.fit(y)?;
        Ok(Outlook {
            next: fit.forecast(1)?.interval(0.95)?[0],
            has_warnings: !fit.warnings().is_empty(),
        })
    };
    let (bar, start) = (support::progress_bar(SERIES), Instant::now());
    let results: Vec<Result<Outlook>> =
        batch.par_iter().map(|y| analyse(y)).inspect(|_| bar.inc(1)).collect();
    let seconds = start.elapsed().as_secs_f64();
    bar.finish_and_clear();

    let (mut fitted, mut warned, mut covered) = (0, 0, 0);
    for (index, result) in results.iter().enumerate() {
        match result {
            Ok(outlook) => {
                fitted += 1;
                warned += u32::from(outlook.has_warnings);
                covered += u32::from(outlook.next.contains(outcomes[index]));
            }
            Err(error) => println!("Series {index}: {error}"),
        }
    }
    let threads = rayon::current_num_threads();
    println!(
        "Fitted {fitted} of {SERIES} series, {warned} with warnings, in {seconds:.2} s (threads: {threads})."
    );
    println!(
        "The 95% interval held the next value in {:.1}% of them.",
        100.0 * f64::from(covered) / f64::from(fitted)
    );
    Ok(())
}
