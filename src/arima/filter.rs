use std::f64::consts::TAU;
use std::fmt;

use super::recursions::{Errors, Recursions};
use super::{ArimaProcess, gaps, sample};
use crate::describe::LjungBox;
use crate::inference::{Summary, summary::number};
use crate::numeric::kalman::{Data, Filter, StepKind};
use crate::numeric::{check, vector};
use crate::{Error, Forecast, Result, TestResult, Variables};

/// A series run through an ARIMA process whose parameters are known.
///
/// [`ArimaProcess::filter`] makes one. It has the exact likelihood, the one-step prediction errors
/// and the forecasts, and takes further observations at a cost that does not grow with the sample.
///
/// ```
/// use lagwise::arima::ArmaProcess;
///
/// let mut filter = ArmaProcess::new(&[0.5], &[])?.with_mean(10.0)?.filter(&[9.0, 14.0])?;
/// assert_eq!(filter.forecast(2)?.mean(), [12.0, 11.0]);
/// filter.append(&[6.0])?;
/// assert_eq!(filter.residuals()[2], -6.0);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ArimaFilter {
    process: ArimaProcess,
    regressors: Vec<String>,
    nobs: usize,
    log_likelihood: f64,
    sum_of_squares: f64,
    residuals: Vec<f64>,
    fitted: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    state: State,
}

#[derive(Debug, Clone, PartialEq)]
struct State {
    engine: Engine,
    is_conditional: bool,
    /// The variances of the residuals, in units of the innovation variance.
    variances: Vec<f64>,
    /// The series less its regression, from which the Kalman filter starts at the first gap.
    disturbances: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq)]
enum Engine {
    Complete(Recursions),
    Gaps(Box<Filter>),
}

impl ArimaFilter {
    /// The series is longer than what differencing and, if `is_conditional`, the AR lags use up.
    pub(super) fn new(
        process: ArimaProcess,
        is_conditional: bool,
        y: &[f64],
        regressors: Option<&Variables>,
    ) -> Result<Self> {
        let engine = Engine::Complete(Recursions::new(&process, is_conditional)?);
        let mut filter = Self {
            process,
            regressors: regressors.map_or(Vec::new(), |x| x.names().to_vec()),
            nobs: 0,
            log_likelihood: 0.0,
            sum_of_squares: 0.0,
            residuals: Vec::new(),
            fitted: Vec::new(),
            state: State {
                engine,
                is_conditional,
                variances: Vec::new(),
                disturbances: Vec::new(),
            },
        };
        filter.extend(y, regressors)?;
        Ok(filter)
    }

    /// The process.
    pub fn process(&self) -> &ArimaProcess {
        &self.process
    }

    /// The number of terms in the likelihood: the observed values, less d + sD.
    pub fn nobs(&self) -> usize {
        self.nobs
    }

    /// The Gaussian log-density of the observed values, given the first d + sD of them.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The one-step prediction errors of all periods but the first d + sD. NaN marks a period that is
    /// missing, or that stands in for a missing one among the first d + sD.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The one-step predictions for the periods of [`residuals`](Self::residuals), missing ones
    /// included. NaN marks a period that the values before it are too few to predict.
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// Each residual over its own standard deviation, which is larger at the start and after a gap.
    /// Under the model they are independent standard normal.
    pub fn standardized_residuals(&self) -> Vec<f64> {
        let pairs = self.residuals.iter().zip(&self.state.variances);
        pairs.map(|(error, ratio)| error / (ratio * self.process.variance).sqrt()).collect()
    }

    pub(super) fn sum_of_squares(&self) -> f64 {
        self.sum_of_squares
    }

    /// Tests the standardized residuals of the observed periods.
    pub(super) fn ljung_box(&self, test: LjungBox) -> Result<TestResult> {
        let mut residuals = self.standardized_residuals();
        residuals.retain(|residual| !residual.is_nan());
        test.fitted_df(self.process.arma.len()).test(&residuals)
    }

