use std::fmt;

use super::fit::portmanteau;
use super::{ArEstimator, ArimaFilter, ArimaState, ArmaProcess};
use crate::describe::LjungBox;
use crate::inference::{Summary, summary::number};
use crate::model::{Residuals, implement};
use crate::{Criteria, Estimates, Forecast, Result, TestResult, Warning};

/// A fitted [`Ar`](super::Ar) model.
///
/// Appending observations extends the residuals and moves the origin of the forecasts. The estimates,
/// the likelihood and the criteria stay those of the sample that was fitted.
///
/// ```
/// use lagwise::arima::{Ar, ArmaProcess};
///
/// let y = ArmaProcess::new(&[0.5], &[])?.with_mean(10.0)?.simulate(2000, 1)?;
/// let fit = Ar::new().lags(1).fit(&y)?;
/// let next = fit.intercept() + fit.ar()[0] * y[1999];
/// assert!((fit.forecast(1)?.mean()[0] - next).abs() < 1e-12);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ArFit {
    estimator: ArEstimator,
    /// How the order was found.
    selection: String,
    estimates: Estimates,
    criteria: Criteria,
    warnings: Vec<Warning>,
    #[cfg_attr(feature = "serde", serde(skip))]
    process: ArmaProcess,
    filter: ArimaFilter,
}

impl ArFit {
    pub(super) fn new(
        process: ArmaProcess,
        estimates: Estimates,
        mut filter: ArimaFilter,
        estimator: ArEstimator,
        selection: String,
    ) -> Self {
        let explosive = || Warning::NotStationary {
            detail: "the AR polynomial has a root on or inside the unit circle".into(),
        };
        let warnings = Vec::from_iter((!process.is_stationary()).then(explosive));
        filter.set_warnings(&warnings);
        let criteria = Criteria::new(filter.log_likelihood(), estimates.len() + 1, filter.nobs());
        Self { estimator, selection, estimates, criteria, warnings, process, filter }
    }

    /// The order p.
    pub fn lags(&self) -> usize {
        self.ar().len()
    }

    /// The estimator.
    pub fn estimator(&self) -> ArEstimator {
        self.estimator
    }

    /// For least squares, `intercept` and `ar1` …; otherwise `ar1` … and `mean`, with asymptotic
    /// standard errors.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The fitted process.
    pub fn process(&self) -> &ArmaProcess {
        &self.process
    }

    /// The coefficients φ.
    pub fn ar(&self) -> &[f64] {
        self.process.ar()
    }

    /// The mean, which a fit that is not stationary does not have.
    pub fn mean(&self) -> Option<f64> {
        self.process.is_stationary().then_some(self.process.mean)
    }

    /// The constant c of the equation.
    pub fn intercept(&self) -> f64 {
        self.process.intercept()
    }

    /// The variance of the innovations, as its [`ArEstimator`] defines it.
    pub fn variance(&self) -> f64 {
        self.process.variance
    }

    /// The Gaussian log-likelihood at the estimates, given the first p values.
    pub fn log_likelihood(&self) -> f64 {
        self.criteria.log_likelihood()
    }

    /// The information criteria of that likelihood. Fits of different orders differ in their samples,
    /// so to compare orders use [`Ar::lags`](super::Ar::lags).
    pub fn criteria(&self) -> Criteria {
        self.criteria
    }

    /// The number of terms in the likelihood, n − p. Appending does not change it.
    pub fn nobs(&self) -> usize {
        self.criteria.nobs()
    }

    /// Reasons to read the fit with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The one-step prediction errors of all periods but the first p.
    pub fn residuals(&self) -> &[f64] {
        self.filter.residuals()
    }

    /// The one-step predictions for the same periods.
    pub fn fitted(&self) -> &[f64] {
        self.filter.fitted()
    }

    /// Each residual over the standard deviation of the innovations.
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.filter.standardized_residuals()
    }

    /// The Ljung-Box test of the residuals, with `lags` − p degrees of freedom.
    ///
    /// # Errors
    /// If `lags` does not exceed p, or is not below the number of residuals.
    pub fn ljung_box(&self, lags: usize) -> Result<TestResult> {
        LjungBox::new().lags(lags).test_residuals(self)
    }

    /// The next `horizon` values, with standard errors that take the parameters as known.
    ///
    /// # Errors
    /// If `horizon` is 0 or above 100,000, or the forecasts of an explosive fit overflow.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        self.filter.forecast(horizon)
    }

    /// Takes in further observations, without a refit.
    ///
    /// # Errors
    /// If one is not finite. Nothing has changed then.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.filter.append(new)
    }

    /// All that is needed to go on forecasting and appending, without the history.
    pub fn state(&self) -> ArimaState {
        self.filter.state()
    }
}

implement!(ArFit: Estimated, Forecaster);

impl Residuals for ArFit {
    fn standardized_residuals(&self) -> Vec<f64> {
        self.standardized_residuals()
    }

    fn fitted_df(&self) -> usize {
        self.lags()
    }
}

impl fmt::Display for ArFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let test = LjungBox::new().fitted_df(self.lags());
        Summary::new(format_args!("AR({})", self.lags()))
            .field("Estimator", self.estimator)
            .field("Order", &self.selection)
            .criteria(self.criteria)
            .field("Innovation variance", number(self.variance()))
            .optional_field("Mean", self.mean().map(number))
            .field("Intercept", number(self.intercept()))
            .optional_field("Ljung-Box", portmanteau(&test, &self.filter, self.nobs()))
            .estimates(&self.estimates)
            .warnings(&self.warnings)
            .fmt(f)
    }
}
