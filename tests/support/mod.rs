//! Data sets and seeded series for the tests, examples and benchmarks.

#![allow(dead_code, reason = "each program that includes this uses a part of it")]

use std::path::Path;

use lagwise::Variables;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, StandardNormal};

/// A file of `tests/reference/data`, whose `SOURCES` pages give the credits.
pub fn load(file: &str) -> Variables {
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reference/data").join(file))
}

/// A plain table: one header row, commas, and an empty cell for a missing value.
pub fn read(path: &Path) -> Variables {
    let text =
        std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let mut lines = text.lines();
    let names: Vec<&str> = lines.next().expect("a header row").split(',').collect();
    let mut columns = vec![Vec::new(); names.len()];
    for line in lines {
        assert_eq!(line.split(',').count(), names.len(), "{}: cells in {line:?}", path.display());
        for (column, cell) in columns.iter_mut().zip(line.split(',')) {
            column.push(if cell.is_empty() { f64::NAN } else { cell.parse().expect("a number") });
        }
    }
    Variables::from_columns(names.into_iter().zip(columns)).expect("distinct names")
}

/// Standard normal white noise, independent of what the library simulates from the same seed.
pub fn noise(n: usize, seed: u64) -> Vec<f64> {
    StandardNormal.sample_iter(Xoshiro256PlusPlus::seed_from_u64(!seed)).take(n).collect()
}

/// yₜ = `phi` · yₜ₋₁ + noise, from its stationary distribution if it has one.
pub fn ar1(phi: f64, n: usize, seed: u64) -> Vec<f64> {
    let mut y = noise(n, seed);
    if phi.abs() < 1.0 && n > 0 {
        y[0] /= (1.0 - phi * phi).sqrt();
    }
    (1..n).for_each(|t| y[t] += phi * y[t - 1]);
    y
}

/// A Gaussian random walk.
pub fn walk(n: usize, seed: u64) -> Vec<f64> {
    ar1(1.0, n, seed)
}

/// A progress bar on standard error, which stays hidden unless that is a terminal.
pub fn progress_bar(steps: usize) -> indicatif::ProgressBar {
    let style = indicatif::ProgressStyle::with_template("{bar:40} {percent:>3}% {elapsed} {msg}");
    indicatif::ProgressBar::new(steps as u64).with_style(style.expect("a valid template"))
}

/// The entries with the `chosen` names, or all if there are none. An unknown name is reported.
pub fn choose<'a, T: Copy>(
    entries: &'a [(&'static str, T)],
    chosen: &'a [String],
) -> Option<impl Iterator<Item = (&'static str, T)> + 'a> {
    let names: Vec<&str> = entries.iter().map(|(name, _)| *name).collect();
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("{unknown:?} is not one of {}", names.join(", "));
        return None;
    }
    Some(
        entries
            .iter()
            .copied()
            .filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|c| c == name)),
    )
}

/// The median time of warm runs: at least 3, and up to 50 within about `seconds`.
pub fn median_milliseconds(run: &mut dyn FnMut(), seconds: f64) -> f64 {
    run();
    let mut times: Vec<f64> = Vec::new();
    while times.len() < 3 || (times.iter().sum::<f64>() < seconds && times.len() < 50) {
        let start = std::time::Instant::now();
        run();
        times.push(start.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    500.0 * (times[times.len() / 2] + times[(times.len() - 1) / 2])
}
