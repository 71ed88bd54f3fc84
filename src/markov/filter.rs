//! What a series says about its regimes, when the parameters are known.

use std::fmt;
use std::sync::OnceLock;

use nalgebra::DMatrix;

use super::chain::normalize;
use super::forecast::{Component, forecast};
use super::log_filter::{Hindsight, LogFilter, Observed};
use super::{MarkovProcess, MarkovState};
use crate::inference::{Summary, summary::number};
use crate::model::implement;
use crate::numeric::check;
use crate::{Error, Forecast, Result, Variables, Warning};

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
/// The matrices of probabilities and the most likely path are computed when one of them is first
/// asked for, and kept until the next [`append`](Self::append). Two filters are equal if they have
/// run the same data through the same process.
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
#[derive(Debug, Clone)]
pub struct MarkovFilter {
    process: MarkovProcess,
    /// It begins with the p values that serve only as lags.
    observed: Observed,
    /// The log-probability of each tuple before the first row, and after the last.
    first_logs: Vec<f64>,
    logs: Vec<f64>,
    log_likelihood: f64,
    fitted: Vec<f64>,
    residuals: Vec<f64>,
    standardized_residuals: Vec<f64>,
    hindsight: OnceLock<Hindsight>,
    pub(super) warnings: Vec<Warning>,
}

impl MarkovFilter {
    /// A filter with no rows yet.
    pub(super) fn new(state: MarkovState) -> Self {
        Self {
            process: state.process,
            observed: state.recent,
            first_logs: state.log_probabilities.clone(),
            logs: state.log_probabilities,
            log_likelihood: 0.0,
            fitted: Vec::new(),
            residuals: Vec::new(),
            standardized_residuals: Vec::new(),
            hindsight: OnceLock::new(),
            warnings: state.warnings,
        }
    }

    /// Filters finite `values`, which have these `offsets`. On an error nothing changes.
    pub(super) fn advance(&mut self, values: &[f64], offsets: &[f64]) -> Result<()> {
        let (k, first) = (self.process.levels().len(), self.observed.values.len());
        check::elements(
            "the number of observations times moves between filter states",
            &[self.nobs() + values.len(), self.logs.len(), k],
        )?;
        self.observed.values.extend_from_slice(values);
        self.observed.offsets.extend_from_slice(offsets);
        let mut filter = LogFilter::new(&self.process, &self.logs);
        let mut log_likelihood = self.log_likelihood;
        let mut predictions = Vec::with_capacity(values.len());
        for t in first..first + values.len() {
            let prediction = filter.step(&self.observed, t);
            log_likelihood += prediction.log_density;
            if !(log_likelihood.is_finite() && prediction.mean.is_finite()) {
                self.observed.values.truncate(first);
                self.observed.offsets.truncate(first * k);
                let reason = format!("the density of observation {t} is zero in every regime");
                return Err(Error::numerical(reason));
            }
            predictions.push(prediction);
        }
        (self.logs, self.log_likelihood) = (filter.logs, log_likelihood);
        for (value, prediction) in values.iter().zip(predictions) {
            self.fitted.push(prediction.mean);
            self.residuals.push(value - prediction.mean);
            self.standardized_residuals.push((value - prediction.mean) / prediction.std_dev);
        }
        self.hindsight.take();
        Ok(())
    }

    fn hindsight(&self) -> &Hindsight {
        let look_back =
            || LogFilter::new(&self.process, &self.first_logs).hindsight(&self.observed);
        self.hindsight.get_or_init(look_back)
    }

    /// The process that the series was run through.
    pub fn process(&self) -> &MarkovProcess {
        &self.process
    }

    /// Σₜ ln f(yₜ | the past), with the 2π. It includes appended observations.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of terms in the likelihood, n − p. It includes appended observations.
    pub fn nobs(&self) -> usize {
        self.residuals.len()
    }

    /// P(sₜ = j | the data before t): one row a period, one column a regime.
    pub fn predicted(&self) -> &DMatrix<f64> {
        &self.hindsight().predicted
    }

    /// P(sₜ = j | the data up to and including t).
    pub fn filtered(&self) -> &DMatrix<f64> {
        &self.hindsight().filtered
    }

