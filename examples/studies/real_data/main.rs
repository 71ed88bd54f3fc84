//! Fits every family to real series, and counts what goes wrong.
//!
//! `cargo run --release --features csv --example real_data -- FILE.csv ... [--family NAME] [--every N]`
//!
//! `--every N` takes each N-th sample only. It prints Markdown, and each fault on standard error. It
//! fails if an ordinary model is refused; if, with no warning, a fit ends below one that it nests, a
//! forecast is absurd or a filter blows up; or if a wider search silently beats over 0.2% of the fits
//! that come from a search.

#[path = "../../../tests/support/mod.rs"]
mod support;

mod corpus;
mod examiner;
mod single;
mod starts;
mod systems;
mod tally;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use rayon::prelude::*;

use corpus::Corpus;
use examiner::Examiner;
use tally::Record;

#[derive(Parser)]
struct Options {
    /// Tables of series.
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Runs this family only. It may be repeated.
    #[arg(long)]
    family: Vec<String>,
    /// Takes each N-th sample only.
    #[arg(long, value_name = "N", default_value = "1")]
    every: std::num::NonZeroUsize,
}

/// A family's name, and its models on one sample.
type Family<Sample> = (&'static str, fn(&mut Examiner, &Sample));

fn main() -> ExitCode {
    let options = Options::parse();
    let names = single::FAMILIES.iter().map(|(name, _)| (*name, ()));
    let names: Vec<_> =
        names.chain(systems::FAMILIES.iter().map(|(name, _)| (*name, ()))).collect();
    if support::choose(&names, &options.family).is_none() {
        return ExitCode::FAILURE;
    }
    let mut corpus = Corpus::default();
    for file in &options.files {
        if let Err(error) = corpus.add(file) {
            eprintln!("{} is left out: {error}", file.display());
        }
    }
    let mut records = examine(single::FAMILIES, &corpus.series, &options);
    records.extend(examine(systems::FAMILIES, &corpus.systems, &options));
    ExitCode::from(u8::from(!tally::report(&records)))
}

fn examine<Data: Sync>(
    families: &[Family<corpus::Sample<Data>>],
    samples: &[corpus::Sample<Data>],
    options: &Options,
) -> Vec<Record> {
    let is_chosen =
        |name: &str| options.family.is_empty() || options.family.iter().any(|f| f == name);
    let chosen = families.iter().filter(|(name, _)| is_chosen(name));
    let jobs: Vec<_> = chosen
        .flat_map(|family| samples.iter().step_by(options.every.get()).map(move |s| (family, s)))
        .collect();
    let bar = support::progress_bar(jobs.len());
    // A pool of its own for each job keeps other jobs from running inside a timed fit.
    let run = |((name, models), sample): (&Family<_>, &corpus::Sample<Data>)| {
        let mut examiner = Examiner::new(name, &sample.label);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread");
        std::thread::scope(|scope| {
            scope.spawn(|| pool.install(|| models(&mut examiner, sample)));
        });
        bar.inc(1);
        examiner.finish()
    };
    let records = jobs.into_par_iter().with_max_len(1).flat_map_iter(run).collect();
    bar.finish_and_clear();
    records
}
