use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::inference::distribution;
use crate::numeric::{check, scale::Scale, vector};
use crate::spectrum::{Bandwidth, LongRunVariance};
use crate::stored::Version;
use crate::{CriticalValues, Error, Result, Tail, TestResult, Trend};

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
            Trend::Constant => (Limit::Level, "stationarity about a constant"),
            Trend::Linear => (Limit::Trend, "stationarity about a trend"),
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

/// The distribution of the integrated square of a Brownian bridge, of the first or second level.
#[derive(Debug, Clone, Copy)]
enum Limit {
    Level,
    Trend,
}

impl Limit {
    fn critical_values(self) -> CriticalValues {
        static KNOWN: [OnceLock<CriticalValues>; 2] = [OnceLock::new(), OnceLock::new()];
        let at = |size| distribution::upper_quantile(&|x| self.survival(x), size);
        *KNOWN[self as usize].get_or_init(|| CriticalValues::from_fn(at))
    }

    /// Smirnov's series for a weighted sum of χ² variables: an alternating sum of integrals of
    /// 2 exp(−xu²/2) / (πu √−D(u)), each between two neighbouring zeros of the determinant D.
    fn survival(self, x: f64) -> f64 {
        const NODES: usize = 64;
        // The lower tail is below 1e-20 here.
        if x < 0.002 {
            return 1.0;
        }
        let mut sum: f64 = 0.0;
        for k in 1..100 {
            let [from, to] = self.zeros(k);
            // With u = centre − radius · cos θ the singularities at both ends cancel.
            let integrand = |node: usize| {
                let (sin, cos) = (PI * (node as f64 + 0.5) / NODES as f64).sin_cos();
                let u = 0.5 * (from + to - (to - from) * cos);
                (to - from) * sin * (-0.5 * x * u * u).exp()
                    / (u * self.determinant(u).abs().sqrt())
            };
            let term = (0..NODES).map(integrand).sum::<f64>() / NODES as f64;
            sum += if k % 2 == 1 { term } else { -term };
            if term <= 1e-14 * sum.abs() {
                break;
            }
        }
        sum
    }

    /// The Fredholm determinant at u² (Anderson and Darling 1952; MacNeill 1978).
    fn determinant(self, u: f64) -> f64 {
        match self {
            Self::Level => u.sin() / u,
            Self::Trend => {
                let (sin, cos) = (0.5 * u).sin_cos();
                48.0 * sin * (sin - 0.5 * u * cos) / u.powi(4)
            }
        }
    }

    /// The ends of the k-th interval on which the determinant is negative.
    fn zeros(self, k: usize) -> [f64; 2] {
        let even = 2.0 * PI * k as f64;
        match self {
            Self::Level => [even - PI, even],
            // The second solves tan(u/2) = u/2; the iteration gains over a digit a step.
            Self::Trend => [even, (0..16).fold(even + PI, |u, _| even + 2.0 * (0.5 * u).atan())],
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::numeric::quadrature;

    #[test]
    fn the_limits_have_their_published_quantiles() {
        let level = Limit::Level.critical_values();
        assert_abs_diff_eq!(level.five_percent, 0.46136, epsilon = 1e-5);
        assert_abs_diff_eq!(level.one_percent, 0.74346, epsilon = 1e-5);
        assert_abs_diff_eq!(Limit::Trend.critical_values().five_percent, 0.148, epsilon = 5e-4);
        assert!(Limit::Level.survival(3.9) > 0.0 && Limit::Level.survival(3.9) < 1e-6);
    }

    #[test]
    fn the_limits_have_their_exact_means() {
        for (limit, mean) in [(Limit::Level, 1.0 / 6.0), (Limit::Trend, 1.0 / 15.0)] {
            let integral = quadrature::integrate(&mut |x| limit.survival(x), 0.0, 8.0, 1e-10);
            assert_abs_diff_eq!(integral.unwrap(), mean, epsilon = 1e-9);
        }
    }
}
