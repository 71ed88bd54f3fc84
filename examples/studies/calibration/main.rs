//! Measures the size and power of every test and the coverage of every kind of interval.
//!
//! `cargo run --release --example calibration -- [FAMILY ...] [--quick]`
//!
//! It prints Markdown, and fails if at the larger sample size a method that is not a listed
//! exception is off its nominal level or errs on more than 1% of the samples. `--quick` runs a
//! fifth of the replications.

#[path = "../../../tests/support/mod.rs"]
mod support;

mod experiment;

mod arima;
mod calendar;
mod causality;
mod cointegration;
mod copula;
mod describe;
mod garch;
mod long_memory;
mod markov;
mod multivariate_garch;
mod threshold;
mod unit_root;
mod var;
mod varma;
mod wavelet;
mod wavelet_memory;

use std::process::ExitCode;

use experiment::Experiment;

type Family = (&'static str, fn() -> Vec<Experiment>);

const FAMILIES: &[Family] = &[
    ("arima", arima::experiments),
    ("calendar", calendar::experiments),
    ("causality", causality::experiments),
    ("cointegration", cointegration::experiments),
    ("copula", copula::experiments),
    ("describe", describe::experiments),
    ("garch", garch::experiments),
    ("long_memory", long_memory::experiments),
    ("markov", markov::experiments),
    ("multivariate_garch", multivariate_garch::experiments),
    ("threshold", threshold::experiments),
    ("unit_root", unit_root::experiments),
    ("var", var::experiments),
    ("varma", varma::experiments),
    ("wavelet", wavelet::experiments),
    ("wavelet_memory", wavelet_memory::experiments),
];

fn main() -> ExitCode {
    let (quick, chosen): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|arg| arg == "--quick");
    let Some(families) = support::choose(FAMILIES, &chosen) else { return ExitCode::FAILURE };
    let families: Vec<_> = families.map(|(name, experiments)| (name, experiments())).collect();
    let bar =
        support::progress_bar(families.iter().map(|(_, experiments)| experiments.len()).sum());
    let mut report = Report::default();
    for (name, experiments) in families {
        bar.set_message(name);
        report.text += &format!("### {name}\n\n{HEADER}\n");
        for experiment in experiments {
            report.add(&experiment, experiment.replications / if quick.is_empty() { 1 } else { 5 });
            bar.inc(1);
        }
        report.text += "\n";
    }
    bar.finish_and_clear();
    print!("{}", report.text);
    report.exceptions.dedup();
    if !report.exceptions.is_empty() {
        println!("### Exceptions\n\n{}", report.exceptions.join("\n"));
    }
    report.failures.iter().for_each(|name| eprintln!("Off its nominal level: {name}"));
    ExitCode::from(u8::from(!report.failures.is_empty()))
}

const HEADER: &str = "| method | data | n | size or coverage, % | alternative | power, % | samples |\n| --- | --- | --- | --- | --- | --- | --- |";

#[derive(Default)]
struct Report {
    text: String,
    exceptions: Vec<String>,
    failures: Vec<String>,
}

impl Report {
    fn add(&mut self, experiment: &Experiment, replications: usize) {
        let [small, large] = experiment.sizes;
        let null = experiment.sizes.map(|n| experiment.measure(n, false, replications));
        let has_tests = experiment.methods.iter().any(|method| method.alternative.is_some());
        let power = has_tests
            .then(|| experiment.sizes.map(|n| experiment.measure(n, true, replications / 4)));
        let samples = match [null[0].errors, null[1].errors] {
            [0, 0] => replications.to_string(),
            [small, large] => format!("{replications} ({small}, {large} errors)"),
        };
        for (j, method) in experiment.methods.iter().enumerate() {
            let percent = |rates: &[experiment::Rates; 2], digits: usize| {
                format!(
                    "{:.digits$}, {:.digits$}",
                    100.0 * rates[0].shares[j],
                    100.0 * rates[1].shares[j]
                )
            };
            let mark = if let Some(reason) = &method.exception {
                self.exceptions.push(format!("- **{}.** {reason}", method.name));
                " †"
            } else if null[1].is_calibrated(j, method) {
                ""
            } else {
                self.failures.push(method.name.clone());
                " **off**"
            };
            let power =
                method.alternative.as_ref().and(power.as_ref()).map(|rates| percent(rates, 0));
            self.text += &format!(
                "| {} | {} | {small}, {large} | {}{mark} | {} | {} | {samples} |\n",
                method.name,
                experiment.design,
                percent(&null, 1),
                method.alternative.as_deref().unwrap_or_default(),
                power.unwrap_or_default(),
            );
        }
    }
}
