//! The order of integration as a fraction.

use lagwise::long_memory::{
    Frequencies, MemoryEstimate, ShortMemoryTests, TwoStepLocalWhittle, WaveletLikelihood,
};
use lagwise::plot;
use lagwise::wavelet::Modwt;

use super::shared::{require, stationary_name};
use crate::Result;
use crate::report::{Cell, Section, Table};
use crate::study::{Strength, Study};

/// The estimates use the lowest nᵖ frequencies, for these powers p.
const WIDE: f64 = 0.65;
const NARROW: f64 = 0.5;
const MIN_FREQUENCIES: f64 = 10.0;
const ROLLING_WINDOW: usize = 512;

/// `cycle` is the length of a cycle that the series has.
pub fn write(section: &mut Section, study: &Study, cycle: Option<f64>) -> Result<()> {
    let (facts, y) = (study.integration()?, &study.adjusted);
    require(y.len(), 128)?;
    if study.season.strength == Strength::Strong {
        return Err("the seasonal pattern would distort the estimates".into());
    }
    // The rise of the spectrum towards a cycle is not memory, so the band stops well short of it.
    let n = y.len() as f64;
    let limit = cycle.map_or(n, |length| n / length / 2.0);
    if limit < MIN_FREQUENCIES {
        return Err(
            "the cycle would pass for memory, and too few longer waves fit in the sample".into()
        );
    }
    let estimate = |power: f64| {
        let frequencies = Frequencies::Count(n.powf(power).min(limit) as usize);
        TwoStepLocalWhittle::new().trend(facts.trend()).frequencies(frequencies).fit(y)
    };
    let (wide, order) = (estimate(WIDE)?, facts.order as f64);
    let narrow = if wide.interval(0.95)?.contains(order) { None } else { Some(estimate(NARROW)?) };
    let narrow = narrow.filter(|narrow| narrow.band() != wide.band());
    let best = narrow.as_ref().unwrap_or(&wide);
    let interval = best.interval(0.95)?;
    if facts.order == 0 && interval.lower > 0.5 {
        return Err("the series' short-run persistence reaches the lowest frequencies, and would pass for memory".into());
    }
    let reading = match facts.order {
        0 if interval.contains(order) => "That fits the short memory of the model.",
        _ if interval.contains(order) => "That fits the model's differences.",
        0 if best.d() < 0.0 => {
            "That is below 0: long swings are rarer than in the model, as in a series that is itself a difference."
        }
        0 => {
            "That points to long memory: shocks fade, but more slowly than in the model, whose distant intervals may be too narrow."
        }
        _ if best.d() < order => {
            "That is less than the model's whole number of differences, the nearest that ARIMA has: part of each shock may fade in the very long run."
        }
        _ => {
            "That is more than the model's differences: the growth of the series is itself persistent, so distant intervals may be too narrow."
        }
    };
    section.say(format!("As a fraction, the order of integration is d = {:.2}, with the 95% interval {interval:.2}. {reading}", best.d()));
    if narrow.is_some() {
        section.say("That is from the narrower band of frequencies below. The wider one is more precise, but takes in short-run dynamics.");
    }
    section.table(estimates("memory", [Some(&wide), narrow.as_ref()].into_iter().flatten()));
    section.warn(best.warnings());
    by_scale(section, study, &facts.stationary(y))
}

/// The evidence from the stationary form `y` of the series.
fn by_scale(section: &mut Section, study: &Study, y: &[f64]) -> Result<()> {
    let name = stationary_name(study)?;
    let (wavelet, tests) = (WaveletLikelihood::new().fit(y)?, ShortMemoryTests::new().test(y)?);
    let rejections = tests.iter().filter(|(_, test)| test.rejects(0.05)).count();
    section.say(format!(
        "The rest is about the {name}, for which short memory is d = 0. The wavelet estimate uses every \
         scale, so it takes short-run dynamics for memory. Short memory is rejected at 5% by {rejections} of {} tests.",
        tests.iter().count()
    ));
    section.table(estimates("wavelet_memory", [&wavelet]));
    let rows = tests.iter().map(|(kind, test)| {
        vec![
            kind.to_string().into(),
            Cell::fixed(test.statistic(), 3),
            Cell::p_value(test.p_value()),
        ]
    });
    section.table(Table::new("short_memory_tests", &["test", "statistic", "p-value"], rows));
    section.warn(tests.warnings());
    let transform = Modwt::new().levels(y.len().ilog2().min(12) as usize - 4).transform(y)?;
    section.draw(
        plot::wavelet_variance(&transform.variance()?)
            .title(format!("Wavelet variance of the {name}")),
    );
    if y.len() >= 2 * ROLLING_WINDOW {
        let rolling = WaveletLikelihood::new().rolling(y, ROLLING_WINDOW)?;
        section.draw(study.clean.dated(plot::rolling_memory(&rolling)));
    }
    Ok(())
}

fn estimates<'a>(
    key: &'static str,
    estimates: impl IntoIterator<Item = &'a MemoryEstimate>,
) -> Table {
    let row = |estimate: &MemoryEstimate| {
        vec![
            estimate.method().to_string().into(),
            estimate.band().to_string().into(),
            Cell::fixed(estimate.d(), 3),
            Cell::fixed(estimate.std_error(), 3),
        ]
    };
    Table::new(key, &["method", "band", "d", "std. error"], estimates.into_iter().map(row))
}
