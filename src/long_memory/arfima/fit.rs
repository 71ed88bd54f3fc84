use std::fmt;

use super::filter::ArfimaFilter;
use super::options::{ArfimaEstimator, ArfimaMean};
use super::process::ArfimaProcess;
use super::state::ArfimaState;
use crate::inference::{Summary, summary::number};
use crate::model::{Residuals, implement};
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
pub struct ArfimaFit {
    pub(super) estimator: ArfimaEstimator,
    pub(super) mean_method: Option<ArfimaMean>,
    pub(super) estimates: Estimates,
    pub(super) criteria: Criteria,
    pub(super) filter: ArfimaFilter,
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
        &self.filter.state.coefficients
    }

    /// The variance of the innovations, with divisor n.
    pub fn variance(&self) -> f64 {
        self.process().variance()
    }

    /// The estimator of d, φ and θ.
    pub fn estimator(&self) -> ArfimaEstimator {
        self.estimator
    }

    /// How μ was estimated, unless the model has no constant or fixes it.
    pub fn mean_method(&self) -> Option<ArfimaMean> {
        self.mean_method
    }

    /// The exact Gaussian log-likelihood at the estimates, of any appended data too.
    pub fn log_likelihood(&self) -> f64 {
        self.filter.log_likelihood()
    }

    /// The information criteria of the estimation sample. They count the variance, and the estimates
    /// that were not fixed.
    pub fn criteria(&self) -> Criteria {
        self.criteria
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
        self.filter.standardized_residuals()
    }

    /// The one-step predictions.
    pub fn fitted(&self) -> &[f64] {
        self.filter.fitted()
    }

    /// Reasons to read the fit with care.
    pub fn warnings(&self) -> &[Warning] {
        self.filter.warnings()
    }

    /// Forecasts `horizon` steps from the whole sample, taking the estimates as known.
    ///
    /// # Errors
    /// As [`ArfimaFilter::forecast`].
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        self.filter.forecast(horizon)
    }

    /// Forecasts `horizon` steps, given one row of the regressors for each.
    ///
    /// # Errors
    /// As [`ArfimaFilter::forecast_with`].
    pub fn forecast_with(
        &self,
        horizon: usize,
        future_regressors: impl Into<Variables>,
    ) -> Result<Forecast> {
        self.filter.forecast_with(horizon, future_regressors)
    }

    /// Adds later observations and keeps the estimates. Its cost does not depend on the history.
    ///
    /// # Errors
    /// If one is not finite, or the model has regressors. The fit is then unchanged.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.filter.append(new)
    }

    /// Adds later observations with their rows of the regressors, and keeps the estimates.
    ///
    /// # Errors
    /// If a value is not finite, or the regressors are not those of the model or not as long as
    /// `new`. The fit is then unchanged.
    pub fn append_with(&mut self, new: &[f64], regressors: impl Into<Variables>) -> Result<()> {
        self.filter.append_with(new, regressors)
    }

    /// All that is needed to go on from here, in a size that does not grow with the history.
    pub fn state(&self) -> ArfimaState {
        self.filter.state()
    }
}

implement!(ArfimaFit: Estimated, Forecaster);

impl Residuals for ArfimaFit {
    fn standardized_residuals(&self) -> Vec<f64> {
        self.standardized_residuals()
    }

    fn fitted_df(&self) -> usize {
        let dynamics = &self.estimates[..1 + self.ar().len() + self.ma().len()];
        dynamics.iter().filter(|estimate| !estimate.is_fixed()).count()
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for ArfimaFit {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;

        let mut fields = serializer.serialize_struct("ArfimaFit", 9)?;
        fields.serialize_field("estimator", &self.estimator)?;
        fields.serialize_field("mean_method", &self.mean_method)?;
        fields.serialize_field("estimates", &self.estimates)?;
        fields.serialize_field("criteria", &self.criteria)?;
        fields.serialize_field("warnings", self.warnings())?;
        fields.serialize_field("fitted", self.fitted())?;
        fields.serialize_field("filter", &self.filter)?;
        fields.serialize_field("regressor_names", &self.filter.state.regressor_names)?;
        fields.serialize_field("coefficients", self.coefficients())?;
        fields.end()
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
            .warnings(self.warnings())
            .fmt(f)
    }
}
