use std::fmt;
use std::ops::Deref;

use super::mackinnon;
use crate::inference::summary::number;
use crate::numeric::{check, scale::Scale, vector};
use crate::spectrum::{Bandwidth, LongRunVariance};
use crate::stored::Version;
use crate::{Error, Result, TestResult, Trend};

/// Phillips and Perron's (1988) test of a unit root, which corrects the Dickey-Fuller statistic
/// for autocorrelation in place of adding lags.
///
/// Regress yₜ on yₜ₋₁ and the deterministic terms over T rows. Let ρ be the coefficient, σ its
/// standard error and s that of the regression, and γ₀ and λ² the variance and the long-run variance
/// of the residuals. The statistic is Z_τ = √(γ₀/λ²)(ρ − 1)/σ − (λ² − γ₀)Tσ/(2λs), with the p-value
/// and critical values of [`Adf`](super::Adf). It rejects far too often when the differences have
/// a large negative moving-average term (Schwert 1989).
///
/// | option | default |
/// | --- | --- |
/// | [`trend`](Self::trend) | a constant |
/// | [`long_run_variance`](Self::long_run_variance) | Bartlett kernel, Newey and West's rule |
///
/// ```
/// use lagwise::unit_root::PhillipsPerron;
///
/// let noise: Vec<f64> = (0..200).map(|t| ((t * t) as f64).sin()).collect();
/// let test = PhillipsPerron::new().lags(4).test(&noise)?;
/// assert!(test.rejects(0.01) && test.z_alpha() < -100.0);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct PhillipsPerron {
    version: Version,
    trend: Trend,
    long_run_variance: LongRunVariance,
}

impl Default for PhillipsPerron {
    fn default() -> Self {
        let long_run_variance = LongRunVariance::new().bandwidth(Bandwidth::NeweyWest);
        Self { version: Version, trend: Trend::Constant, long_run_variance }
    }
}

impl PhillipsPerron {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the deterministic terms.
    pub fn trend(mut self, trend: Trend) -> Self {
        self.trend = trend;
        self
    }

    /// Uses Bartlett weights on this many lags for the long-run variance.
    pub fn lags(self, lags: usize) -> Self {
        self.long_run_variance(LongRunVariance::new().bandwidth(Bandwidth::Lags(lags)))
    }

    /// Sets the estimator of the long-run variance.
    pub fn long_run_variance(mut self, estimator: LongRunVariance) -> Self {
        self.long_run_variance = estimator;
        self
    }

    /// Runs the test.
    ///
    /// # Errors
    /// If the series is not finite, too short for the lags, or a constant or an exact line.
    pub fn test(&self, y: &[f64]) -> Result<PhillipsPerronTest> {
        check::series(y, self.trend.terms() + 3)?;
        let scale = Scale::varying("the series", y)?;
        let nobs = y.len() - 1;
        let rows = nobs as f64;
        let level = self.trend.remove(&y[..nobs]);
        let mut residuals = self.trend.remove(&vector::differences(y));
        let spread = vector::sum_squares(&level);
        if scale.is_rounding((spread / rows).sqrt()) {
            return Err(Error::degenerate("the series is an exact line"));
        }
        let excess = vector::dot(&level, &residuals) / spread;
        vector::axpy(-excess, &level, &mut residuals);
        let short_run = vector::sum_squares(&residuals) / rows;
        scale.check_residuals(short_run.sqrt())?;
        scale.check_residuals(Scale::of(&vector::differences(y)).std_dev)?;

        let estimate = self.long_run_variance.of_residuals(&residuals)?;
        let long_run = estimate.variance();
        let std_error = (short_run * rows / (nobs - self.trend.terms() - 1) as f64 / spread).sqrt();
        let z_tau = (short_run / long_run).sqrt() * excess / std_error
            - 0.5 * (long_run - short_run) * rows / (long_run.sqrt() * spread.sqrt());
        let z_alpha = rows * excess - 0.5 * (long_run - short_run) * rows * rows / spread;
        let result = mackinnon::result("Phillips-Perron test", z_tau, self.trend, nobs)?;
        let result =
            estimate.record(result).with_nobs(nobs).with_choice("Z-alpha", number(z_alpha));
        Ok(PhillipsPerronTest { result, z_alpha })
    }
}

/// The outcome of [`PhillipsPerron`]. It dereferences to the [`TestResult`] of Z_τ.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct PhillipsPerronTest {
    result: TestResult,
    z_alpha: f64,
}

impl PhillipsPerronTest {
    /// The corrected coefficient statistic Z_α = T(ρ − 1) − (λ² − γ₀)T²σ²/2s².
    pub fn z_alpha(&self) -> f64 {
        self.z_alpha
    }
}

impl Deref for PhillipsPerronTest {
    type Target = TestResult;

    fn deref(&self) -> &TestResult {
        &self.result
    }
}

impl fmt::Display for PhillipsPerronTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.result.fmt(f)
    }
}
