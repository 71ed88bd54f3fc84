use std::f64::consts::TAU;

use super::predictor::{Predictor, Steps};
use super::process::ArfimaProcess;
use super::state::ArfimaState;
use crate::model::implement;
use crate::numeric::{check, vector};
use crate::{Forecast, Result, Variables, Warning};

/// A series run through an [`ArfimaProcess`]. Every prediction is the best linear one from the
/// finite past, with nothing assumed about the values before the sample.
///
/// ```
/// use lagwise::long_memory::ArfimaProcess;
///
/// // From one value, the forecast is that value times the first autocorrelation d/(1 − d).
/// let mut filter = ArfimaProcess::new(0.25)?.filter(&[3.0])?;
/// assert!((filter.forecast(1)?.mean()[0] - 1.0).abs() < 1e-14);
/// filter.append(&[5.0])?;
/// assert!((filter.residuals()[1] - 4.0).abs() < 1e-14);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ArfimaFilter {
    pub(super) state: ArfimaState,
    log_likelihood: f64,
    residuals: Vec<f64>,
    residual_variances: Vec<f64>,
    fitted: Vec<f64>,
}

impl ArfimaProcess {
    /// Runs `y` through the process, for its exact Gaussian likelihood, prediction errors and
    /// forecasts, in O(n) time and memory.
    ///
    /// # Errors
    /// If d ≥ ½; if the series is empty or not finite; if the process is so near non-stationarity
    /// that its variance is 10¹² times that of θ(B)ε.
    pub fn filter(&self, y: &[f64]) -> Result<ArfimaFilter> {
        self.check_stationary()?;
        check::series(y, 1)?;
        let mut filter = ArfimaFilter::empty(self.clone(), Vec::new(), Vec::new())?;
        filter.append(y)?;
        Ok(filter)
    }
}

impl ArfimaState {
    /// The filter that goes on from here. Its forecasts are the original's, to the bit. Its
    /// residuals, fitted values, `nobs` and log-likelihood cover only what is appended to it.
    pub fn resume(&self) -> ArfimaFilter {
        ArfimaFilter::at(self.clone())
    }
}

impl ArfimaFilter {
    fn at(state: ArfimaState) -> Self {
        let (residuals, residual_variances, fitted) = Default::default();
        Self { state, log_likelihood: 0.0, residuals, residual_variances, fitted }
    }

    /// The filter before the first observation.
    pub(super) fn empty(
        process: ArfimaProcess,
        regressor_names: Vec<String>,
        coefficients: Vec<f64>,
    ) -> Result<Self> {
        let (predictor, warnings) = (Predictor::new(&process.shape)?, Vec::new());
        Ok(Self::at(ArfimaState { process, regressor_names, coefficients, predictor, warnings }))
    }

    /// Takes in the first observations, and sets the variance that maximises their likelihood.
    pub(super) fn concentrated(mut self, y: &[f64], x: Option<&Variables>) -> Result<Self> {
        let (steps, predictor) = self.predict(y, self.effect("the regressors", x, y.len())?)?;
        let variance = weighted_squares(&steps) / y.len() as f64;
        self.state.process = self.state.process.with_variance(variance)?;
        self.record(y, steps, predictor)?;
        Ok(self)
    }

    /// The process of the series less the effect of any regressors.
    pub fn process(&self) -> &ArfimaProcess {
        &self.state.process
    }

    /// The exact Gaussian log-likelihood, of any appended data too.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of observations, with any that were appended.
    pub fn nobs(&self) -> usize {
        self.residuals.len()
    }

    /// The one-step prediction errors.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The variances of the prediction errors, which fall toward that of the innovations.
    pub fn residual_variances(&self) -> &[f64] {
        &self.residual_variances
    }

