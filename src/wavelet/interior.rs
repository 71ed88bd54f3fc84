//! The interior coefficients of a series of any length, and the power law through their variances.
//!
//! Outlier removal and the wavelet estimators of d both start here.

use super::transform::{MAX_LEVELS, check_size};
use super::{Boundary, Decomposition, Filter, Transform};
use crate::numeric::simd::vectorized;
use crate::numeric::{scale::Scale, vector};
use crate::{Error, Result};

/// The coefficients that Inada (2006) asks of the last level before he trusts its variance.
pub(crate) const AMPLE_COEFFICIENTS: usize = 16;

/// The levels up to which the DWT of `nobs` observations has `coefficients` interior ones a level.
pub(crate) fn levels_with(coefficients: usize, filter: Filter, nobs: usize) -> usize {
    let enough =
        |&level: &usize| Transform::Dwt.interior(filter, level, nobs).len() >= coefficients;
    (1..=MAX_LEVELS).take_while(enough).count()
}

/// The shortest series with `coefficients` interior ones at `level`.
pub(crate) fn shortest(
    coefficients: usize,
    transform: Transform,
    filter: Filter,
    level: usize,
) -> usize {
    let spacing = transform.spacing(level);
    ((filter.width(level) - 1) / spacing + coefficients) * spacing
}

/// Checks a cut-off in standard deviations. Above 1, it cannot remove every coefficient.
pub(crate) fn check_threshold(threshold: f64) -> Result<()> {
    if threshold > 1.0 && threshold.is_finite() {
        Ok(())
    } else {
        Err(Error::invalid(
            "the outlier threshold",
            format_args!("{threshold:?}"),
            "finite and above 1",
        ))
    }
}

/// The transform of a series less its mean, of which only the interior coefficients have meaning.
///
/// For the DWT the series is padded to a length that suits the levels. No interior coefficient
/// sees the padding.
pub(crate) fn decompose(
    y: &[f64],
    scale: &Scale,
    transform: Transform,
    filter: Filter,
    levels: usize,
) -> Result<Decomposition> {
    let period = y.len().next_multiple_of(transform.spacing(levels));
    check_size(transform, levels, period)?;
    let mut centred = Vec::with_capacity(period);
    centred.extend(y.iter().map(|value| value - scale.mean));
    centred.resize(period, 0.0);
    Ok(Decomposition::new(transform, filter, levels, &centred)
        .of_first(y.len(), Boundary::Periodic))
}

/// The wavelet variance of one level, and the coefficients behind it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct LevelVariance {
    pub(crate) variance: f64,
    pub(crate) count: usize,
}

impl LevelVariance {
    /// From a level's interior coefficients, less any beyond `threshold` standard deviations.
    pub(crate) fn of(parts: &Decomposition, level: usize, threshold: Option<f64>) -> Self {
        let band = parts.interior_band(level);
        let all =
            Self { variance: vector::sum_squares(band) / band.len() as f64, count: band.len() };
        let kept = threshold.map_or(all, |threshold| all.without_outliers(band, threshold));
        Self { variance: kept.variance / parts.transform().spacing(level) as f64, ..kept }
    }

    /// Given the mean square of `band`, that of its values within `threshold` standard deviations.
    pub(crate) fn without_outliers(self, band: &[f64], threshold: f64) -> Self {
        let (sum, count) = squares_within(band, threshold * self.variance.sqrt());
        Self { variance: sum / count.max(1) as f64, count }
    }
}

vectorized! {
    /// The sum of squares, and the number, of the values that do not exceed `limit` in size.
    fn squares_within(values: &[f64], limit: f64) -> (f64, usize) {
        let add = |x: f64, _, sum: f64| sum + if x.abs() <= limit { x * x } else { 0.0 };
        (vector::reduce(values, values, add), values.iter().filter(|x| x.abs() <= limit).count())
    }
}

/// The line ln ν²ⱼ = constant + (2d − 1) ln 2ʲ⁻¹ through consecutive levels, by least squares.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PowerLaw {
    pub(crate) d: f64,
    /// Half the usual standard error of the slope, which two levels do not have.
    pub(crate) std_error: Option<f64>,
}

impl PowerLaw {
    /// There are at least two levels, each with a positive variance.
    pub(crate) fn through(levels: &[LevelVariance]) -> Self {
        let count = levels.len() as f64;
        let (mut sum, mut cross, mut squares) = (0.0, 0.0, 0.0);
        for (j, level) in levels.iter().enumerate() {
            // Adding j takes out the slope of white noise, which keeps the sums small.
            let height = (level.variance / levels[0].variance).log2() + j as f64;
            sum += height;
            cross += height * (j as f64 - 0.5 * (count - 1.0));
            squares += height * height;
        }
        let spread = count * (count * count - 1.0) / 12.0;
        let slope = cross / spread;
        let residual = (squares - sum * sum / count - slope * cross).max(0.0);
        let std_error = (count > 2.0).then(|| 0.5 * (residual / (count - 2.0) / spread).sqrt());
        Self { d: 0.5 * slope, std_error }
    }
}
