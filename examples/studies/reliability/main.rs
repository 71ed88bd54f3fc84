//! Fits simulated series, hard regions included, and counts the fits that fail.
//!
//! `cargo run --release --example reliability -- [FAMILY ...]`
//!
//! The maximum of a likelihood cannot lie below its value at the true parameters, so a fit that
//! ends there has missed the optimum. It prints Markdown, and fails if a fit errs or misses silently.

#[path = "../../../tests/support/mod.rs"]
mod support;

mod arima;
mod garch;
mod long_memory;
mod markov;
mod threshold;

use std::process::ExitCode;

use rayon::prelude::*;

type Family = (&'static str, fn() -> Vec<Region>);

const FAMILIES: &[Family] = &[
    ("arima", arima::regions),
    ("garch", garch::regions),
    ("long_memory", long_memory::regions),
    ("markov", markov::regions),
    ("threshold", threshold::regions),
];

/// A shortfall in the log-likelihood below this is the optimiser's tolerance, not a miss.
const TOLERANCE: f64 = 1e-4;

/// One fit, beside the truth.
struct Outcome {
    log_likelihood: f64,
    at_truth: f64,
    warned: bool,
}

/// A model in one part of its parameter space.
struct Region {
    name: String,
    series: u64,
    fit: Box<dyn Fn(u64) -> lagwise::Result<Outcome> + Sync>,
}

impl Region {
    /// `fit` simulates a series from the seed that it is given, and fits it.
    fn new(
        name: &str,
        series: u64,
        fit: impl Fn(u64) -> lagwise::Result<Outcome> + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), series, fit: Box::new(fit) }
    }
}

fn main() -> ExitCode {
    let chosen: Vec<String> = std::env::args().skip(1).collect();
    let Some(families) = support::choose(FAMILIES, &chosen) else { return ExitCode::FAILURE };
    let regions: Vec<Region> = families.flat_map(|(_, regions)| regions()).collect();
    let bar = support::progress_bar(regions.iter().map(|region| region.series as usize).sum());
    println!(
        "| model and region | series | errors | below the truth, no warning | below the truth, warned | all warned |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    let mut failures = 0;
    for Region { name, series, fit } in regions {
        let run = |seed| {
            let outcome = fit(seed)
                .inspect_err(|error| bar.suspend(|| eprintln!("{name}, seed {seed}: {error}")));
            bar.inc(1);
            outcome.ok()
        };
        let outcomes: Vec<Outcome> = (0..series).into_par_iter().filter_map(run).collect();
        let below = |warned| {
            let missed = |fit: &&Outcome| {
                fit.warned == warned && !(fit.log_likelihood >= fit.at_truth - TOLERANCE)
            };
            outcomes.iter().filter(missed).count()
        };
        let errors = series as usize - outcomes.len();
        let warned = outcomes.iter().filter(|fit| fit.warned).count();
        failures += errors + below(false);
        bar.suspend(|| {
            println!(
                "| {name} | {series} | {errors} | {} | {} | {warned} |",
                below(false),
                below(true)
            )
        });
    }
    bar.finish_and_clear();
    ExitCode::from(u8::from(failures > 0))
}
