//! The tests that choose the numbers of differences.

use super::ArimaOrder;
use crate::numeric::{scale::Scale, vector};
use crate::unit_root::Kpss;
use crate::{Error, NullDistribution, Result, Tail, TestResult};

/// The fewest values on which the KPSS test is run.
pub(super) const KPSS_MINIMUM: usize = 12;

/// The fewest cycles on which seasonality is tested. The moving average uses up one.
pub(super) const SEASONAL_MINIMUM: usize = 3;

/// The share of variance above which a seasonal pattern is differenced, as in R's forecast package.
const STRONG: f64 = 0.64;

/// A seasonal value is a weighted mean over the cycles that are fewer than this many away.
const REACH: usize = 6;

/// The series between its first and last observed values, with gaps bridged by straight lines.
pub(super) fn bridged(y: &[f64]) -> Vec<f64> {
    let mut filled: Vec<f64> = Vec::with_capacity(y.len());
    let mut previous: Option<(usize, f64)> = None;
    for (t, &value) in y.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
        if let Some((since, from)) = previous {
            let slope = (value - from) / (t - since) as f64;
            filled.extend((1..t - since).map(|step| from + slope * step as f64));
        }
        filled.push(value);
        previous = Some((t, value));
    }
    filled
}

/// The KPSS test of the series after these differences, on ⌊3√n/13⌋ lags as in R's forecast package.
/// `None` if they leave a constant.
pub(super) fn stationarity(y: &[f64], order: &ArimaOrder) -> Result<Option<TestResult>> {
    let w = order.difference(y.to_vec());
    match Kpss::new().lags((3.0 * (w.len() as f64).sqrt() / 13.0) as usize).test(&w) {
        Ok(test) => Ok(Some(test.with_choice("Differences", order.differences))),
        Err(Error::Degenerate { .. }) => Ok(None),
        Err(error) => Err(error),
    }
}

/// Whether a series of at least three cycles needs a seasonal difference, and the test behind that.
///
/// The deviations from a centred moving average are tested for equal means in all seasons, by the F
/// test for stable seasonality of X-11 (Shiskin, Young and Musgrave 1967). A long series rejects
/// that for the faintest pattern, so a slowly changing pattern must also explain a large share of
/// their variance, which is the strength of Wang, Smith and Hyndman (2006).
pub(super) fn seasonality(y: &[f64], period: usize) -> Result<(bool, Option<TestResult>)> {
    let (scale, half) = (Scale::of(y), period / 2);
    let centred = scale.centre(y);
    let deviation = |window: &[f64]| {
        let ends = if period.is_multiple_of(2) { 0.5 * (window[0] + window[period]) } else { 0.0 };
        window[half] - (vector::sum(window) - ends) / period as f64
    };
    let deviations: Vec<f64> = centred.windows(2 * half + 1).map(deviation).collect();
    let (n, spread) = (deviations.len(), Scale::of(&deviations).std_dev);
    if scale.is_rounding(spread) {
        return Ok((false, None));
    }

    let weights: [f64; REACH] =
        std::array::from_fn(|j| (1.0 - (j as f64 / REACH as f64).powi(3)).powi(3));
    let (mut within, mut remainder) = (0.0, 0.0);
    for season in 0..period {
        let values: Vec<f64> = deviations[season..].iter().step_by(period).copied().collect();
        within += vector::sum_squares_about(&values, vector::mean(&values));
        for (i, value) in values.iter().enumerate() {
            let (mut sum, mut total) = (0.0, 0.0);
            for j in i.saturating_sub(REACH - 1)..values.len().min(i + REACH) {
                sum += weights[i.abs_diff(j)] * values[j];
                total += weights[i.abs_diff(j)];
            }
            remainder += (value - sum / total).powi(2);
        }
    }
    let total = n as f64 * spread * spread;
    let (numerator, denominator) = ((period - 1) as f64, (n - period) as f64);
    let ratio = (total - within).max(0.0) / within.max(f64::EPSILON * total);
    let statistic = ratio * denominator / numerator;
    let strength = 1.0 - remainder / total;
    let null = NullDistribution::F { numerator, denominator };
    let test = TestResult::new(
        "F test for seasonality",
        "no seasonal pattern",
        statistic,
        null,
        Tail::Upper,
    )?
    .with_nobs(n)
    .with_choice("Seasonal strength", format_args!("{strength:.2}"));
    Ok((test.rejects(0.01) && strength > STRONG, Some(test)))
}
