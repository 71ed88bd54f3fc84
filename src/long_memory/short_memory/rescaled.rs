//! The tests that compare the partial sums with the long-run variance.

use std::sync::LazyLock;

use super::NULL_HYPOTHESIS;
use crate::inference::distribution::upper_quantile;
use crate::inference::null::bridge::{range_survival, variance_survival};
use crate::long_memory::fractional::accumulate;
use crate::numeric::{check, scale::Scale, vector};
use crate::spectrum::{Bandwidth, LongRunEstimate, LongRunVariance};
use crate::stored::Version;
use crate::{CriticalValues, Result, Tail, TestResult, Trend};

/// The rescaled range test, as modified by Lo (1991).
///
/// With Sₖ the partial sums of the deviations from the mean and s² their long-run variance, the
/// statistic is (max S − min S)/(s√n). Its limit is the range of a Brownian bridge, from which the
/// p-value and the critical values come. The range of a sample falls short of that of its limit, so
/// the test is conservative below a few thousand observations, and an automatic bandwidth costs it
/// much of its power. It takes O(n log n) at most.
///
/// | option | default |
/// | --- | --- |
/// | [`long_run_variance`](Self::long_run_variance) | Lo's: Bartlett kernel, Andrews's bandwidth rounded down |
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, RescaledRange};
///
/// // The classical statistic takes any autocorrelation for long memory.
/// let y = ArfimaProcess::new(0.0)?.with_ar(&[0.8])?.simulate(1000, 1)?;
/// assert!(RescaledRange::classical().test(&y)?.rejects(0.01));
/// assert!(!RescaledRange::new().test(&y)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct RescaledRange {
    version: Version,
    long_run_variance: LongRunVariance,
}

impl Default for RescaledRange {
    fn default() -> Self {
        Self { version: Version, long_run_variance: LongRunVariance::new().round_down() }
    }
}

impl RescaledRange {
    /// Lo's test.
    pub fn new() -> Self {
        Self::default()
    }

    /// The statistic of Hurst (1951), which divides by the standard deviation. It is valid only
    /// against a null hypothesis of no autocorrelation at all.
    pub fn classical() -> Self {
        Self::new().lags(0)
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
    /// If the series is not finite, constant, shorter than 4, or not longer than the lags.
    pub fn test(&self, y: &[f64]) -> Result<TestResult> {
        PartialSums::new(y, &self.long_run_variance)?.range()
    }
}

/// The rescaled variance, or V/S, test (Giraitis, Kokoszka, Leipus and Teyssière 2003).
///
/// With Sₖ the partial sums of the deviations from the mean and s² their long-run variance, the
/// statistic is Σ(Sₖ − S̄)²/(n²s²): that of [`Kpss`](crate::unit_root::Kpss) with the sums centred, which
/// gains some power against long memory. The p-value and the critical values come from the limit
/// distribution (Watson 1961). It takes O(n log n) at most.
///
/// | option | default |
/// | --- | --- |
/// | [`long_run_variance`](Self::long_run_variance) | Bartlett kernel, [`Bandwidth::Hobijn`] |
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, RescaledVariance};
///
/// let y = ArfimaProcess::new(0.4)?.simulate(5000, 1)?;
/// assert!(RescaledVariance::new().lags(10).test(&y)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct RescaledVariance {
    version: Version,
    long_run_variance: LongRunVariance,
}

impl Default for RescaledVariance {
    fn default() -> Self {
        let long_run_variance = LongRunVariance::new().bandwidth(Bandwidth::Hobijn);
        Self { version: Version, long_run_variance }
    }
}

impl RescaledVariance {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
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
    /// If the series is not finite, constant, shorter than 4, or not longer than the lags.
    pub fn test(&self, y: &[f64]) -> Result<TestResult> {
        PartialSums::new(y, &self.long_run_variance)?.variance()
    }
}

/// Σ(Sₖ − S̄)²/n² for the partial sums S.
pub(crate) fn partial_sum_variance(sums: &[f64]) -> f64 {
    vector::sum_squares_about(sums, vector::mean(sums)) / (sums.len() as f64).powi(2)
}

/// What the two tests share.
pub(super) struct PartialSums {
    sums: Vec<f64>,
    estimate: LongRunEstimate,
}

impl PartialSums {
    pub(super) fn new(y: &[f64], estimator: &LongRunVariance) -> Result<Self> {
        check::series(y, 4)?;
        Scale::varying("the series", y)?;
        let mut sums = Trend::Constant.remove(y);
        let estimate = estimator.of_residuals(&sums)?;
        accumulate(&mut sums);
        Ok(Self { sums, estimate })
    }

    pub(super) fn range(&self) -> Result<TestResult> {
        static CRITICAL: LazyLock<CriticalValues> =
            LazyLock::new(|| CriticalValues::from_fn(|size| upper_quantile(&range_survival, size)));
        let widen = |(low, high): (f64, f64), &sum: &f64| (low.min(sum), high.max(sum));
        let (low, high) = self.sums.iter().fold((0.0, 0.0), widen);
        let statistic = (high - low) / (self.sums.len() as f64 * self.estimate.variance()).sqrt();
        self.result("Rescaled range test", statistic, range_survival(statistic), *CRITICAL)
    }

    pub(super) fn variance(&self) -> Result<TestResult> {
        static CRITICAL: LazyLock<CriticalValues> = LazyLock::new(|| {
            CriticalValues::from_fn(|size| upper_quantile(&variance_survival, size))
        });
        let statistic = partial_sum_variance(&self.sums) / self.estimate.variance();
        self.result("Rescaled variance test", statistic, variance_survival(statistic), *CRITICAL)
    }

    fn result(
        &self,
        name: &str,
        statistic: f64,
        p_value: f64,
        critical: CriticalValues,
    ) -> Result<TestResult> {
        let test = TestResult::nonstandard(name, NULL_HYPOTHESIS, statistic, p_value, Tail::Upper)?;
        Ok(self.estimate.record(test.with_critical_values(critical).with_nobs(self.sums.len())))
    }
}
