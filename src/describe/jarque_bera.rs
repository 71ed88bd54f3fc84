use super::moments;
use crate::model::{Residuals, observed_residuals};
use crate::numeric::check;
use crate::stored::Version;
use crate::{Result, TestResult};

/// Jarque and Bera's (1980) test that independent observations are normal.
///
/// With S the skewness and K the excess kurtosis, n(S²/6 + K²/24) is referred to χ²(2). That limit
/// is reached slowly: below about 100 observations the test rejects too seldom at 5%.
///
/// ```
/// use lagwise::describe::JarqueBera;
///
/// let skewed: Vec<f64> = (1..200).map(|i| -(i as f64 / 200.0).ln()).collect();
/// assert!(JarqueBera::new().test(&skewed)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct JarqueBera {
    version: Version,
}

impl JarqueBera {
    /// The test, which has no options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs the test.
    ///
    /// # Errors
    /// If the series is not finite, constant, or shorter than four.
    pub fn test(&self, y: &[f64]) -> Result<TestResult> {
        check::series(y, 4)?;
        let moments = moments(y)?;
        let shape = moments.skewness().powi(2) / 6.0 + moments.excess_kurtosis().powi(2) / 24.0;
        let result =
            TestResult::chi_squared("Jarque-Bera test", "normality", y.len() as f64 * shape, 2)?;
        Ok(result.with_nobs(y.len()))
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
