use std::fmt;

use super::coordinates::Coordinates;
use super::sample::regression_names;
use super::solution::Solution;
use super::{ArimaEstimator, ArimaFilter, ArimaOrder, ArimaProcess, ArimaState};
use crate::describe::LjungBox;
use crate::inference::{Given, Summary, check_names, summary::number};
use crate::model::{Residuals, implement};
use crate::numeric::check;
use crate::{Criteria, Estimates, Forecast, Result, TestResult, Variables, Warning};

/// A fitted [`Arima`](super::Arima) model.
///
/// Appending observations extends the residuals and moves the origin of the forecasts. The estimates,
/// the likelihood and the criteria stay those of the sample that was fitted.
///
/// ```
/// use lagwise::arima::{Arima, ArmaProcess};
///
/// let y = ArmaProcess::new(&[0.5], &[])?.with_mean(10.0)?.simulate(2001, 1)?;
/// let mut fit = Arima::new(1, 0, 0).fit(&y[..2000])?;
/// assert!((fit.mean() - 10.0).abs() < 0.2 && (fit.intercept() - 5.0).abs() < 0.6);
/// assert!(!fit.ljung_box(10)?.rejects(0.01));
///
/// let expected = fit.forecast(1)?.mean()[0];
/// fit.append(&y[2000..])?;
/// assert!((fit.fitted()[2000] - expected).abs() < 1e-12);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ArimaFit {
    estimator: ArimaEstimator,
    has_constant: bool,
    estimates: Estimates,
    criteria: Criteria,
    sum_of_squares: f64,
    warnings: Vec<Warning>,
    filter: ArimaFilter,
    /// The number of residuals in the sample that was fitted.
    #[cfg_attr(feature = "serde", serde(skip))]
    periods: usize,
    /// The number of ARMA coefficients that were estimated.
    #[cfg_attr(feature = "serde", serde(skip))]
    fitted_df: usize,
}

impl ArimaFit {
    pub(super) fn new(
        coordinates: &Coordinates,
        has_constant: bool,
        Solution { arma, regression, variance, covariance, warnings }: Solution,
        y: &[f64],
        regressors: Option<&Variables>,
    ) -> Result<Self> {
        let Coordinates { order, estimator, .. } = *coordinates;
        let names = [order.names(), regression_names(&order, has_constant, regressors)].concat();
        check_names(&names, names.len())?;
        let values = [&arma[..], &regression].concat();
        check::computed("the estimates", &values)?;

        let (constant, coefficients) = regression.split_at(usize::from(has_constant));
        let mean = constant.first().copied().unwrap_or(0.0);
        let process =
            ArimaProcess { order, arma, mean, coefficients: coefficients.to_vec(), variance };
        let filter = ArimaFilter::new(process, coordinates.is_conditional(), y, regressors)?;
        let mut fit = Self {
            estimator,
            has_constant,
            estimates: Estimates::new(names, &values, covariance),
            criteria: Criteria::new(filter.log_likelihood(), values.len() + 1, filter.nobs()),
            sum_of_squares: filter.sum_of_squares(),
            warnings: Vec::new(),
            periods: filter.residuals().len(),
            fitted_df: coordinates.free(),
            filter,
        };
        fit.warn(warnings);
        Ok(fit)
    }

    pub(super) fn with_fixed(self, given: &Given) -> Self {
        let parameters = self.criteria.parameters() - given.fixed_count();
        let criteria = Criteria::new(self.log_likelihood(), parameters, self.nobs());
        Self { estimates: self.estimates.with_fixed(given), criteria, ..self }
    }

