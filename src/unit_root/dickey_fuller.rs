//! The regression behind every Dickey-Fuller test.

use crate::numeric::{check, lag_regression::LagRegression, scale::Scale, vector};
use crate::{Lags, Result, TestResult, Trend};

/// Δyₜ on yₜ₋₁, the deterministic terms and k lags of Δy, over t = k + 1 … n − 1.
#[derive(Debug, Clone)]
pub(crate) struct DickeyFuller {
    /// The t-ratio of yₜ₋₁.
    pub(crate) statistic: f64,
    pub(crate) lags: usize,
    pub(crate) nobs: usize,
    rule: String,
}

impl DickeyFuller {
    /// Fits a finite series. `source` is the scale of the data that `y` was derived from, which
    /// tells rounding error from variation.
    pub(crate) fn fit(y: &[f64], trend: Trend, lags: Lags, source: &Scale) -> Result<Self> {
        let largest = Self::largest_lag(y.len(), trend, lags)?;
        let level = trend.remove(y);
        let changes = vector::differences(&level);
        source.check_residuals((vector::sum_squares(&changes) / changes.len() as f64).sqrt())?;
        let terms = trend.columns(changes.len());
        let mut fixed = vec![&level[..changes.len()]];
        fixed.extend(terms.iter().map(Vec::as_slice));

        let mut regression = LagRegression::new(&changes, largest, &fixed)?;
        // The longest regression shows an exact cycle, which the criterion might pass over.
        source.check_residuals((regression.rss(largest) / regression.rows() as f64).sqrt())?;
        let chosen =
            lags.choose(largest, regression.rows(), fixed.len() + 1, |k| regression.rss(k))?;
        if chosen < largest {
            regression = LagRegression::new(&changes, chosen, &fixed)?;
        }
        let nobs = regression.rows();
        let variance = regression.rss(chosen) / (nobs - fixed.len() - chosen) as f64;
        let std_error = variance.sqrt() * regression.inverse_gram(chosen)[(0, 0)].sqrt();
        let statistic = regression.coefficients(chosen)[0] / std_error;
        Ok(Self { statistic, lags: chosen, nobs, rule: lags.describe(largest) })
    }

    /// The most lags that will be fitted to `n` values, which must leave a degree of freedom.
    ///
    /// The default is Schwert's (1989) 12(n/100)^¼, but in a short sample few enough to leave four
    /// rows for each lag: beyond that the criteria tend to pick the longest regression.
    pub(crate) fn largest_lag(n: usize, trend: Trend, lags: Lags) -> Result<usize> {
        let schwert = (12.0 * (n as f64 / 100.0).powf(0.25)) as usize;
        let largest = lags.largest(schwert.min(n.saturating_sub(trend.terms() + 3) / 5))?;
        check::min_len("the series", n, 2 * largest + trend.terms() + 3)?;
        Ok(largest)
    }

    /// Notes the sample and the lags in a test's result.
    pub(crate) fn record(&self, result: TestResult) -> TestResult {
        result.with_nobs(self.nobs).with_lags(self.lags).with_choice("Lag rule", &self.rule)
    }
}
