//! Forecasts of every series in a file.

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use crate::input::Source;
use crate::options::Options;
use crate::report::{Cell, Report, Table};
use crate::study::Study;
use crate::{Result, output, sections};

const SUMMARY: [&str; 9] = [
    "series",
    "model",
    "scale",
    "outliers",
    "period",
    "forecast",
    "lower 95%",
    "upper 95%",
    "warnings",
];

/// What is kept of one series' study.
struct Outcome {
    /// A row under [`SUMMARY`].
    summary: Vec<Cell>,
    forecasts: Table,
    values: Table,
    warnings: Vec<String>,
}

pub fn forecast_all(source: &Source, options: &Options) -> Result<()> {
    let columns = source.columns();
    if columns.is_empty() {
        return Err("the file has only dates, row numbers and codes; --column takes any".into());
    }
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} series, {eta} left")?;
    let bar = ProgressBar::new(columns.len() as u64).with_style(style);
    let outcomes: Vec<Result<Outcome>> = columns
        .par_iter()
        .map(|&column| forecast(source, column, options))
        .inspect(|_| bar.inc(1))
        .collect();
    bar.finish_and_clear();

    let (mut summary, mut forecasts, mut values) = (Vec::new(), Vec::new(), Vec::new());
    let (mut warnings, mut errors) = (Vec::new(), Vec::new());
    for (name, outcome) in columns.iter().map(|&column| source.name(column)).zip(outcomes) {
        match outcome {
            Ok(outcome) => {
                summary.push(outcome.summary);
                forecasts.push(outcome.forecasts.with_first("series", name));
                values.push(outcome.values.with_first("series", name));
                warnings
                    .extend(outcome.warnings.into_iter().map(|it| vec![name.into(), it.into()]));
            }
            Err(error) => {
                output::complain(format_args!("series {name:?}: {error}"));
                errors.push(vec![name.into(), error.to_string().into()]);
            }
        }
    }
    let (total, failed) = (columns.len(), errors.len());
    let (forecasts, values) = (Table::stack(forecasts), Table::stack(values));
    let files = [("forecasts.csv", &forecasts), ("series.csv", &values)];
    let files =
        files.iter().filter_map(|(name, table)| Some((*name, table.as_ref()?.csv()))).collect();

    let mut report = Report::new("Forecasts of every series");
    report.section("Forecasts", |section| {
        section.find(format!("There are forecasts for {} of {total} series.", total - failed));
        section.say(
            "The table has the first forecast of each series, and the number of outliers left out \
             of its model. --out and --json give every horizon, and --column the full report.",
        );
        section.table(Table::new("summary", &SUMMARY, summary));
        forecasts.into_iter().for_each(|table| section.attach(table));
        Ok(())
    });
    report.section("Errors and warnings", |section| {
        section.table(Table::new("errors", &["series", "error"], errors));
        section.table(Table::new("warnings", &["series", "warning"], warnings));
        Ok(())
    });
    report.section("Data", |section| {
        source.remarks.iter().for_each(|remark| section.say(remark));
        Ok(())
    });
    output::deliver(&report, files, options)?;
    if failed == 0 { Ok(()) } else { Err(format!("{failed} of {total} series failed").into()) }
}

fn forecast(source: &Source, column: usize, options: &Options) -> Result<Outcome> {
    let series = source.gather(column, &[])?.first;
    let study = Study::new(&series, options.settings())?;
    let model = study.model.as_ref().map_err(Clone::clone)?;
    let mut warnings: Vec<String> = model.fit.warnings().iter().map(ToString::to_string).collect();
    warnings.extend(sections::doubt_about_the_end(&study));
    let first = model.steps[0].in_units(study.scale);
    let summary = vec![
        series.name.as_str().into(),
        model.name().into(),
        study.scale.to_string().into(),
        study.outliers.iter().filter(|outlier| outlier.is_treated).count().into(),
        series.label(series.len()).into(),
        Cell::measured(first.forecast, first.std_error),
        Cell::measured(first.wide.lower, first.std_error),
        Cell::measured(first.wide.upper, first.std_error),
        warnings.len().into(),
    ];
    let forecasts = sections::forecast_file(&study, model);
    Ok(Outcome { summary, forecasts, values: series.table(), warnings })
}