    /// Adds to the warnings of the fit and of its forecasts.
    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        self.warnings.extend(warnings);
        self.filter.set_warnings(&self.warnings);
    }

    /// The orders.
    pub fn order(&self) -> ArimaOrder {
        self.process().order
    }

    /// Whether the mean of the differenced series was estimated.
    pub fn has_constant(&self) -> bool {
        self.has_constant
    }

    /// What was optimised.
    pub fn estimator(&self) -> ArimaEstimator {
        self.estimator
    }

    /// The coefficients `ar1` …, `ma1` …, `sar1` …, `sma1` …, then `mean` or `drift`, then those of the
    /// regressors. A polynomial with a root on the unit circle has no standard errors.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The fitted process.
    pub fn process(&self) -> &ArimaProcess {
        self.filter.process()
    }

    /// The coefficients of φ.
    pub fn ar(&self) -> &[f64] {
        self.process().ar()
    }

    /// The coefficients of θ.
    pub fn ma(&self) -> &[f64] {
        self.process().ma()
    }

    /// The coefficients of Φ.
    pub fn seasonal_ar(&self) -> &[f64] {
        self.process().seasonal_ar()
    }

    /// The coefficients of Θ.
    pub fn seasonal_ma(&self) -> &[f64] {
        self.process().seasonal_ma()
    }

    /// The coefficients β of the regressors.
    pub fn coefficients(&self) -> &[f64] {
        self.process().coefficients()
    }

    /// The mean μ of the differenced series, or 0 without a constant.
    pub fn mean(&self) -> f64 {
        self.process().mean
    }

    /// The constant φ(1)Φ(1)μ of the model's equation.
    pub fn intercept(&self) -> f64 {
        self.process().arma().intercept()
    }

    /// The variance of the innovations: the sum of squares over [`nobs`](Self::nobs).
    pub fn variance(&self) -> f64 {
        self.process().variance
    }

    /// The sum of the squared residuals, each over its variance in units of σ².
    pub fn sum_of_squares(&self) -> f64 {
        self.sum_of_squares
    }

    /// The maximum of the Gaussian log-likelihood of the sample that was fitted.
    pub fn log_likelihood(&self) -> f64 {
        self.criteria.log_likelihood()
    }

    /// The information criteria, which count the variance and no fixed coefficient. They compare only
    /// models with the same differences.
    pub fn criteria(&self) -> Criteria {
        self.criteria
    }

    /// The number of terms in that likelihood. Appending does not change it.
    pub fn nobs(&self) -> usize {
        self.criteria.nobs()
    }

    /// Reasons to read the fit with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The one-step prediction errors; see [`ArimaFilter::residuals`]. They end with the series, and
    /// under the conditional estimator they start a further p + sP periods later.
    pub fn residuals(&self) -> &[f64] {
        self.filter.residuals()
    }

    /// The one-step predictions for the same periods; see [`ArimaFilter::fitted`].
    pub fn fitted(&self) -> &[f64] {
        self.filter.fitted()
    }

    /// Each residual over its own standard deviation: the input for tests of normality and of ARCH.
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.filter.standardized_residuals()
    }

    /// The Ljung-Box test of the standardized residuals, with `lags` degrees of freedom less the number
    /// of estimated ARMA coefficients. Missing periods are closed up.
    ///
    /// # Errors
    /// If `lags` does not exceed the number of ARMA coefficients, or is not below that of residuals.
    pub fn ljung_box(&self, lags: usize) -> Result<TestResult> {
        LjungBox::new().lags(lags).test_residuals(self)
    }

    /// The next `horizon` values, with standard errors that take the parameters as known.
    ///
    /// # Errors
    /// As [`ArimaFilter::forecast`].
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        self.filter.forecast(horizon)
    }

    /// As [`forecast`](Self::forecast), given the next `horizon` rows of the regressors.
    ///
    /// # Errors
    /// As [`ArimaFilter::forecast_with`].
    pub fn forecast_with(
        &self,
        horizon: usize,
        future_regressors: impl Into<Variables>,
    ) -> Result<Forecast> {
        self.filter.forecast_with(horizon, future_regressors)
    }

    /// Takes in further observations, without a refit.
    ///
    /// # Errors
    /// As [`ArimaFilter::append`], or if a value is missing under the conditional estimator.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.filter.append(new)
    }

    /// As [`append`](Self::append), with the rows of the regressors for the new periods.
    ///
    /// # Errors
    /// As [`ArimaFilter::append_with`], or if a value is missing under the conditional estimator.
    pub fn append_with(&mut self, new: &[f64], regressors: impl Into<Variables>) -> Result<()> {
        self.filter.append_with(new, regressors)
    }

    /// All that is needed to go on forecasting and appending, without the history.
    pub fn state(&self) -> ArimaState {
        self.filter.state()
    }

    /// The title and the first fields of the summary.
    pub(super) fn heading(&self) -> Summary {
        let model = title(self.order(), self.has_constant);
        let title = match self.coefficients() {
            [] => model,
            _ => format!("Regression, with errors that follow {model}"),
        };
        Summary::new(title).field("Estimator", self.estimator)
    }

    /// The rest of the summary.
    pub(super) fn body(&self, heading: Summary) -> Summary {
        let order = self.order();
        let lags = (2 * order.period).max(10).min(self.nobs() / 5).max(order.size() + 3);
        let test = LjungBox::new().lags(lags).fitted_df(self.fitted_df);
        let has_intercept = self.has_constant && order.ar_degree() > 0;
        heading
            .criteria(self.criteria)
            .field("Innovation variance", number(self.variance()))
            .optional_field("Intercept", has_intercept.then(|| number(self.intercept())))
            .optional_field("Ljung-Box", portmanteau(&test, &self.filter, self.periods))
            .estimates(&self.estimates)
            .warnings(&self.warnings)
    }
}

pub(super) fn title(order: ArimaOrder, has_constant: bool) -> String {
    match (has_constant, order.lost()) {
        (false, _) => order.to_string(),
        (true, 0) => format!("{order} with mean"),
        (true, _) => format!("{order} with drift"),
    }
}

/// A test of the residuals of the first `periods`, on one line.
pub(super) fn portmanteau(test: &LjungBox, filter: &ArimaFilter, periods: usize) -> Option<String> {
    let mut residuals = filter.standardized_residuals();
    residuals.truncate(periods);
    residuals.retain(|residual| !residual.is_nan());
    let test = test.test(&residuals).ok()?;
    let p_value = crate::inference::summary::p_value(test.p_value());
    Some(format!("{:.2} on {} lags, p-value {p_value}", test.statistic(), test.lags().unwrap_or(0)))
}

implement!(ArimaFit: Estimated, Forecaster);

impl Residuals for ArimaFit {
    fn standardized_residuals(&self) -> Vec<f64> {
        self.standardized_residuals()
    }

    fn fitted_df(&self) -> usize {
        self.fitted_df
    }
}

impl fmt::Display for ArimaFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.body(self.heading()).fmt(f)
    }
}
