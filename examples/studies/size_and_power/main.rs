//! Reruns the Monte Carlo study in Nishino's "Tests on Long Memory Time Series".
//!
//! `cargo run --release --example size_and_power -- [REPLICATIONS [TABLE ...]]`, by default 10,000
//! replications of every table.
//!
//! Tables 1 to 5 give the size and power of ten tests of short memory, and table 8 those of three
//! tests for a change in d. `size_and_power.csv` holds the first five as rejection rates in percent:
//! `printed` is Nishino's, from 1,000 replications, and `rerun` is from an independent NumPy program
//! with 10,000. The two differ where the paper has a wrong sign in the LM test with an MA part, a
//! repeated Lobato-Robinson column, a truncated quadratic spectral sum, and Breitung-Hassler columns
//! that do not reproduce. So those five tables are judged against `rerun`, and table 8 against the
//! paper. A star marks a cell more than 3.5 standard errors away. The program fails if over 1% of
//! the first five tables is starred, or any of table 8.

#[path = "../../../tests/support/mod.rs"]
mod support;

use std::process::ExitCode;

use indicatif::ProgressBar;
use lagwise::Result;
use lagwise::long_memory::{
    ArfimaProcess, ChangeCovariance, ChangeMethod, EqualMemory, MemoryChange, ShortMemoryTest,
    ShortMemoryTests,
};
use lagwise::spectrum::Kernel::{Bartlett, QuadraticSpectral};
use rayon::prelude::*;

const TESTS: [(&str, ShortMemoryTest); 10] = [
    ("LM", ShortMemoryTest::Tanaka),
    ("BH", ShortMemoryTest::BreitungHassler),
    ("RS-Lo", ShortMemoryTest::LoRescaledRange),
    ("RS-BT", ShortMemoryTest::RescaledRange(Bartlett)),
    ("RS-QS", ShortMemoryTest::RescaledRange(QuadraticSpectral)),
    ("KPSS-BT", ShortMemoryTest::Kpss(Bartlett)),
    ("KPSS-QS", ShortMemoryTest::Kpss(QuadraticSpectral)),
    ("VS-BT", ShortMemoryTest::RescaledVariance(Bartlett)),
    ("VS-QS", ShortMemoryTest::RescaledVariance(QuadraticSpectral)),
    ("LR", ShortMemoryTest::LobatoRobinson),
];

/// n, d after the change, and the printed rates of the Whittle, CSS and two-sample tests.
const TABLE_8: [(usize, f64, [f64; 3]); 8] = [
    (500, 0.1, [7.7, 6.1, 4.5]),
    (500, 0.2, [32.0, 31.7, 9.0]),
    (500, 0.3, [79.5, 83.3, 20.8]),
    (500, 0.4, [98.9, 99.6, 36.2]),
    (1000, 0.1, [7.1, 6.0, 3.2]),
    (1000, 0.2, [52.8, 53.9, 11.4]),
    (1000, 0.3, [97.0, 97.5, 28.6]),
    (1000, 0.4, [100.0, 100.0, 50.7]),
];

/// A simulated process.
#[derive(Clone, Copy, PartialEq)]
struct Design {
    table: usize,
    ar: f64,
    ma: f64,
    n: usize,
    d: f64,
}

/// A line of the file.
struct Cell {
    design: Design,
    level: f64,
    /// The position in `TESTS`.
    test: usize,
    rerun: f64,
}

fn cells() -> Vec<Cell> {
    let parse = |line: &str| {
        let fields: Vec<&str> = line.split(',').collect();
        let at = |i: usize| fields[i].parse::<f64>().expect("a number");
        let design =
            Design { table: at(0) as usize, ar: at(1), ma: at(2), n: at(3) as usize, d: at(4) };
        let test = TESTS.iter().position(|(name, _)| *name == fields[6]).expect("a known test");
        Cell { design, level: at(5), test, rerun: at(8) }
    };
    include_str!("size_and_power.csv").lines().skip(1).map(parse).collect()
}

struct Study {
    replications: usize,
    bar: ProgressBar,
    /// The replications so far, which give each one its own seed.
    done: u64,
    worst: f64,
}

impl Study {
    /// The p-values of each replication.
    fn run(&mut self, replicate: impl Fn(u64) -> Result<Vec<f64>> + Sync) -> Result<Vec<Vec<f64>>> {
        let first = self.done;
        self.done += self.replications as u64;
        (first..self.done).into_par_iter().map(&replicate).inspect(|_| self.bar.inc(1)).collect()
    }

    /// A rate beside its benchmark from `other` replications, and whether the two agree.
    fn compare(&mut self, rate: f64, benchmark: f64, other: f64) -> (String, bool) {
        let own = self.replications as f64;
        let pooled = (rate * own + benchmark * other) / (own + other);
        let std_error = (pooled * (100.0 - pooled) * (1.0 / own + 1.0 / other)).sqrt();
        let distance = if rate == benchmark { 0.0 } else { (rate - benchmark).abs() / std_error };
        self.worst = self.worst.max(distance);
        let agrees = distance <= 3.5;
        (format!(" {rate:.1} ({benchmark:.1}){} |", if agrees { "" } else { "*" }), agrees)
    }

    fn print(&self, line: &str) {
        self.bar.suspend(|| println!("{line}"));
    }

    fn header(&self, title: &str, columns: &[&str]) {
        let rule = " --- |".repeat(columns.len());
        self.print(&format!("\n{title}\n\n| {} |\n|{rule}", columns.join(" | ")));
    }

