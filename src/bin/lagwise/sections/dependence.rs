//! The season, the autocorrelations and any cycle.

use std::f64::consts::TAU;

use lagwise::describe::{self, LjungBox};
use lagwise::spectrum::{self, ArSpectrum, Spectrum};
use lagwise::{Lags, Spacing, plot};

use super::shared::{amount, p_value, require, stationary_name};
use crate::Result;
use crate::report::{Cell, Section, Table, rounded};
use crate::study::{Strength, Study, quantile};

/// A cycle is named only if the sample holds it so many times.
const MIN_REPEATS: usize = 4;
/// A peak of the spectrum counts if it is this many times as high as both ends and the median.
const PROMINENCE: f64 = 3.0;
/// An ordinate of the periodogram is a regular cycle if it is this many times all others nearby.
const LINE_OVER_ALL: f64 = 15.0;
/// Or, since its harmonics may be among those, this many times their median.
const LINE_OVER_MEDIAN: f64 = 200.0;
const MAX_LAGS: usize = 200;
const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// Returns the length of a cycle other than the season, if there is one.
pub fn write(section: &mut Section, study: &Study) -> Result<Option<f64>> {
    if let Some(sentence) = season(study) {
        section.find(&sentence);
        section.say(sentence);
    }
    let (facts, period) = (study.integration()?, study.season.period);
    require(study.adjusted.len(), 12)?;
    let (name, adjusted) = (stationary_name(study)?, facts.stationary(&study.adjusted));
    let y = facts.stationary(&study.season.restore(&study.adjusted));
    let lags = (3 * period).clamp(20, MAX_LAGS).min(y.len() / 3);
    let (acf, pacf, test) =
        (describe::acf(&y, lags)?, describe::pacf(&y, lags)?, LjungBox::new().test(&y)?);
    let shape =
        if test.rejects(0.05) { "is autocorrelated" } else { "cannot be told from white noise" };
    section.say(format!(
        "The {name} {shape} (Ljung-Box {}). White noise stays within ±{:.3} at 95% of lags.",
        p_value(&test),
        acf.white_noise_band(0.95)?
    ));
    let shown = (1..=lags).filter(|lag| *lag <= 5 || (period > 1 && lag % period == 0));
    let row = |lag: usize| {
        vec![lag.into(), Cell::fixed(acf.values()[lag], 3), Cell::fixed(pacf.values()[lag], 3)]
    };
    section.table(Table::new(
        "autocorrelations",
        &["lag", "autocorrelation", "partial"],
        shown.map(row),
    ));
    for (correlogram, kind) in [(&acf, "Autocorrelations"), (&pacf, "Partial autocorrelations")] {
        section.draw(
            plot::correlogram(correlogram).title(format!("{kind} of the {name}")).size(840, 260),
        );
    }
    // An autoregression keeps peaks sharp, where an average of the periodogram would flatten them.
    let order = (2 * period).clamp(30, MAX_LAGS).min(y.len() / 3);
    let spectrum = ArSpectrum::new().lags(Lags::aic().up_to(order)).estimate(&y)?;
    section.draw(plot::spectrum(&spectrum).title(format!("Autoregressive spectrum of the {name}")));

    let is_seasonal = |length: &f64| {
        let harmonic = period as f64 / length;
        period > 1 && harmonic > 0.5 && (harmonic - harmonic.round()).abs() < 0.2
    };
    let cycle = if test.rejects(0.05) {
        cycle(&adjusted)?.filter(|length| !is_seasonal(length))
    } else {
        None
    };
    if let Some(length) = cycle {
        let besides = if study.season.is_present() { "Apart from the season, the" } else { "The" };
        let sentence = format!(
            "{besides} {name} moves most in cycles of about {} {}.",
            rounded(length, 2),
            study.series.periods()
        );
        section.find(&sentence);
        section.say(sentence);
    }
    Ok(cycle)
}

/// The length of a cycle that stands out, and that the sample shows several times.
fn cycle(y: &[f64]) -> Result<Option<f64>> {
    let (raw, smooth) = (spectrum::periodogram(y)?, ArSpectrum::new().estimate(y)?);
    let (top, power) = (peak(&raw), raw.density());
    let nearby = &power[..power.len().min(3 * top + 10)];
    let is_line = power[top] > LINE_OVER_MEDIAN * quantile(nearby, 0.5)
        || (0..nearby.len())
            .all(|j| j.abs_diff(top) <= 2 || power[top] > LINE_OVER_ALL * nearby[j]);

    let density = smooth.density();
    let floor = quantile(density, 0.5).max(density[0]).max(density[density.len() - 1]);
    let is_hump = density[peak(&smooth)] > PROMINENCE * floor;

    let found =
        [(is_line, &raw), (is_hump, &smooth)].into_iter().find(|(stands_out, _)| *stands_out);
    let length = found.map(|(_, spectrum)| TAU / spectrum.peak_frequency());
    Ok(length.filter(|length| (3.0..=(y.len() / MIN_REPEATS) as f64).contains(length)))
}

fn peak(spectrum: &Spectrum) -> usize {
    spectrum.frequencies().partition_point(|&frequency| frequency < spectrum.peak_frequency())
}

fn season(study: &Study) -> Option<String> {
    let (period, pattern, periods) =
        (study.season.period, &study.season.pattern, study.series.periods());
    let strength = match study.season.strength {
        Strength::Untested if period == 1 => return None,
        Strength::Untested => {
            return Some(format!("It is too short to show a season of {period} {periods}."));
        }
        Strength::Unclear => {
            return Some(format!(
                "With so few cycles, the report cannot tell whether it has a season of {period} {periods}, so seasonal models stay among the candidates."
            ));
        }
        Strength::Absent => {
            return Some(format!("It shows no seasonal pattern over {period} {periods}."));
        }
        Strength::Mild => "mild",
        Strength::Strong => "strong",
    };
    let by_effect = |a: &usize, b: &usize| pattern[*a].total_cmp(&pattern[*b]);
    let (high, low) = ((0..period).max_by(by_effect)?, (0..period).min_by(by_effect)?);
    let when = match (place(study, high), place(study, low)) {
        (Some(high), Some(low)) => format!(", highest {high} and lowest {low}"),
        _ => String::new(),
    };
    let swing = amount(study, (pattern[high] - pattern[low]) / 2.0);
    let doubt = if study.season.is_tentative {
        " With so few cycles, the report cannot tell how steady that is."
    } else {
        ""
    };
    Some(format!(
        "It has a {strength} seasonal pattern over {period} {periods}{when}, of about ±{swing}.{doubt}"
    ))
}

/// The name of a place in the season, where that is the calendar's own.
fn place(study: &Study, index: usize) -> Option<String> {
    let timeline = study.series.timeline.as_ref()?;
    let date = timeline.date(index)?;
    match (timeline.spacing(), study.season.period) {
        (Spacing::Monthly, 12) => Some(format!("in {}", MONTHS[date.month() as usize - 1])),
        (Spacing::Quarterly, 4) => Some(format!("in Q{}", (date.month() + 2) / 3)),
        (Spacing::Hourly | Spacing::Intraday, period)
            if timeline.seasonal_period() == Some(period) =>
        {
            let minutes = timeline.time(index)?.as_secs() / 60;
            Some(format!("at {:02}:{:02}", minutes / 60, minutes % 60))
        }
        (Spacing::Daily, 7) => Some(format!("on {:?}s", date.weekday())),
        _ => None,
    }
}