    /// The exact mean and standard deviation of the next `horizon` values, given all observed ones.
    ///
    /// # Errors
    /// If `horizon` is 0 or above 100,000, or the model has regressors.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        self.predict(horizon, None)
    }

    /// As [`forecast`](Self::forecast), given the next `horizon` rows of the regressors.
    ///
    /// # Errors
    /// If `horizon` is 0 or above 100,000, or the regressors are not finite, have another number of
    /// rows, or are not the model's.
    pub fn forecast_with(
        &self,
        horizon: usize,
        future_regressors: impl Into<Variables>,
    ) -> Result<Forecast> {
        self.predict(horizon, Some(&future_regressors.into()))
    }

    /// Takes in further observations, where NaN is a missing one.
    ///
    /// # Errors
    /// If a value is infinite or the model has regressors. Nothing has changed then.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.extend(new, None)
    }

    /// As [`append`](Self::append), with the rows of the regressors for the new periods.
    ///
    /// # Errors
    /// If a value is infinite, or the regressors are not finite, have another number of rows, or are
    /// not the model's. Nothing has changed then.
    pub fn append_with(&mut self, new: &[f64], regressors: impl Into<Variables>) -> Result<()> {
        self.extend(new, Some(&regressors.into()))
    }

    fn predict(&self, horizon: usize, regressors: Option<&Variables>) -> Result<Forecast> {
        check::horizon(horizon)?;
        self.check_regressors(regressors, horizon, "the future regressors")?;
        let (mut means, variances) = match &self.state.engine {
            Engine::Complete(recursions) => (
                recursions.forecast_means(&self.process, horizon),
                recursions.forecast_variances(&self.process, horizon),
            ),
            Engine::Gaps(filter) => {
                let mut prediction = filter
                    .forecast(horizon, &[])
                    .ok_or_else(|| Error::numerical("the start of the series is not determined"))?;
                (prediction.means.swap_remove(0), prediction.variances)
            }
        };
        self.process.add_regression(1.0, regressors, &mut means);
        let std_dev = self.process.variance.sqrt();
        Forecast::normal(means, variances.iter().map(|ratio| std_dev * ratio.sqrt()).collect())
    }

    fn check_regressors(
        &self,
        regressors: Option<&Variables>,
        rows: usize,
        what: &str,
    ) -> Result<()> {
        match regressors {
            Some(regressors) => {
                regressors.check_continues(what, &self.regressors)?;
                check::same_len(&format!("the number of rows of {what}"), rows, regressors.nobs())
            }
            None if self.regressors.is_empty() => Ok(()),
            None => {
                let expected =
                    format!("{:?}, given by the method that ends in _with", self.regressors);
                Err(Error::invalid(&format!("the list of {what}"), "empty", expected))
            }
        }
    }

    fn extend(&mut self, y: &[f64], regressors: Option<&Variables>) -> Result<()> {
        let Self { process, state, .. } = &*self;
        if state.is_conditional {
            check::finite("the series", y)?;
        } else {
            check::finite_or_missing("the series", y)?;
        }
        self.check_regressors(regressors, y.len(), "the regressors")?;
        let mut disturbances = y.to_vec();
        process.add_regression(-1.0, regressors, &mut disturbances);

        let mut engine = state.engine.clone();
        if matches!(engine, Engine::Complete(_)) && sample::has_gaps(y) {
            let mut filter = gaps::filter(&process.order, &process.arma, process.mean, 1)?;
            if !state.disturbances.is_empty() {
                gaps::run(&mut filter, Data::series(&state.disturbances), &mut |_, _| ())?;
            }
            engine = Engine::Gaps(Box::new(filter));
        }
        let (batch, fitted, [count, squares, log_determinant]) = match &mut engine {
            Engine::Complete(recursions) => {
                let batch = recursions.run(process, &disturbances)?;
                let values = &y[y.len() - batch.errors.len()..];
                let fitted = values.iter().zip(&batch.errors).map(|(y, error)| y - error).collect();
                let sums = sums(&batch.errors, &batch.variances);
                (batch, fitted, sums)
            }
            Engine::Gaps(filter) => {
                let first = if state.disturbances.is_empty() { process.order.lost() } else { 0 };
                let (batch, mut fitted) = run_with_gaps(filter, &disturbances)?;
                process.add_regression(1.0, regressors, &mut fitted);
                let pairs = batch.errors.iter().zip(&batch.variances);
                let (errors, variances): (Vec<f64>, Vec<f64>) =
                    pairs.filter(|pair| !pair.0.is_nan()).unzip();
                let batch = Errors {
                    errors: batch.errors[first..].to_vec(),
                    variances: batch.variances[first..].to_vec(),
                };
                (batch, fitted.split_off(first), sums(&errors, &variances))
            }
        };
        let deviance =
            count * (TAU * process.variance).ln() + log_determinant + squares / process.variance;
        check::computed("the log-likelihood", &[deviance])?;

        self.nobs += count as usize;
        self.log_likelihood -= 0.5 * deviance;
        self.sum_of_squares += squares;
        self.state.engine = engine;
        join(&mut self.residuals, batch.errors);
        join(&mut self.fitted, fitted);
        join(&mut self.state.variances, batch.variances);
        join(&mut self.state.disturbances, disturbances);
        Ok(())
    }
}

/// The number of errors, Σ e²/F and Σ ln F.
fn sums(errors: &[f64], variances: &[f64]) -> [f64; 3] {
    let squares = errors.iter().zip(variances).map(|(error, variance)| error * error / variance);
    [errors.len() as f64, squares.sum(), vector::sum_ln(variances)]
}

/// The errors and the predictions of every period, with NaN where there is none.
fn run_with_gaps(filter: &mut Filter, values: &[f64]) -> Result<(Errors, Vec<f64>)> {
    let mut predictions = vec![f64::NAN; values.len()];
    let mut batch = Errors { errors: predictions.clone(), variances: vec![1.0; values.len()] };
    let start = gaps::run(filter, Data::series(values), &mut |t, step| {
        predictions[t] = step.predictions[0];
        if step.kind == StepKind::Regular {
            (batch.errors[t], batch.variances[t]) = (step.innovations[0], step.variance);
        }
    })?;
    (0..start).filter(|&t| values[t].is_nan()).for_each(|t| predictions[t] = f64::NAN);
    Ok((batch, predictions))
}

/// Appends without a copy where there is nothing yet.
fn join(earlier: &mut Vec<f64>, later: Vec<f64>) {
    if earlier.is_empty() {
        *earlier = later;
    } else {
        earlier.extend(later);
    }
}

impl fmt::Display for ArimaFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(format_args!("{} with known parameters", self.process.order))
            .field("Observations", self.nobs)
            .field("Log-likelihood", format!("{:.3}", self.log_likelihood))
            .field("Innovation variance", number(self.process.variance))
            .fmt(f)
    }
}
