//! What was read, and on which scale it is studied.

use lagwise::{describe, plot};

use crate::Result;
use crate::input::Selection;
use crate::report::{Cell, Section, Table, quantity, some_of};
use crate::series::Series;
use crate::study::{Scale, Study, present};

pub fn write(section: &mut Section, selection: &Selection, study: &Study) -> Result<()> {
    let series = &selection.first;
    let (name, last, values) = (&series.name, series.len() - 1, present(&series.values));
    let dates = series
        .timeline
        .as_ref()
        .map_or_else(|| format!("no dates, {}", series.span()), ToString::to_string);
    let gaps =
        if series.gaps() > 0 { format!(", {} missing", series.gaps()) } else { String::new() };
    let is_in_logs = study.scale == Scale::Logarithms;
    section.find(format!(
        "{name} goes from {} ({}) to {} ({}), in {} values{gaps}.{}",
        quantity(series.values[0]),
        series.date(0),
        quantity(series.values[last]),
        series.date(last),
        values.len(),
        if is_in_logs { " It is analysed in logarithms." } else { "" }
    ));
    section.say(format!("{name}: {dates}."));
    section.draw(series.dated(plot::series(&series.values).title(name)));
    selection.remarks.iter().for_each(|remark| section.say(remark));
    if series.gaps() > 0 {
        section.say(format!(
            "Missing values: {}, at {}. The ARIMA model and the calendar adjustment allow for them. \
             The tests and the spectrum bridge them with straight lines{}.",
            series.gaps(),
            some_of(gap_dates(series), 4),
            if 10 * series.gaps() > series.len() { ", and with so many they overstate persistence" } else { "" }
        ));
    }
    if study.series.len() < series.len() {
        let (count, span) = (study.series.len(), study.series.span());
        section.find(format!(
            "The rest of the report is about its last {count} {}, {span}.",
            series.periods()
        ));
    }
    if series.timeline.is_none() && study.settings.period.is_none() && study.season.period > 1 {
        section.say(format!(
            "The file has no dates, but the series repeats every {} periods, which is taken as its \
             season; --period overrides that.",
            study.season.period
        ));
    }
    if is_in_logs && study.settings.scale.is_none() {
        section.say(
            "Its movements are in proportion to its level, so the tests and the model take 100 times \
             its logarithm, whose changes are in percent; --levels overrides that. The forecasts are \
             in the file's units.",
        );
    }
    let moments = describe::moments(&values)?;
    let sizes = [moments.mean(), moments.std_dev(), moments.min(), moments.max()].map(Cell::number);
    let shape = [moments.skewness(), moments.excess_kurtosis()].map(|value| Cell::fixed(value, 2));
    section.table(Table::new(
        "moments",
        &["values", "mean", "std. deviation", "least", "greatest", "skewness", "excess kurtosis"],
        [[values.len().into()].into_iter().chain(sizes).chain(shape).collect()],
    ));
    Ok(())
}

fn gap_dates(series: &Series) -> Vec<String> {
    let (mut dates, mut start) = (Vec::new(), 0);
    for run in series.values.chunk_by(|a, b| a.is_nan() == b.is_nan()) {
        if run[0].is_nan() {
            dates.push(series.dates(start..start + run.len()));
        }
        start += run.len();
    }
    dates
}
