//! What a series says about its regimes, when the parameters are known.

use std::fmt;

use nalgebra::DMatrix;

use super::decode::{Decoded, decode};
use super::forecast::{Component, forecast};
use super::{Form, MarkovProcess};
use crate::inference::{Summary, summary::number};
use crate::numeric::check;
use crate::{Forecast, Result, Variables};

/// The likelihood of a series under a [`MarkovProcess`], its regimes, and its forecasts.
///
/// Hamilton's (1989) filter weighs each regime by the density of the observation *given its lags*.
/// Kim's (1994) smoother runs on the whole histories of the mean-adjusted form, so it is exact.
/// The filter works with logarithms, and no outlier or zero probability upsets it.
///
/// With p lags the first p observations are taken as given. Every series and matrix here then has
/// n − p rows, and row 0 belongs to the observation at index p. The time and memory are O(nKk),
/// where K is k, or kᵖ⁺¹ in the mean-adjusted form.
///
/// ```
/// use lagwise::markov::{MarkovChain, MarkovProcess};
///
/// let chain = MarkovChain::new(&[[0.9, 0.1], [0.1, 0.9]])?;
/// let filter = MarkovProcess::new(chain, &[0.0, 3.0])?.filter(&[0.2, 1.9, -0.4, 3.1, 2.7])?;
/// assert_eq!(filter.most_likely_path(), [0, 0, 0, 1, 1]);
/// // Hindsight makes the second value look more like noise.
/// assert!(filter.smoothed()[(1, 1)] < filter.filtered()[(1, 1)]);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct MarkovFilter {
    process: MarkovProcess,
    #[cfg_attr(feature = "serde", serde(flatten))]
    decoded: Decoded,
    residuals: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    y: Vec<f64>,
    /// The level plus x′β, for each observation and regime.
    #[cfg_attr(feature = "serde", serde(skip))]
    offsets: Vec<f64>,
}

impl MarkovFilter {
    pub(super) fn new(process: MarkovProcess, y: Vec<f64>, offsets: Vec<f64>) -> Result<Self> {
        let decoded = decode(&process, &y, &offsets)?;
        let residuals =
            y[process.lags()..].iter().zip(&decoded.fitted).map(|(y, fitted)| y - fitted).collect();
        Ok(Self { process, decoded, residuals, y, offsets })
    }

    /// The process that the series was run through.
    pub fn process(&self) -> &MarkovProcess {
        &self.process
    }

    /// Σₜ ln f(yₜ | the past), with the 2π.
    pub fn log_likelihood(&self) -> f64 {
        self.decoded.log_likelihood
    }

    /// The number of terms in the likelihood, n − p.
    pub fn nobs(&self) -> usize {
        self.residuals.len()
    }

    /// P(sₜ = j | the data before t): one row a period, one column a regime.
    pub fn predicted(&self) -> &DMatrix<f64> {
        &self.decoded.predicted
    }

    /// P(sₜ = j | the data up to and including t).
    pub fn filtered(&self) -> &DMatrix<f64> {
        &self.decoded.filtered
    }

    /// P(sₜ = j | all the data).
    pub fn smoothed(&self) -> &DMatrix<f64> {
        &self.decoded.smoothed
    }

    /// The most probable sequence of regimes as a whole (Viterbi 1967). It can differ from the
    /// sequence of each period's most probable regime, which may even be impossible.
    pub fn most_likely_path(&self) -> &[usize] {
        &self.decoded.most_likely_path
    }

    /// The one-step predictions E(yₜ | the data before t).
    pub fn fitted(&self) -> &[f64] {
        &self.decoded.fitted
    }

    /// The errors of the one-step predictions.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The probability of each regime at steps 1 … `horizon` after the sample, one row a step.
    ///
    /// # Errors
    /// If `horizon` is not from 1 to 100,000.
    pub fn regime_forecast(&self, horizon: usize) -> Result<DMatrix<f64>> {
        let now: Vec<f64> = self.filtered().row(self.nobs() - 1).iter().copied().collect();
        self.process.chain().forecast(&now, horizon)
    }

    /// The distribution of the series at steps 1 … `horizon`, in O(horizon · k²p²).
    ///
    /// The means and standard errors are exact. Intervals come from a mixture of normals, one for
    /// each pair of successive regimes, so they can be far from symmetric. That mixture is exact
    /// without lags and at step 1. Otherwise it stands for one over whole paths of regimes, and
    /// each component has the exact mean and variance of the paths that it covers.
    ///
    /// # Errors
    /// If `horizon` is not from 1 to 100,000, the process has regressors, or the forecast overflows.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        self.project(horizon, None)
    }

    /// As [`forecast`](Self::forecast), with one row of future regressors for each step.
    ///
    /// # Errors
    /// Also if the regressors are not finite, or are not the model's.
    pub fn forecast_with(
        &self,
        horizon: usize,
        regressors: impl Into<Variables>,
    ) -> Result<Forecast> {
        self.project(horizon, Some(&regressors.into()))
    }

    fn project(&self, horizon: usize, regressors: Option<&Variables>) -> Result<Forecast> {
        check::horizon(horizon)?;
        let future = self.process.offsets("the future regressors", horizon, regressors)?;
        let (tuples, last) = (self.process.tuples()?, self.y.len() - 1);
        let now = self.decoded.last.iter().enumerate().map(|(tuple, &weight)| {
            let history = tuples.history(tuple);
            let recent = (0..self.process.lags()).map(|lag| match self.process.form() {
                Form::Intercept => self.y[last - lag],
                Form::MeanAdjusted => {
                    self.y[last - lag] - self.offsets[(last - lag) * tuples.regimes + history[lag]]
                }
            });
            Component::known(history[0], weight, recent.collect())
        });
        forecast(&self.process, now.collect(), &future)
    }

    /// Takes in further observations. Since they revise every smoothed probability, this costs as
    /// much as filtering the whole series. On an error nothing changes.
    ///
    /// # Errors
    /// If a value is not finite, or the process has regressors.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.extend(new, None)
    }

    /// As [`append`](Self::append), with the regressors of the new observations.
    ///
    /// # Errors
    /// If a value is not finite, or the regressors are not the model's, with a row for each value.
    pub fn append_with(&mut self, new: &[f64], regressors: impl Into<Variables>) -> Result<()> {
        self.extend(new, Some(&regressors.into()))
    }

    fn extend(&mut self, new: &[f64], regressors: Option<&Variables>) -> Result<()> {
        check::finite("the new observations", new)?;
        let offsets = self.process.offsets("the new regressors", new.len(), regressors)?;
        *self = Self::new(
            self.process.clone(),
            [&self.y, new].concat(),
            [&self.offsets[..], &offsets].concat(),
        )?;
        Ok(())
    }
}

impl fmt::Display for MarkovFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |regime: usize| {
            let (count, now) =
                (self.smoothed().column(regime).sum(), self.filtered()[(self.nobs() - 1, regime)]);
            vec![format!("regime {regime}"), format!("{count:.1}"), number(now)]
        };
        Summary::new(self.process.title())
            .table(&["", "observations", "probability now"], (0..self.smoothed().ncols()).map(row))
            .field("Observations", self.nobs())
            .field("Log-likelihood", format!("{:.3}", self.log_likelihood()))
            .fmt(f)
    }
}
