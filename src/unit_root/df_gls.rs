use super::{DickeyFuller, tables};
use crate::inference::null::quantile_table;
use crate::numeric::{check, least_squares::Qr, scale::Scale, vector};
use crate::stored::Version;
use crate::{Error, Lags, Result, TestResult, Trend};

/// The DF-GLS test of a unit root (Elliott, Rothenberg and Stock 1996).
///
/// It removes the deterministic terms by GLS under the root 1 − c/n, where c is 7 with a constant
/// and 13.5 with a trend, and runs the [`Adf`](super::Adf) regression without them on what is left.
/// As Perron and Qu (2007) advise, a lag rule works on the series detrended by OLS.
///
/// The p-value and the critical values are for the sample's size, from simulated random walks.
///
/// | option | default |
/// | --- | --- |
/// | [`trend`](Self::trend) | a constant |
/// | [`lags`](Self::lags) | as for [`Adf`](super::Adf) |
///
/// ```
/// use lagwise::unit_root::DfGls;
///
/// let noise: Vec<f64> = (0..200).map(|t| ((t * t) as f64).sin()).collect();
/// assert!(DfGls::new().lags(1).test(&noise)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct DfGls {
    version: Version,
    trend: Trend,
    lags: Lags,
}

impl Default for DfGls {
    fn default() -> Self {
        Self { version: Version, trend: Trend::Constant, lags: Lags::aic() }
    }
}

impl DfGls {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the deterministic terms: a constant, or a constant and a trend.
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
    /// As [`Adf::test`](super::Adf::test); if there are fewer than 15 values; if the trend is
    /// [`Trend::None`].
    pub fn test(&self, y: &[f64]) -> Result<TestResult> {
        let (distance, table) = match self.trend {
            Trend::Constant => (7.0, &tables::DF_GLS_CONSTANT),
            Trend::Linear => (13.5, &tables::DF_GLS_TREND),
            Trend::None => {
                return Err(Error::invalid(
                    "the trend of DF-GLS",
                    self.trend,
                    "constant or linear",
                ));
            }
        };
        check::series(y, quantile_table::SIZES[0])?;
        let largest = DickeyFuller::largest_lag(y.len(), Trend::None, self.lags)?;
        let scale = Scale::varying("the series", y)?;
        let by_ols = self.trend.remove(y);
        let lags = match self.lags {
            Lags::Fixed(lags) => lags,
            rule => DickeyFuller::fit(&by_ols, Trend::None, rule, &scale)?.lags,
        };
        let by_gls = detrend(by_ols, self.trend, 1.0 - distance / y.len() as f64)?;
        let fit = DickeyFuller::fit(&by_gls, Trend::None, lags.into(), &scale)?;
        Ok(table
            .result("DF-GLS test", "a unit root", fit.statistic, y.len())?
            .with_nobs(fit.nobs)
            .with_lags(lags)
            .with_choice("Deterministic terms", self.trend)
            .with_choice("Lag rule", self.lags.describe(largest)))
    }
}

/// Removes the terms as estimated from the quasi-differences xₜ − `root` · xₜ₋₁.
fn detrend(mut y: Vec<f64>, trend: Trend, root: f64) -> Result<Vec<f64>> {
    let terms = trend.columns(y.len());
    let quasi = |x: &[f64], t: usize| if t == 0 { x[0] } else { x[t] - root * x[t - 1] };
    let design = nalgebra::DMatrix::from_fn(y.len(), terms.len(), |t, j| quasi(&terms[j], t));
    let design =
        Qr::new(design).map_err(|dependent| dependent.named(|j| trend.names()[j].into()))?;
    let mut response: Vec<f64> = (0..y.len()).map(|t| quasi(&y, t)).collect();
    for (coefficient, term) in design.regress(&mut response).iter().zip(&terms) {
        vector::axpy(-coefficient, term, &mut y);
    }
    Ok(y)
}
