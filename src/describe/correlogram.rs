use std::fmt;

use crate::inference::{Summary, distribution};
use crate::numeric::{check, fft, levinson, scale::Scale};
use crate::{Error, Result};

/// The recursion is quadratic in the number of lags.
const MAX_PARTIAL_LAGS: usize = 50_000;

/// Autocorrelations or partial autocorrelations at lags 0, 1, 2 …. See [`acf`] and [`pacf`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Correlogram {
    values: Vec<f64>,
    nobs: usize,
    partial: bool,
}

/// The sample autocovariances cⱼ = Σ (yₜ − ȳ)(yₜ₋ⱼ − ȳ) / n at lags 0 … `max_lag`.
///
/// The divisor is n at every lag, which keeps the sequence positive definite. The cost is
/// O(n · `max_lag`) for few lags and O(n log n) for many.
///
/// # Errors
/// If the series is not finite, or not longer than `max_lag`.
///
/// ```
/// assert_eq!(lagwise::describe::autocovariances(&[1.0, -1.0, 1.0, -1.0], 1)?, [1.0, -0.75]);
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn autocovariances(y: &[f64], max_lag: usize) -> Result<Vec<f64>> {
    check::series(y, max_lag.saturating_add(1))?;
    let products = fft::lagged_products(&Scale::of(y).centre(y), max_lag);
    Ok(products.iter().map(|sum| sum / y.len() as f64).collect())
}

/// The sample autocorrelations rⱼ = cⱼ / c₀ at lags 0 … `max_lag`. See [`autocovariances`].
///
/// # Errors
/// If the series is not finite, constant, or not longer than `max_lag`.
///
/// ```
/// let correlogram = lagwise::describe::acf(&[1.0, -1.0, 1.0, -1.0], 1)?;
/// assert_eq!(correlogram.values(), [1.0, -0.75]);
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn acf(y: &[f64], max_lag: usize) -> Result<Correlogram> {
    let covariances = autocovariances(y, max_lag)?;
    Scale::varying("the series", y)?;
    let values = covariances.iter().map(|c| c / covariances[0]).collect();
    Ok(Correlogram { values, nobs: y.len(), partial: false })
}

/// The sample partial autocorrelations at lags 0 … `max_lag`, of which the first is 1.
///
/// That at lag k is the last coefficient of the Yule-Walker equations of order k, found by the
/// Levinson-Durbin recursion in O(`max_lag`²).
///
/// # Errors
/// As [`acf`], and if `max_lag` exceeds 50,000.
///
/// ```
/// use lagwise::describe::{acf, pacf};
///
/// let y = [0.3, 1.2, 1.9, 1.1, -0.4, -1.5, -0.9, 0.2];
/// assert_eq!(pacf(&y, 3)?.values()[1], acf(&y, 3)?.values()[1]);
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn pacf(y: &[f64], max_lag: usize) -> Result<Correlogram> {
    check::series(y, max_lag.saturating_add(1))?;
    check::at_most("the largest lag", max_lag, MAX_PARTIAL_LAGS)?;
    let solution = levinson::solve(&acf(y, max_lag)?.values)
        .ok_or_else(|| Error::degenerate("the series is predicted exactly by its lags"))?;
    let values = std::iter::once(1.0).chain(solution.partials).collect();
    Ok(Correlogram { values, nobs: y.len(), partial: true })
}

impl Correlogram {
    /// The correlations, indexed by lag.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The length of the series.
    pub fn nobs(&self) -> usize {
        self.nobs
    }

    /// Whether these are partial autocorrelations.
    pub fn is_partial(&self) -> bool {
        self.partial
    }

    /// The half-width z/√n of the band that holds a correlation of white noise with probability `level`.
    ///
    /// # Errors
    /// If `level` is not strictly between 0 and 1.
    pub fn white_noise_band(&self, level: f64) -> Result<f64> {
        white_noise_band(self.nobs, level)
    }

    /// For each lag k, the half-width of the band if the true correlations end before k.
    ///
    /// For autocorrelations that is Bartlett's (1946) z √((1 + 2 Σ rⱼ²)/n) over 0 < j < k, which
    /// helps to choose a moving-average order. For partial ones it is z/√n. Lag 0 has no width.
    ///
    /// # Errors
    /// If `level` is not strictly between 0 and 1.
    pub fn cutoff_band(&self, level: f64) -> Result<Vec<f64>> {
        let base = self.white_noise_band(level)?;
        let mut band = vec![0.0];
        let mut inflation: f64 = 1.0;
        for r in &self.values[1..] {
            band.push(base * inflation.sqrt());
            if !self.partial {
                inflation += 2.0 * r * r;
            }
        }
        Ok(band)
    }
}

pub(super) fn white_noise_band(nobs: usize, level: f64) -> Result<f64> {
    check::level(level)?;
    Ok(distribution::normal_critical(level) / (nobs as f64).sqrt())
}

/// A table of correlations by lag that marks those outside the 95% band.
pub(super) fn table(
    title: &str,
    nobs: usize,
    values: impl Iterator<Item = (isize, f64)>,
) -> Summary {
    let band = distribution::normal_critical(0.95) / (nobs as f64).sqrt();
    let row = |(lag, r): (isize, f64)| {
        vec![lag.to_string(), format!("{r:.4}"), if r.abs() > band { "*" } else { "" }.into()]
    };
    Summary::new(title)
        .table(&["lag", "correlation", ""], values.map(row))
        .line(format!("* outside ±{band:.4}, the 95% band of white noise"))
}

impl fmt::Display for Correlogram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = if self.partial { "Partial autocorrelations" } else { "Autocorrelations" };
        table(title, self.nobs, (1..).zip(self.values[1..].iter().copied())).fmt(f)
    }
}
