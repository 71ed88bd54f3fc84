use std::fmt;

use super::filter::ArfimaFilter;
use super::process::ArfimaProcess;
use super::specification::{ArfimaEstimator, ArfimaMean};
use crate::inference::{Summary, summary::number};
use crate::numeric::{check, vector};
use crate::{Criteria, Estimates, Forecast, Result, Variables, Warning};

/// A fitted [`Arfima`](super::Arfima) model.
///
/// ```
/// use lagwise::long_memory::{Arfima, ArfimaProcess};
///
/// let x: Vec<f64> = (0..503).map(|t| f64::from(t % 5 == 0)).collect();
/// let errors = ArfimaProcess::new(0.3)?.simulate(500, 1)?;
/// let y: Vec<f64> = errors.iter().zip(&x).map(|(e, x)| e + 2.0 * x).collect();
/// let fit = Arfima::new(0, 0).regressors(&x[..500]).fit(&y)?;
/// assert!(fit.estimates().named("x1")?.interval(0.99)?.contains(2.0));
/// let forecast = fit.forecast_with(3, &x[500..])?;
/// assert!(forecast.mean()[0] > forecast.mean()[1] + 1.0);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ArfimaFit {
    pub(super) estimator: ArfimaEstimator,
    pub(super) mean_method: Option<ArfimaMean>,
    pub(super) estimates: Estimates,
    pub(super) warnings: Vec<Warning>,
    pub(super) fitted: Vec<f64>,
    /// Of the series less the effect of the regressors.
    pub(super) filter: ArfimaFilter,
    pub(super) regressor_names: Vec<String>,
    pub(super) coefficients: Vec<f64>,
}

impl ArfimaFit {
    /// `d`, `ar1` …, `ma1` …, then `mean` (with regressors, `intercept`) and the regressors.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The fitted process of the series less the effect of the regressors.
    pub fn process(&self) -> &ArfimaProcess {
        self.filter.process()
    }

    /// The memory parameter.
    pub fn d(&self) -> f64 {
        self.process().d()
    }

    /// φ₁ … φₚ.
    pub fn ar(&self) -> &[f64] {
        self.process().ar()
    }

    /// θ₁ … θq.
    pub fn ma(&self) -> &[f64] {
        self.process().ma()
    }

    /// μ: the mean of the series less the effect of the regressors.
    pub fn mean(&self) -> f64 {
        self.process().mean()
    }

    /// β: the coefficients of the regressors.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The variance of the innovations, with divisor n.
    pub fn variance(&self) -> f64 {
        self.process().variance()
    }

    /// The estimator of d, φ and θ.
    pub fn estimator(&self) -> ArfimaEstimator {
        self.estimator
    }

    /// How μ was estimated, unless the model has no constant.
    pub fn mean_method(&self) -> Option<ArfimaMean> {
        self.mean_method
    }

    /// The exact Gaussian log-likelihood at the estimates, of any appended data too.
    pub fn log_likelihood(&self) -> f64 {
        self.filter.log_likelihood()
    }

    /// The information criteria, which count the estimates and the variance.
    pub fn criteria(&self) -> Criteria {
        Criteria::new(self.log_likelihood(), self.estimates.len() + 1, self.nobs())
    }

    /// The number of observations, with any that were appended.
    pub fn nobs(&self) -> usize {
        self.filter.nobs()
    }

    /// The exact one-step prediction errors.
    pub fn residuals(&self) -> &[f64] {
        self.filter.residuals()
    }

    /// The prediction errors over their standard deviations.
    pub fn standardized_residuals(&self) -> Vec<f64> {
        let variances = self.filter.residual_variances();
        self.residuals().iter().zip(variances).map(|(e, variance)| e / variance.sqrt()).collect()
    }

    /// The one-step predictions.
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// Reasons to read the fit with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Forecasts `horizon` steps from the whole sample, taking the estimates as known.
    ///
    /// # Errors
    /// As [`ArfimaFilter::forecast`], or if the model has regressors.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        check::same_len("the number of future regressors", self.coefficients.len(), 0)?;
        self.filter.forecast(horizon)
    }

    /// Forecasts `horizon` steps, given one row of the regressors for each.
    ///
    /// # Errors
    /// As [`ArfimaFilter::forecast`], or if the regressors are not finite or not those of the model.
    pub fn forecast_with(
        &self,
        horizon: usize,
        future_regressors: impl Into<Variables>,
    ) -> Result<Forecast> {
        check::horizon(horizon)?;
        let mut mean = self.effect("the future regressors", &future_regressors.into(), horizon)?;
        let errors = self.filter.forecast(horizon)?;
        vector::axpy(1.0, errors.mean(), &mut mean);
        Forecast::normal(mean, errors.std_errors().to_vec())
    }

    /// Adds later observations and keeps the estimates, in O(n log n).
    ///
    /// # Errors
    /// If one is not finite, or the model has regressors. The fit is then unchanged.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        check::same_len("the number of new regressors", self.coefficients.len(), 0)?;
        self.extend(new, &vec![0.0; new.len()])
    }

    /// Adds later observations with their rows of the regressors, and keeps the estimates.
    ///
    /// # Errors
    /// If a value is not finite, or the regressors are not those of the model or not as long as
    /// `new`. The fit is then unchanged.
    pub fn append_with(&mut self, new: &[f64], regressors: impl Into<Variables>) -> Result<()> {
        self.extend(new, &self.effect("the new regressors", &regressors.into(), new.len())?)
    }

    fn extend(&mut self, new: &[f64], effect: &[f64]) -> Result<()> {
        let old = self.nobs();
        self.filter.append(&new.iter().zip(effect).map(|(y, x)| y - x).collect::<Vec<_>>())?;
        self.fitted.extend(new.iter().zip(&self.filter.residuals()[old..]).map(|(y, e)| y - e));
        Ok(())
    }

    /// β′xₜ for further rows of the regressors.
    fn effect(&self, what: &str, regressors: &Variables, rows: usize) -> Result<Vec<f64>> {
        regressors.check_continues(what, &self.regressor_names)?;
        check::same_len(&format!("the number of rows of {what}"), rows, regressors.nobs())?;
        let mut effect = vec![0.0; rows];
        for (column, &coefficient) in regressors.columns().zip(&self.coefficients) {
            vector::axpy(coefficient, column, &mut effect);
        }
        Ok(effect)
    }
}

impl fmt::Display for ArfimaFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(format_args!("ARFIMA({},d,{})", self.ar().len(), self.ma().len()))
            .field("Estimator", self.estimator)
            .optional_field("Constant", self.mean_method)
            .criteria(self.criteria())
            .field("Innovation variance", number(self.variance()))
            .estimates(&self.estimates)
            .warnings(&self.warnings)
            .fmt(f)
    }
}
