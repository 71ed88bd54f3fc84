//! The forecasts, for people and for `forecasts.csv`.

use lagwise::plot;

use crate::Result;
use crate::report::{Cell, Section, Table};
use crate::study::{Model, Scale, Step, Study};

const COLUMNS: [&str; 6] =
    ["forecast", "std. error", "lower 80%", "upper 80%", "lower 95%", "upper 95%"];
/// Under `--log` the columns above are in logarithms, and these have the file's units.
const LEVEL_COLUMNS: [&str; 6] = [
    "level forecast",
    "level std. error",
    "level lower 80%",
    "level upper 80%",
    "level lower 95%",
    "level upper 95%",
];

pub fn write(section: &mut Section, study: &Study) -> Result<()> {
    let (model, series) = (study.model()?, &study.series);
    let steps = in_units(study, model);
    let quote = |h: usize| {
        let Step { forecast, std_error, wide, .. } = steps[h];
        // One digit fewer than the table has.
        let [forecast, lower, upper] =
            [forecast, wide.lower, wide.upper].map(|value| Cell::measured(value, 10.0 * std_error));
        format!(
            "{forecast} for {} (95% interval {lower} to {upper})",
            series.date(series.len() + h)
        )
    };
    let last =
        if steps.len() > 1 { format!(", and {}", quote(steps.len() - 1)) } else { String::new() };
    section.find(format!("{} forecasts {}{last}.", model.name(), quote(0)));

    if study.reports_logarithms() {
        section.say(format!("Of {}:", study.clean.name));
        section.table(table("log_forecasts", study, &COLUMNS, [&model.steps]));
    }
    if study.scale == Scale::Logarithms {
        section.say("In the file's units. Each forecast is a median, and its intervals reach further up than down.");
    }
    section.table(table("forecasts", study, &COLUMNS, [&steps]));
    if !series.values.iter().any(|&value| value < 0.0)
        && steps.iter().any(|step| step.wide.lower < 0.0)
    {
        section.say("The series has never been negative, but the model knows no such bound, and some intervals cross zero.");
    }
    // The fan is the model's own, so it opens where the fitted values end.
    let fitted = series.slice(0..study.clean.len())?;
    let shown =
        if series.timeline.is_some() { fitted.last(6 * steps.len().max(8))? } else { fitted };
    let title = match study.open_end() {
        Some(dates) => format!("Path of {} without the surprise at {dates}", series.name),
        None => format!("Forecast of {}", series.name),
    };
    let restore = |value| study.scale.restore(value);
    let figure = plot::transformed_forecast(&shown.values, &model.forecast, restore);
    section.draw(shown.dated(figure.title(title)));
    Ok(())
}

pub fn forecast_file(study: &Study, model: &Model) -> Table {
    let steps = in_units(study, model);
    if study.reports_logarithms() {
        table("forecasts", study, &[COLUMNS, LEVEL_COLUMNS].concat(), [&model.steps, &steps])
    } else {
        table("forecasts", study, &COLUMNS, [&steps])
    }
}

fn in_units(study: &Study, model: &Model) -> Vec<Step> {
    model.steps.iter().map(|step| step.in_units(study.scale)).collect()
}

/// A row for each period, with the forecasts side by side.
fn table<const N: usize>(
    key: &'static str,
    study: &Study,
    columns: &[&'static str],
    forecasts: [&[Step]; N],
) -> Table {
    let row = |h: usize| {
        let cells = |steps: &[Step]| {
            let Step { forecast, std_error, narrow, wide } = steps[h];
            let values = [forecast, std_error, narrow.lower, narrow.upper, wide.lower, wide.upper];
            values.map(|value| Cell::measured(value, steps[0].std_error))
        };
        let period = study.series.label(study.series.len() + h);
        [period.into()].into_iter().chain(forecasts.into_iter().flat_map(cells)).collect()
    };
    Table::new(key, &[&["period"], columns].concat(), (0..forecasts[0].len()).map(row))
}
