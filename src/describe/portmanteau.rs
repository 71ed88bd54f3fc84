use super::acf;
use crate::model::{Residuals, observed_residuals};
use crate::stored::Version;
use crate::{Error, Result, TestResult};

/// Ljung and Box's (1978) test that a series is white noise.
///
/// Q = n(n + 2) Σ rⱼ²/(n − j) over lags 1 … h is referred to χ², with h degrees of freedom less
/// the number of ARMA coefficients that were fitted to get the series as residuals.
///
/// | option | default |
/// | --- | --- |
/// | [`lags`](Self::lags) | 10, or n/5 if that is less, but 3 more than the fitted coefficients at least |
/// | [`fitted_df`](Self::fitted_df) | 0 |
///
/// ```
/// use lagwise::describe::LjungBox;
///
/// let persistent: Vec<f64> = (0..80).map(|t| (t as f64 / 5.0).cos()).collect();
/// assert!(LjungBox::new().test(&persistent)?.rejects(0.05));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct LjungBox {
    version: Version,
    lags: Option<usize>,
    fitted_df: usize,
}

impl LjungBox {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of autocorrelations h.
    pub fn lags(mut self, lags: usize) -> Self {
        self.lags = Some(lags);
        self
    }

    /// Sets the number of ARMA coefficients fitted.
    pub fn fitted_df(mut self, coefficients: usize) -> Self {
        self.fitted_df = coefficients;
        self
    }

    /// Runs the test.
    ///
    /// # Errors
    /// If the series is not finite, constant or not longer than the lags, or if the lags do not
    /// exceed the fitted coefficients.
    pub fn test(&self, y: &[f64]) -> Result<TestResult> {
        self.weighted("Ljung-Box test", y, |n, lag| n * (n + 2.0) / (n - lag))
    }

    /// Tests the standardized residuals of any fit, less the degrees of freedom that it used,
    /// unless [`fitted_df`](Self::fitted_df) sets them above 0. Periods without one are closed up, and the
    /// result repeats the fit's warnings.
    ///
    /// # Errors
    /// As [`test`](Self::test).
    pub fn test_residuals(&self, fit: &(impl Residuals + ?Sized)) -> Result<TestResult> {
        Ok(self
            .after(fit)
            .test(&observed_residuals(fit))?
            .with_warnings(fit.warnings().iter().cloned()))
    }

    fn after(&self, fit: &(impl Residuals + ?Sized)) -> Self {
        self.clone().fitted_df(if self.fitted_df > 0 { self.fitted_df } else { fit.fitted_df() })
    }

    fn weighted(&self, name: &str, y: &[f64], weight: fn(f64, f64) -> f64) -> Result<TestResult> {
        let n = y.len();
        let default = || (n / 5).min(10).max(self.fitted_df.saturating_add(3)).min(n.max(2) - 1);
        let lags = self.lags.unwrap_or_else(default);
        let correlogram = acf(y, lags)?;
        if lags <= self.fitted_df {
            let expected = format!("above the {} coefficients fitted", self.fitted_df);
            return Err(Error::invalid("the number of lags", lags, expected));
        }
        let terms = correlogram.values().iter().enumerate().skip(1);
        let statistic = terms.map(|(lag, r)| weight(n as f64, lag as f64) * r * r).sum();
        let result =
            TestResult::chi_squared(name, "no autocorrelation", statistic, lags - self.fitted_df)?;
        Ok(result.with_nobs(n).with_lags(lags))
    }
}

/// Box and Pierce's (1970) test that a series is white noise: Q = n Σ rⱼ².
///
/// It rejects too seldom in small samples, so prefer [`LjungBox`], whose options and defaults it shares.
///
/// ```
/// use lagwise::describe::BoxPierce;
///
/// let test = BoxPierce::new().lags(1).test(&[1.0, -1.0, 1.0, -1.0])?;
/// assert_eq!(test.statistic(), 4.0 * 0.75 * 0.75);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
#[must_use]
pub struct BoxPierce(LjungBox);

impl BoxPierce {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of autocorrelations.
    pub fn lags(self, lags: usize) -> Self {
        Self(self.0.lags(lags))
    }

    /// Sets the number of ARMA coefficients fitted.
    pub fn fitted_df(self, coefficients: usize) -> Self {
        Self(self.0.fitted_df(coefficients))
    }

    /// Runs the test.
    ///
    /// # Errors
    /// As [`LjungBox::test`].
    pub fn test(&self, y: &[f64]) -> Result<TestResult> {
        self.0.weighted("Box-Pierce test", y, |n, _| n)
    }

    /// Tests the standardized residuals of any fit, less the degrees of freedom that it used,
    /// unless [`fitted_df`](Self::fitted_df) sets them above 0. Periods without one are closed up, and the
    /// result repeats the fit's warnings.
    ///
    /// # Errors
    /// As [`test`](Self::test).
    pub fn test_residuals(&self, fit: &(impl Residuals + ?Sized)) -> Result<TestResult> {
        Ok(Self(self.0.after(fit))
            .test(&observed_residuals(fit))?
            .with_warnings(fit.warnings().iter().cloned()))
    }
}
