//! Analyses a series from a CSV file and prints a report.
//!
//! `cargo run --release --all-features --example analyze -- [FILE.csv] [--column NAME] [--out DIR]`

mod description;
mod features;
mod forecasting;
mod input;
mod options;
mod report;
mod system;

use std::error::Error;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use input::{Input, Series};
use options::Options;
use report::{Report, Skip};

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("analyze: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<(), Box<dyn Error>> {
    let options = Options::parse(std::env::args_os().skip(1))?;
    if options.help {
        return print(&format!("{}\n", options::HELP));
    }
    let (report, forecasts) = analyze(&Input::load(&options)?, &options)?;
    print(&report.to_string())?;
    if let Some(folder) = &options.out {
        write(folder, "report.html", &report.html())?;
        forecasts.iter().try_for_each(|csv| write(folder, "forecasts.csv", csv))?;
    }
    forecasts.map(drop).ok_or("there are no forecasts; the end of the report says why".into())
}

/// The report, and the forecasts as CSV if there are any.
fn analyze(input: &Input, options: &Options) -> lagwise::Result<(Report, Option<String>)> {
    let (series, period) = (&input.series[0], input.period);
    let complete = series.slice(input::longest_complete(&input.series[..1]))?;
    let mut report = Report::new(&format!("Analysis of {}", series.name));

    report.section("Data", |section| description::data(section, input, &complete));
    let stationary =
        match report.section("Unit roots", |section| description::unit_roots(section, &complete)) {
            Some(true) => complete.changes()?,
            _ => Series { name: format!("series {}", complete.name), ..complete.clone() },
        };
    report.section("Dependence", |section| description::dependence(section, &stationary, period));

    let fit = report.section("Model", |section| forecasting::model(section, series, period));
    let model = || fit.as_ref().ok_or(Skip("there is no model".into()));
    let clusters = report
        .section("Residual checks", |section| forecasting::residuals(section, model()?, period));
    let horizon = options.horizon.unwrap_or(if period > 2 { 2 * period } else { 10 });
    let forecasts = report
        .section("Forecasts", |section| forecasting::forecasts(section, series, model()?, horizon));

    report.section("Long memory", |section| {
        features::long_memory(section, &complete, &stationary, fit.as_ref())
    });
    report.section("Volatility", |section| match clusters {
        Some(true) => features::volatility(section, series, model()?),
        Some(false) => Err(Skip("ARCH-LM finds no volatility clustering in the residuals".into())),
        None => Err(Skip("there are no residual checks".into())),
    });
    report.section("Calendar effects", |section| features::calendar(section, series, options.log));
    report.section("Several series", |section| system::system(section, &input.series, period));
    report.finish();
    Ok((report, forecasts))
}

/// A reader that closes the pipe early, as `head` does, is no error.
fn print(text: &str) -> Result<(), Box<dyn Error>> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn write(folder: &Path, name: &str, contents: &str) -> Result<(), String> {
    let path = folder.join(name);
    let written = std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, contents));
    written.map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    eprintln!("Wrote {}", path.display());
    Ok(())
}
