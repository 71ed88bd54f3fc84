use std::f64::consts::TAU;
use std::fmt;

use super::ArimaProcess;
use super::recursions::{Errors, Recursions};
use crate::inference::{Summary, summary::number};
use crate::model::implement;
use crate::numeric::{check, vector};
use crate::{Error, Forecast, Result, Variables, Warning};

/// A series run through an ARIMA process whose parameters are known.
///
/// [`ArimaProcess::filter`] makes one. It has the exact likelihood, the one-step prediction errors
/// and the forecasts, and takes further observations at a cost that does not grow with the sample.
/// Appending extends the likelihood and the residuals. Those of a filter that was
/// [resumed](super::ArimaState::resume) cover only what has been appended since.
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
    pub(super) regressors: Vec<String>,
    nobs: usize,
    log_likelihood: f64,
    sum_of_squares: f64,
    residuals: Vec<f64>,
    fitted: Vec<f64>,
    /// The variances of the residuals, in units of the innovation variance.
    #[cfg_attr(feature = "serde", serde(skip))]
    variances: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) recursions: Recursions,
    #[cfg_attr(feature = "serde", serde(skip))]
    warnings: Vec<Warning>,
}

impl ArimaFilter {
    /// The series is longer than what differencing and, if `is_conditional`, the AR lags use up.
    pub(super) fn new(
        process: ArimaProcess,
        is_conditional: bool,
        y: &[f64],
        regressors: Option<&Variables>,
    ) -> Result<Self> {
        let recursions = Recursions::new(&process, is_conditional)?;
        let names = regressors.map_or(Vec::new(), |x| x.names().to_vec());
        let mut filter = Self::without_history(process, names, recursions);
        filter.extend(y, regressors)?;
        Ok(filter)
    }

    pub(super) fn without_history(
        process: ArimaProcess,
        regressors: Vec<String>,
        recursions: Recursions,
    ) -> Self {
        Self {
            process,
            regressors,
            nobs: 0,
            log_likelihood: 0.0,
            sum_of_squares: 0.0,
            residuals: Vec::new(),
            fitted: Vec::new(),
            variances: Vec::new(),
            recursions,
            warnings: Vec::new(),
        }
    }

    pub(super) fn set_warnings(&mut self, warnings: &[Warning]) {
        self.warnings = warnings.to_vec();
    }

    /// The warnings of the fit that this filter comes from, if any. Its forecasts repeat them.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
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
        let pairs = self.residuals.iter().zip(&self.variances);
        pairs.map(|(error, ratio)| error / (ratio * self.process.variance).sqrt()).collect()
    }

    pub(super) fn sum_of_squares(&self) -> f64 {
        self.sum_of_squares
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
        let mut means = self.recursions.forecast_means(&self.process, horizon);
        let variances = self.recursions.forecast_variances(&self.process, horizon);
        self.process.add_regression(1.0, regressors, &mut means);
        let std_dev = self.process.variance.sqrt();
        let std_errors = variances.iter().map(|ratio| std_dev * ratio.sqrt()).collect();
        Ok(Forecast::normal(means, std_errors)?.with_warnings(&self.warnings))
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
        let process = &self.process;
        if self.recursions.is_conditional() {
            check::finite("the series", y)?;
        } else {
            check::finite_or_missing("the series", y)?;
        }
        self.check_regressors(regressors, y.len(), "the regressors")?;
        let mut disturbances = y.to_vec();
        process.add_regression(-1.0, regressors, &mut disturbances);

        let mut recursions = self.recursions.clone();
        let Errors { errors, variances, predicted } = recursions.run(process, &disturbances)?;
        let skipped = y.len() - errors.len();
        let mut fitted: Vec<f64> = y[skipped..].iter().zip(&errors).map(|(y, e)| y - e).collect();
        for (t, prediction) in predicted {
            let columns = regressors.into_iter().flat_map(Variables::columns);
            let effects = columns.zip(&process.coefficients).map(|(x, beta)| beta * x[skipped + t]);
            fitted[t] = prediction + effects.sum::<f64>();
        }
        // An error that overflowed must not pass for a missing one.
        let count = y.iter().filter(|x| !x.is_nan()).count() - skipped;
        let terms = errors.iter().zip(&variances).filter(|(error, _)| !error.is_nan());
        let (found, squares) = terms.fold((0, 0.0), |(n, sum), (e, f)| (n + 1, sum + e * e / f));
        let deviance = count as f64 * (TAU * process.variance).ln()
            + vector::sum_ln(&variances)
            + if found == count { squares / process.variance } else { f64::NAN };
        check::computed("the log-likelihood", &[deviance])?;

        self.nobs += count;
        self.log_likelihood -= 0.5 * deviance;
        self.sum_of_squares += squares;
        self.recursions = recursions;
        join(&mut self.residuals, errors);
        join(&mut self.fitted, fitted);
        join(&mut self.variances, variances);
        Ok(())
    }
}

implement!(ArimaFilter: Forecaster);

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
            .warnings(&self.warnings)
            .fmt(f)
    }
}
