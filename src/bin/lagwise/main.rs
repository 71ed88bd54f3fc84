//! The command `lagwise`: from a file of time series to a report and forecasts.
//!
//! `input` takes series from the file, `study` settles the facts about one and fits its model,
//! `sections` puts them into words and tables, and `report` writes those as text, a page or JSON.

pub(crate) mod batch;
pub(crate) mod input;
pub(crate) mod options;
pub(crate) mod output;
pub(crate) mod report;
pub(crate) mod sections;
pub(crate) mod series;
pub(crate) mod study;
#[path = "../../text.rs"]
pub(crate) mod text;

use std::process::ExitCode;

use clap::Parser;

use input::Source;
use options::Options;
use study::Study;

/// Every error ends as a sentence for the user.
pub(crate) type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

pub(crate) fn main() -> ExitCode {
    let outcome = match Options::try_parse() {
        Ok(options) => run(&options),
        Err(help) if !help.use_stderr() => output::print(&help.to_string()),
        Err(misuse) => {
            misuse.to_string().lines().for_each(output::tell);
            return ExitCode::FAILURE;
        }
    };
    outcome
        .inspect_err(|error| output::complain(error))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run(options: &Options) -> Result<()> {
    let source = Source::open(options)?;
    if options.all { batch::forecast_all(&source, options) } else { analyze(&source, options) }
}

fn analyze(source: &Source, options: &Options) -> Result<()> {
    let selection = source.select(&options.columns)?;
    let study = Study::new(&selection.first, options.settings())?;
    let mut files = vec![("series.csv", selection.first.table().csv())];
    if let Ok(model) = &study.model {
        files.push(("forecasts.csv", sections::forecast_file(&study, model).csv()));
    }
    output::deliver(&sections::report(&selection, &study), files, options)?;
    study.model.map(drop).map_err(|error| format!("there are no forecasts: {error}").into())
}
