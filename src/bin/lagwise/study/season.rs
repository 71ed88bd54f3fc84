//! Whether a series has a season, and its average pattern.

use lagwise::arima::AutoArima;
use lagwise::describe;
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::values::{at_place, bridged, changes, mean, median_spread, present, quantile};

/// Changes are rarely independent, so the test for a season asks for much.
const SIGNIFICANCE: f64 = 0.001;
/// The periods looked for in a series without dates.
const USUAL_PERIODS: [usize; 4] = [4, 7, 12, 24];
/// Fewer cycles than this can neither rule a season out nor make it certain.
const ENOUGH_CYCLES: usize = 4;
/// A change of this many standard deviations stands out from the rest of its cycle.
const PEAK: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Strength {
    /// There is no period, or the series has fewer than two cycles.
    Untested,
    /// None shows, but the cycles are too few to rule one out.
    Unclear,
    Absent,
    Mild,
    /// It calls for a seasonal difference.
    Strong,
}

pub struct Season {
    /// 1 if there is none.
    pub period: usize,
    pub strength: Strength,
    /// Whether the cycles are too few for a firm verdict.
    pub is_tentative: bool,
    /// The average effect of each place in the cycle, from the first value on. Empty without a season.
    pub pattern: Vec<f64>,
}

impl Season {
    pub fn of(y: &[f64], period: usize) -> Self {
        let filled = bridged(y);
        let is_tentative = present(y).len() < ENOUGH_CYCLES * period;
        let strength = if period == 1 || present(y).len() < 2 * period {
            Strength::Untested
        } else if needs_difference(&filled, period) || (is_tentative && has_peak(y, period)) {
            Strength::Strong
        } else if repeats(y, period) {
            Strength::Mild
        } else if is_tentative {
            Strength::Unclear
        } else {
            Strength::Absent
        };
        let is_present = matches!(strength, Strength::Mild | Strength::Strong);
        Self {
            period,
            strength,
            is_tentative,
            pattern: if is_present { pattern(&filled, period) } else { Vec::new() },
        }
    }

    pub fn is_present(&self) -> bool {
        !self.pattern.is_empty()
    }

    pub fn is_possible(&self) -> bool {
        self.is_present() || self.strength == Strength::Unclear
    }

    /// The series less the pattern, with its gaps bridged.
    pub fn remove(&self, y: &[f64]) -> Vec<f64> {
        let mut adjusted = y.to_vec();
        adjusted.iter_mut().zip(self.pattern.iter().cycle()).for_each(|(y, effect)| *y -= effect);
        bridged(&adjusted)
    }

    /// Puts the pattern back.
    pub fn restore(&self, adjusted: &[f64]) -> Vec<f64> {
        let mut y = adjusted.to_vec();
        y.iter_mut().zip(self.pattern.iter().cycle()).for_each(|(y, effect)| *y += effect);
        y
    }
}

/// The usual period at which the changes plainly repeat.
pub fn guess_period(y: &[f64]) -> Option<usize> {
    let steps = changes(&bridged(y), 1);
    let height = |period: usize| {
        let correlogram = describe::acf(&steps, 2 * period + 1).ok()?;
        let r = correlogram.values();
        let is_peak = |lag: usize, least: f64| r[lag] > least.max(r[lag - 1]).max(r[lag + 1]);
        let is_plain = steps.len() > 3 * period && is_peak(period, 0.3) && is_peak(2 * period, 0.3);
        // Noise lowers the correlations, but leaves the average pattern.
        (is_plain || (is_peak(period, 0.1) && repeats(y, period))).then_some((period, r[period]))
    };
    // A multiple of the true period repeats about as well, so a longer one must do clearly better.
    let better =
        |(short, low), (long, high)| if high > low + 0.1 { (long, high) } else { (short, low) };
    USUAL_PERIODS.into_iter().filter_map(height).reduce(better).map(|(period, _)| period)
}

/// Whether the changes differ by their place in the cycle, at many places or sharply at one.
pub fn repeats(y: &[f64], period: usize) -> bool {
    period > 1 && (ranks_differ(y, period) || has_peak(y, period))
}

/// Whether the change at one place stands out, in one direction, in three of the latest four cycles
/// or in both of two. Ranks hardly show that.
fn has_peak(y: &[f64], period: usize) -> bool {
    let steps = changes(&y[y.len().saturating_sub(ENOUGH_CYCLES * period + 1)..], 1);
    let centre = quantile(&steps, 0.5);
    let centred: Vec<f64> = steps.iter().map(|step| step - centre).collect();
    let limit = PEAK * median_spread(&centred);
    let stands_out = |place: usize| {
        let steps = present(&at_place(&centred, place, period));
        let count = |sign: f64| steps.iter().filter(|&step| sign * step > limit).count();
        count(1.0).max(count(-1.0)) >= steps.len().clamp(2, ENOUGH_CYCLES - 1)
    };
    limit > 0.0 && (0..period).any(stands_out)
}

/// An analysis of variance on the ranks of the changes, which outliers do not sway.
fn ranks_differ(y: &[f64], period: usize) -> bool {
    let steps = changes(y, 1);
    let mut sorted = present(&steps);
    sorted.sort_by(f64::total_cmp);
    let n = sorted.len();
    if n + 1 < 2 * period {
        return false;
    }
    let centred_rank = |step: f64| {
        let (below, up_to) =
            (sorted.partition_point(|&x| x < step), sorted.partition_point(|&x| x <= step));
        ((below + up_to) as f64 - n as f64) / 2.0
    };
    let (mut between, mut total) = (0.0, 0.0);
    for place in 0..period {
        let ranks: Vec<f64> =
            present(&at_place(&steps, place, period)).into_iter().map(centred_rank).collect();
        between += ranks.iter().sum::<f64>().powi(2) / ranks.len().max(1) as f64;
        total += ranks.iter().map(|rank| rank * rank).sum::<f64>();
    }
    let (places, rest) = ((period - 1) as f64, (n - period) as f64);
    let statistic = (between / places) / ((total - between).max(1e-12 * total) / rest);
    statistic.is_finite()
        && FisherSnedecor::new(places, rest).is_ok_and(|null| null.sf(statistic) < SIGNIFICANCE)
}

/// The verdict of the automatic ARIMA search, with nothing else left for it to choose.
fn needs_difference(y: &[f64], period: usize) -> bool {
    let bare =
        AutoArima::new().period(period).max_ar(0).max_ma(0).max_seasonal_ar(0).max_seasonal_ma(0);
    bare.fit(y).is_ok_and(|fit| fit.order().seasonal_differences() > 0)
}

/// From the mean change at each place, which a trend or a unit root does not distort.
fn pattern(y: &[f64], period: usize) -> Vec<f64> {
    let steps = changes(y, 1);
    let means: Vec<f64> = (0..period).map(|place| mean(&at_place(&steps, place, period))).collect();
    let drift = mean(&means);
    let mut effects = vec![0.0; period];
    for place in 1..period {
        effects[place] = effects[place - 1] + means[place - 1] - drift;
    }
    let centre = mean(&effects);
    effects.iter().map(|effect| effect - centre).collect()
}
