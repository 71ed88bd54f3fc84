use crate::model::{Residuals, observed_residuals};
use crate::numeric::{check, lag_regression::LagRegression, scale::Scale};
use crate::stored::Version;
use crate::{Error, Result, TestResult};

/// Engle's (1982) Lagrange multiplier test that volatility does not cluster.
///
/// It regresses eₜ² on a constant and q of its own lags, and refers (n − q)R² to χ²(q).
///
/// | option | default |
/// | --- | --- |
/// | [`lags`](Self::lags) | 5, or n/5 if that is less |
/// | [`demean`](Self::demean) | true |
///
/// ```
/// use lagwise::describe::ArchLm;
///
/// let calm_then_wild: Vec<f64> =
///     (0..200).map(|t| ((t * t) as f64).sin() * if t < 100 { 1.0 } else { 5.0 }).collect();
/// assert!(ArchLm::new().test(&calm_then_wild)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct ArchLm {
    version: Version,
    lags: Option<usize>,
    demean: bool,
}

impl Default for ArchLm {
    fn default() -> Self {
        Self { version: Version, lags: None, demean: true }
    }
}

impl ArchLm {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of lags q, from 1 to 2,000.
    pub fn lags(mut self, lags: usize) -> Self {
        self.lags = Some(lags);
        self
    }

    /// Sets whether e is the series less its mean, or the series as it is.
    pub fn demean(mut self, demean: bool) -> Self {
        self.demean = demean;
        self
    }

    /// Runs the test.
    ///
    /// # Errors
    /// If the series is not finite or shorter than 2q + 2, or its squares are constant or follow
    /// their lags exactly.
    pub fn test(&self, y: &[f64]) -> Result<TestResult> {
        let lags = self.lags.unwrap_or((y.len() / 5).clamp(1, 5));
        check::count("the number of lags", lags, 1, check::MAX_LAGS)?;
        check::series(y, 2 * lags + 2)?;
        let scale = Scale::varying("the series", y)?;
        let centre = if self.demean { scale.mean } else { 0.0 };
        let unit = scale.std_dev.hypot(scale.mean - centre);
        let squares: Vec<f64> = y.iter().map(|y| ((y - centre) / unit).powi(2)).collect();
        let centred = Scale::of(&squares).centre(&squares);

        let regression = LagRegression::new(&centred, lags, &[&vec![1.0; y.len()]])?;
        let rows = regression.rows() as f64;
        if scale.is_rounding(unit * (regression.rss(lags) / rows).sqrt()) {
            return Err(Error::degenerate("the squares of the series follow their lags exactly"));
        }
        let statistic = rows * (1.0 - regression.rss(lags) / regression.rss(0));
        let result =
            TestResult::chi_squared("ARCH-LM test", "no volatility clustering", statistic, lags)?;
        Ok(result.with_nobs(regression.rows()).with_lags(lags))
    }

    /// Tests the standardized residuals of any fit. Periods without one are closed up, and the
    /// result repeats the fit's warnings.
    ///
    /// # Errors
    /// As [`test`](Self::test).
    pub fn test_residuals(&self, fit: &(impl Residuals + ?Sized)) -> Result<TestResult> {
        Ok(self.test(&observed_residuals(fit))?.with_warnings(fit.warnings().iter().cloned()))
    }
}
