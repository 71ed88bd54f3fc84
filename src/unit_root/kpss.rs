use crate::inference::null::integrated_square::IntegratedSquare;
use crate::numeric::{check, scale::Scale, vector};
use crate::spectrum::{Bandwidth, LongRunVariance};
use crate::stored::Version;
use crate::{Error, Result, Tail, TestResult, Trend};

/// The test of stationarity of Kwiatkowski, Phillips, Schmidt and Shin (1992).
///
/// With Sₜ the partial sums of the residuals on the deterministic terms and λ² their long-run
/// variance, the statistic is Σ Sₜ²/(n²λ²). Large values speak for a unit root or long memory. The
/// p-value and the critical values come from the limit distribution itself, so they are never
/// clipped at the edge of a table. The test rejects too often when a stationary series is very
/// persistent.
///
/// | option | default |
/// | --- | --- |
/// | [`trend`](Self::trend) | a constant |
/// | [`long_run_variance`](Self::long_run_variance) | Bartlett kernel, [`Bandwidth::Hobijn`] |
///
/// ```
/// use lagwise::{Trend, unit_root::Kpss};
///
/// let growing: Vec<f64> = (0..200).map(|t| 0.1 * t as f64 + ((t * t) as f64).sin()).collect();
/// assert!(Kpss::new().test(&growing)?.rejects(0.01));
/// assert!(!Kpss::new().trend(Trend::Linear).test(&growing)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Kpss {
    version: Version,
    trend: Trend,
    long_run_variance: LongRunVariance,
}

impl Default for Kpss {
    fn default() -> Self {
        let long_run_variance = LongRunVariance::new().bandwidth(Bandwidth::Hobijn);
        Self { version: Version, trend: Trend::Constant, long_run_variance }
    }
}

impl Kpss {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what the series is stationary about: a constant, or a linear trend.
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
    /// If the series is not finite, too short for the lags, or equal to its deterministic terms; if
    /// the trend is [`Trend::None`].
    pub fn test(&self, y: &[f64]) -> Result<TestResult> {
        let (limit, null) = match self.trend {
            Trend::Constant => (IntegratedSquare::Level, "stationarity about a constant"),
            Trend::Linear => (IntegratedSquare::Trend, "stationarity about a trend"),
            Trend::None => {
                return Err(Error::invalid("the trend of KPSS", self.trend, "constant or linear"));
            }
        };
        check::series(y, self.trend.terms() + 3)?;
        let n = y.len() as f64;
        let residuals = self.trend.remove(y);
        Scale::varying("the series", y)?
            .check_residuals((vector::sum_squares(&residuals) / n).sqrt())?;
        let estimate = self.long_run_variance.of_residuals(&residuals)?;
        let (mut partial_sum, mut squares) = (0.0, 0.0);
        for residual in &residuals {
            partial_sum += residual;
            squares += partial_sum * partial_sum;
        }
        let statistic = squares / (n * n * estimate.variance());
        let result = TestResult::nonstandard(
            "KPSS test",
            null,
            statistic,
            limit.survival(statistic),
            Tail::Upper,
        )?;
        Ok(estimate.record(result.with_critical_values(limit.critical_values()).with_nobs(y.len())))
    }
}