    /// The prediction errors over their standard deviations.
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.residuals.iter().zip(&self.residual_variances).map(|(e, v)| e / v.sqrt()).collect()
    }

    /// The one-step predictions.
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// The warnings of the fit that this filter comes from. Its forecasts repeat them.
    pub fn warnings(&self) -> &[Warning] {
        &self.state.warnings
    }

    /// All that is needed to go on from here, in a size that does not grow with the history.
    pub fn state(&self) -> ArfimaState {
        self.state.clone()
    }

    /// Forecasts `horizon` steps, each in a time that does not depend on the history.
    ///
    /// # Errors
    /// If the horizon is 0 or above 100,000, or the model has regressors.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        self.forecast_given(horizon, None)
    }

    /// Forecasts `horizon` steps, given one row of the regressors for each.
    ///
    /// # Errors
    /// If the horizon is 0 or above 100,000, or the regressors are not finite or not the model's.
    pub fn forecast_with(
        &self,
        horizon: usize,
        future_regressors: impl Into<Variables>,
    ) -> Result<Forecast> {
        self.forecast_given(horizon, Some(&future_regressors.into()))
    }

    /// Adds later observations, each in a time that does not depend on the history.
    ///
    /// # Errors
    /// If one is not finite, or the model has regressors. The filter is then unchanged.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.append_given(new, None)
    }

    /// Adds later observations with their rows of the regressors.
    ///
    /// # Errors
    /// If a value is not finite, or the regressors are not those of the model or not as long as
    /// `new`. The filter is then unchanged.
    pub fn append_with(&mut self, new: &[f64], regressors: impl Into<Variables>) -> Result<()> {
        self.append_given(new, Some(&regressors.into()))
    }

    fn forecast_given(&self, horizon: usize, x: Option<&Variables>) -> Result<Forecast> {
        check::horizon(horizon)?;
        let mut mean = self.effect("the future regressors", x, horizon)?;
        let Steps { values, variances } =
            self.state.predictor.forecast(self.process().ar(), horizon);
        vector::axpy(1.0, &values, &mut mean);
        let std_errors = variances.iter().map(|v| (v * self.process().variance).sqrt()).collect();
        Ok(Forecast::normal(mean, std_errors)?.with_warnings(self.warnings()))
    }

    fn append_given(&mut self, new: &[f64], x: Option<&Variables>) -> Result<()> {
        check::finite("the new data", new)?;
        let effect = self.effect("the new regressors", x, new.len())?;
        let (steps, predictor) = self.predict(new, effect)?;
        self.record(new, steps, predictor)
    }

    /// μ + β′xₜ for further rows of the regressors.
    fn effect(&self, what: &str, x: Option<&Variables>, rows: usize) -> Result<Vec<f64>> {
        let ArfimaState { process, regressor_names, coefficients, .. } = &self.state;
        let mut effect = vec![process.mean; rows];
        let Some(x) = x else {
            check::same_len(&format!("the number of columns of {what}"), coefficients.len(), 0)?;
            return Ok(effect);
        };
        x.check_continues(what, regressor_names)?;
        check::same_len(&format!("the number of rows of {what}"), rows, x.nobs())?;
        x.columns().zip(coefficients).for_each(|(x, &beta)| vector::axpy(beta, x, &mut effect));
        Ok(effect)
    }

    /// The prediction errors of further values, and the predictor after them.
    fn predict(&self, y: &[f64], mut effect: Vec<f64>) -> Result<(Steps, Predictor)> {
        effect.iter_mut().zip(y).for_each(|(value, y)| *value = y - *value);
        let mut predictor = self.state.predictor.clone();
        Ok((predictor.observe(self.process().ar(), effect)?, predictor))
    }

    fn record(&mut self, y: &[f64], steps: Steps, predictor: Predictor) -> Result<()> {
        let variance = self.process().variance;
        let log_likelihood = self.log_likelihood
            - 0.5
                * (y.len() as f64 * (TAU * variance).ln()
                    + vector::sum_ln(&steps.variances)
                    + weighted_squares(&steps) / variance);
        let largest = variance * vector::max_abs(&steps.variances);
        check::computed("the log-likelihood", &[log_likelihood, largest])?;
        (self.log_likelihood, self.state.predictor) = (log_likelihood, predictor);
        self.fitted.extend(y.iter().zip(&steps.values).map(|(y, error)| y - error));
        self.residual_variances.extend(steps.variances.iter().map(|v| v * variance));
        self.residuals.extend(steps.values);
        Ok(())
    }
}

implement!(ArfimaFilter: Forecaster);

fn weighted_squares(errors: &Steps) -> f64 {
    errors.values.iter().zip(&errors.variances).map(|(e, v)| e * e / v).sum()
}

#[cfg(feature = "serde")]
impl serde::Serialize for ArfimaFilter {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;

        let mut fields = serializer.serialize_struct("ArfimaFilter", 5)?;
        fields.serialize_field("process", self.process())?;
        fields.serialize_field("log_likelihood", &self.log_likelihood)?;
        fields.serialize_field("residuals", &self.residuals)?;
        fields.serialize_field("residual_variances", &self.residual_variances)?;
        fields.serialize_field("fitted", &self.fitted)?;
        fields.end()
    }
}
