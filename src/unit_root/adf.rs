use super::{DickeyFuller, mackinnon};
use crate::numeric::{check, scale::Scale};
use crate::stored::Version;
use crate::{Lags, Result, TestResult, Trend};

/// The augmented Dickey-Fuller test of a unit root (Dickey and Fuller 1979; Said and Dickey 1984).
///
/// The statistic is the t-ratio of ρ in Δyₜ = deterministic terms + ρyₜ₋₁ + Σ ζⱼΔyₜ₋ⱼ + εₜ, with k
/// lags. `.lags(0)` gives the plain Dickey-Fuller test. The p-value is asymptotic (MacKinnon 1994)
/// and the critical values are for the sample's size (MacKinnon 2010), so near the margin the two
/// can disagree.
///
/// | option | default |
/// | --- | --- |
/// | [`trend`](Self::trend) | a constant |
/// | [`lags`](Self::lags) | AIC, up to 12(n/100)^¼ or about n/5 if that is less |
///
/// A search over M lags takes O(nM + M³) time and O(n + M²) memory.
///
/// ```
/// use lagwise::{Lags, Trend, unit_root::Adf};
///
/// let growing: Vec<f64> = (0..200).map(|t| 0.1 * t as f64 + ((t * t) as f64).sin()).collect();
/// let test = Adf::new().trend(Trend::Linear).lags(Lags::bic()).test(&growing)?;
/// assert!(test.statistic() < test.critical_values().unwrap().one_percent);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Adf {
    version: Version,
    trend: Trend,
    lags: Lags,
}

impl Default for Adf {
    fn default() -> Self {
        Self { version: Version, trend: Trend::Constant, lags: Lags::aic() }
    }
}

impl Adf {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the deterministic terms.
    pub fn trend(mut self, trend: Trend) -> Self {
        self.trend = trend;
        self
    }

    /// Sets the number of lagged differences, up to 2,000, or the rule that chooses it.
    pub fn lags(mut self, lags: impl Into<Lags>) -> Self {
        self.lags = lags.into();
        self
    }

    /// Runs the test.
    ///
    /// # Errors
    /// If the series is not finite, too short for the lags, or a constant or an exact line or cycle.
    pub fn test(&self, y: &[f64]) -> Result<TestResult> {
        DickeyFuller::largest_lag(y.len(), self.trend, self.lags)?;
        check::finite("the series", y)?;
        let fit = DickeyFuller::fit(y, self.trend, self.lags, &Scale::varying("the series", y)?)?;
        let result =
            mackinnon::result("Augmented Dickey-Fuller test", fit.statistic, self.trend, fit.nobs)?;
        Ok(fit.record(result))
    }
}
