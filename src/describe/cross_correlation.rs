use std::fmt;

use super::correlogram;
use crate::Result;
use crate::numeric::{check, fft, scale::Scale};

/// The correlations of two series at leads and lags. See [`cross_correlation`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CrossCorrelation {
    values: Vec<f64>,
    nobs: usize,
}

/// The correlations of xₜ₊ₖ with yₜ for k = −`max_lag` … `max_lag`, as R's `ccf(x, y)`.
///
/// A peak at a positive k means that `y` leads `x` by k periods. Both series are centred on their
/// overall means, and the divisor is n at every lag. The cost is O(n log n).
///
/// # Errors
/// If the series differ in length, or either is not finite, constant, or not longer than `max_lag`.
///
/// ```
/// let leader = [0.0, 1.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.0];
/// let follower = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, -1.0, 0.0];
/// let correlation = lagwise::describe::cross_correlation(&follower, &leader, 3)?;
/// assert!(correlation.at(2).unwrap() > 0.99);
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn cross_correlation(x: &[f64], y: &[f64], max_lag: usize) -> Result<CrossCorrelation> {
    let n = x.len();
    check::same_len("the length of the second series", n, y.len())?;
    check::min_len("each series", n, max_lag.saturating_add(1))?;
    let standardize = |what: &str, values: &[f64]| {
        check::finite(what, values)?;
        Scale::varying(what, values).map(|scale| scale.standardize(values))
    };
    let (x, mut y) = (standardize("the first series", x)?, standardize("the second series", y)?);
    y.reverse();
    let sums = fft::convolve(&x, &y, n + max_lag);
    let values = sums[n - 1 - max_lag..].iter().map(|sum| sum / n as f64).collect();
    Ok(CrossCorrelation { values, nobs: n })
}

impl CrossCorrelation {
    /// The correlations from the most negative lag to the most positive.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The largest lag in each direction.
    pub fn max_lag(&self) -> usize {
        self.values.len() / 2
    }

    /// The correlation of xₜ₊ₖ with yₜ, if that lag was computed.
    pub fn at(&self, lag: isize) -> Option<f64> {
        self.values.get(self.max_lag().checked_add_signed(lag)?).copied()
    }

    /// The half-width z/√n of the band for independent series, of which one is white noise.
    ///
    /// # Errors
    /// If `level` is not strictly between 0 and 1.
    pub fn white_noise_band(&self, level: f64) -> Result<f64> {
        correlogram::white_noise_band(self.nobs, level)
    }
}

impl fmt::Display for CrossCorrelation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lags = -(self.max_lag() as isize)..;
        correlogram::table("Cross-correlations", self.nobs, lags.zip(self.values.iter().copied()))
            .fmt(f)
    }
}