    /// Prints one of tables 1 to 5, and counts the cells that disagree.
    fn short_memory(&mut self, cells: &[Cell]) -> Result<usize> {
        let Design { table, ar, ma, .. } = cells[0].design;
        let first_row = cells.iter().take_while(|cell| cell.level == cells[0].level);
        let mut columns = vec!["n", "d", "level"];
        columns.extend(first_row.map(|cell| TESTS[cell.test].0));
        self.header(&format!("Table {table}: φ = {ar}, θ = {ma} (NumPy in brackets)"), &columns);

        let (p, q) = (usize::from(ar != 0.0), usize::from(ma != 0.0));
        let (tests, mut misses) = (ShortMemoryTests::new().order(p, q), 0);
        for cells in cells.chunk_by(|a, b| a.design == b.design) {
            let Design { n, d, .. } = cells[0].design;
            let process = ArfimaProcess::new(d)?.with_ar(&[ar][..p])?.with_ma(&[ma][..q])?;
            let p_values = self.run(|seed| {
                let results = tests.test(&process.simulate(n, seed)?)?;
                let p_value = |(_, test)| results.get(test).map_or(1.0, |test| test.p_value());
                Ok(TESTS.map(p_value).to_vec())
            })?;
            for row in cells.chunk_by(|a, b| a.level == b.level) {
                let mut line = format!("| {n} | {d} | {} |", row[0].level);
                for cell in row {
                    let rate = rate(&p_values, cell.test, cell.level);
                    let (text, agrees) = self.compare(rate, cell.rerun, 10_000.0);
                    line += &text;
                    misses += usize::from(!agrees);
                }
                self.print(&line);
            }
        }
        Ok(misses)
    }

    /// Prints table 8, and counts the cells that disagree.
    fn changes(&mut self) -> Result<usize> {
        let title = "Table 8: d = 0.1 in the first half, 5% tests (Nishino in brackets)";
        self.header(title, &["n", "d in the second", "Whittle", "CSS", "two-sample"]);
        let mut misses = 0;
        for (n, d, printed) in TABLE_8 {
            let p_values = self.run(|seed| {
                let first = ArfimaProcess::new(0.1)?.simulate(n / 2, seed)?;
                let second = ArfimaProcess::new(d)?.simulate(n / 2, !seed)?;
                let y = [&first[..], &second].concat();
                // Nishino takes the mean as zero and the variance of d as 6/π²n.
                let test = MemoryChange::new()
                    .at(n / 2)
                    .constant(false)
                    .covariance(ChangeCovariance::Asymptotic);
                let whittle = test.test(&y)?;
                let css = test.method(ChangeMethod::ConditionalSumOfSquares).test(&y)?;
                let common = 0.5 * (whittle.before()[0].value() + whittle.after()[0].value());
                let two_sample = EqualMemory::new().lags(0).d(common).test(&first, &second)?;
                Ok(vec![whittle.p_value(), css.p_value(), two_sample.p_value()])
            })?;
            let mut line = format!("| {n} | {d} |");
            for (test, printed) in printed.into_iter().enumerate() {
                let (text, agrees) = self.compare(rate(&p_values, test, 0.05), printed, 1000.0);
                line += &text;
                misses += usize::from(!agrees);
            }
            self.print(&line);
        }
        self.verdict(3 * TABLE_8.len(), misses);
        Ok(misses)
    }

    fn verdict(&mut self, cells: usize, misses: usize) {
        let (agreed, worst) = (cells - misses, std::mem::take(&mut self.worst));
        self.print(&format!(
            "\n{agreed} of {cells} cells are within 3.5 standard errors; the furthest is at {worst:.1}."
        ));
    }
}

/// The percentage of replications in which one test rejects.
fn rate(p_values: &[Vec<f64>], test: usize, level: f64) -> f64 {
    100.0 * p_values.iter().filter(|row| row[test] <= level).count() as f64 / p_values.len() as f64
}

fn main() -> Result<ExitCode> {
    let numbers: Option<Vec<usize>> =
        std::env::args().skip(1).map(|arg| arg.parse().ok()).collect();
    let (replications, tables) = match numbers.as_deref() {
        Some([]) => (10_000, &[][..]),
        Some([count @ 100..=1_000_000, tables @ ..])
            if tables.iter().all(|table| matches!(table, 1..=5 | 8)) =>
        {
            (*count, tables)
        }
        _ => {
            eprintln!("usage: size_and_power [REPLICATIONS [TABLE ...]]");
            eprintln!("with 100 to 1000000 replications, and tables among 1 to 5 and 8");
            return Ok(ExitCode::FAILURE);
        }
    };
    let chosen = |table: usize| tables.is_empty() || tables.contains(&table);
    let cells: Vec<Cell> = cells().into_iter().filter(|cell| chosen(cell.design.table)).collect();
    let designs = cells.chunk_by(|a, b| a.design == b.design).count();
    let bar =
        support::progress_bar((designs + TABLE_8.len() * usize::from(chosen(8))) * replications);
    let mut study = Study { replications, bar, done: 0, worst: 0.0 };
    let tables = cells.chunk_by(|a, b| a.design.table == b.design.table);
    let misses = tables.map(|table| study.short_memory(table)).sum::<Result<usize>>()?;
    if !cells.is_empty() {
        study.verdict(cells.len(), misses);
    }
    let changes = if chosen(8) { study.changes()? } else { 0 };
    study.bar.finish_and_clear();
    Ok(ExitCode::from(u8::from(100 * misses > cells.len() || changes > 0)))
}
