use std::f64::consts::TAU;

use super::density::{Method, Spectrum};
use crate::describe::autocovariances;
use crate::numeric::{check, fft, levinson, scale::Scale};
use crate::stored::Version;
use crate::{Error, Lags, Result};

/// The spectrum σ² / (2π |φ(e^(−iλ))|²) of an autoregression fitted by Yule-Walker (Akaike 1969).
///
/// By default AIC chooses the order, up to 10 log₁₀ n.
///
/// ```
/// use lagwise::spectrum::ArSpectrum;
///
/// let y: Vec<f64> = (0..300).map(|t| (t as f64).sin() + ((t * t) as f64).sin()).collect();
/// assert!((ArSpectrum::new().estimate(&y)?.peak_frequency() - 1.0).abs() < 0.03);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct ArSpectrum {
    version: Version,
    lags: Lags,
}

impl Default for ArSpectrum {
    fn default() -> Self {
        Self { version: Version, lags: Lags::aic() }
    }
}

impl ArSpectrum {
    /// The estimator with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the order, up to 2,000, or the rule that chooses it.
    pub fn lags(mut self, lags: impl Into<Lags>) -> Self {
        self.lags = lags.into();
        self
    }

    /// Estimates the spectrum.
    ///
    /// # Errors
    /// If the series is not finite or constant, or has fewer than two values beyond the order.
    pub fn estimate(&self, y: &[f64]) -> Result<Spectrum> {
        let n = y.len();
        let largest = self
            .lags
            .largest(((10.0 * (n as f64).log10()) as usize).min(n.saturating_sub(2) / 2))?;
        check::series(y, largest + 2)?;
        Scale::varying("the series", y)?;
        let solution = levinson::solve(&autocovariances(y, largest)?)
            .ok_or_else(|| Error::degenerate("the series is predicted exactly by its lags"))?;
        let lags = self.lags.choose(largest, n, 2, |p| solution.variances[p])?;
        let ar = levinson::from_partials(&solution.partials[..lags]);
        let filter: Vec<f64> = std::iter::once(1.0).chain(ar.iter().map(|phi| -phi)).collect();
        let level = solution.variances[lags] / TAU;
        let density: Vec<f64> =
            fft::forward(&filter, n)[1..].iter().map(|z| level / z.norm_sqr()).collect();
        check::computed("the spectrum", &density)?;
        Ok(Spectrum::new(density, n, Method::Autoregressive { lags }))
    }
}
