//! Trading-day effects in a monthly series.

use lagwise::calendar::{CalendarAdjustment, Transform};
use lagwise::{Spacing, Timeline, plot};

use super::shared::{self, p_value, require};
use crate::Result;
use crate::report::Section;
use crate::study::{Scale, Study};

/// The calendar repeats every 28 years, and habits of trading change in less.
const MAX_MONTHS: usize = 28 * 12;

pub fn write(section: &mut Section, study: &Study) -> Result<()> {
    let series = study.clean.last(MAX_MONTHS)?;
    let monthly =
        series.timeline.as_ref().filter(|timeline| timeline.spacing() == Spacing::Monthly);
    let Some(start) = monthly.and_then(Timeline::start) else {
        let hint =
            if series.timeline.is_none() { "; --start dates a file that has none" } else { "" };
        return Err(format!("it takes a dated monthly series{hint}").into());
    };
    require(series.len(), 60)?;
    let (transform, units) = match study.scale {
        Scale::Levels => (Transform::Additive, "the file's units"),
        Scale::Logarithms => (Transform::Log, "natural logarithms"),
    };
    let values: Vec<f64> = series.values.iter().map(|&value| study.scale.restore(value)).collect();
    let fit = CalendarAdjustment::new(start).transform(transform).fit(&values)?;
    let test = fit.trading_day_test().unwrap_or(fit.joint_test());
    let verb = if test.rejects(0.05) { "depends" } else { "shows no clear dependence" };
    section.say(format!(
        "Over {}, the series {verb} on which weekdays fall in each month ({}).",
        series.span(),
        p_value(test)
    ));
    if test.rejects(0.01) {
        section.find(
            "It depends on which weekdays fall in each month, which the forecasts leave out.",
        );
    }
    if !test.rejects(0.05) && !study.season.is_present() {
        return Ok(());
    }
    section.say(format!(
        "It is split into trend, seasonal, calendar and irregular parts, in {units}."
    ));
    section.table(shared::estimates("calendar", fit.decomposition().estimates()));
    let peaks = [fit.before(), fit.after()].map(|test| test.map(|test| p_value(test)));
    if let [Some(before), Some(after)] = peaks {
        section.say(format!("The test for calendar peaks in the spectrum has {before} before adjustment, and {after} after."));
    }
    section.warn(fit.warnings());
    section.draw(series.dated(plot::components(fit.decomposition().components())));
    let title = format!("{}, seasonally and calendar adjusted", study.series.name);
    section.draw(series.dated(plot::series(fit.seasonally_adjusted()).title(title)));
    Ok(())
}