    /// The probability of each regime at the latest observation: the last row of
    /// [`filtered`](Self::filtered), in a time that does not grow with the series.
    pub fn current_probabilities(&self) -> Vec<f64> {
        let histories = self.process.histories();
        let mut now = vec![0.0; histories.regimes];
        for (tuple, log) in self.logs.iter().enumerate() {
            now[histories.regime(tuple)] += log.exp();
        }
        normalize(&mut now);
        now
    }

    /// P(sₜ = j | all the data).
    pub fn smoothed(&self) -> &DMatrix<f64> {
        &self.hindsight().smoothed
    }

    /// The most probable sequence of regimes as a whole (Viterbi 1967). It can differ from the
    /// sequence of each period's most probable regime, which may even be impossible.
    pub fn most_likely_path(&self) -> &[usize] {
        &self.hindsight().most_likely_path
    }

    /// The one-step predictions E(yₜ | the data before t).
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// The errors of the one-step predictions.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// Each residual over the standard deviation of its one-step prediction, which allows for not
    /// knowing the regime. They have unit variance and no autocorrelation, but are not normal.
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.standardized_residuals.clone()
    }

    /// The warnings of the fit that the filter comes from, if any. Forecasts repeat them.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// All that is needed to go on from the latest observation. See [`MarkovState`].
    pub fn state(&self) -> MarkovState {
        let Observed { values, offsets } = &self.observed;
        let recent = Observed {
            values: values[self.nobs()..].to_vec(),
            offsets: offsets[self.nobs() * self.process.levels().len()..].to_vec(),
        };
        let (process, warnings) = (self.process.clone(), self.warnings.clone());
        MarkovState { process, recent, log_probabilities: self.logs.clone(), warnings }
    }

    /// The probability of each regime at steps 1 … `horizon` after the sample, one row a step.
    ///
    /// # Errors
    /// If `horizon` is not from 1 to 100,000.
    pub fn regime_forecast(&self, horizon: usize) -> Result<DMatrix<f64>> {
        self.process.chain().forecast(&self.current_probabilities(), horizon)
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
        let (process, histories) = (&self.process, self.process.histories());
        let now = self.logs.iter().enumerate().map(|(tuple, log)| {
            let history = histories.history(tuple);
            let recent = (0..process.lags()).map(|lag| {
                let t = self.observed.values.len() - 1 - lag;
                self.observed.lagged(process, t, history[process.form().depth(lag)])
            });
            Component::known(history[0], log.exp(), recent.collect())
        });
        Ok(forecast(process, now.collect(), &future)?.with_warnings(&self.warnings))
    }

    /// Takes in further observations, in time proportional to their number. On an error nothing
    /// changes.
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
        self.advance(new, &offsets)
    }
}

implement!(MarkovFilter: Forecaster);

impl PartialEq for MarkovFilter {
    fn eq(&self, other: &Self) -> bool {
        (&self.process, &self.first_logs, &self.observed)
            == (&other.process, &other.first_logs, &other.observed)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for MarkovFilter {
    fn serialize<S: serde::Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;

        let mut fields = to.serialize_struct("MarkovFilter", 8)?;
        fields.serialize_field("process", &self.process)?;
        fields.serialize_field("log_likelihood", &self.log_likelihood)?;
        fields.serialize_field("predicted", self.predicted())?;
        fields.serialize_field("filtered", self.filtered())?;
        fields.serialize_field("smoothed", self.smoothed())?;
        fields.serialize_field("most_likely_path", self.most_likely_path())?;
        fields.serialize_field("fitted", &self.fitted)?;
        fields.serialize_field("residuals", &self.residuals)?;
        fields.end()
    }
}

impl fmt::Display for MarkovFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.current_probabilities().into_iter().enumerate().map(|(regime, now)| {
            let count = self.smoothed().column(regime).sum();
            vec![format!("regime {regime}"), format!("{count:.1}"), number(now)]
        });
        Summary::new(self.process.title())
            .table(&["", "observations", "probability now"], rows)
            .field("Observations", self.nobs())
            .field("Log-likelihood", format!("{:.3}", self.log_likelihood))
            .warnings(&self.warnings)
            .fmt(f)
    }
}
