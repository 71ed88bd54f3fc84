use lagwise::arima::{
    Ar, ArEstimator, Arima, ArimaEstimator, ArimaProcess, ArmaProcess, AutoArima, Search,
};
use lagwise::{Forecast, Result, Variables};
use serde::Deserialize;

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[
    ("arma_theory", theory),
    ("ar_fit", autoregression),
    ("arima_fixed", fixed),
    ("arima_fit", estimated),
    ("auto_arima", automatic),
];

fn theory(case: &Case) -> Result<Outputs> {
    let (ar, ma): (Vec<f64>, Vec<f64>) = (case.get("ar"), case.get("ma"));
    let (variance, max_lag) = (case.get("sigma2"), case.get("max_lag"));
    let process = ArmaProcess::new(&ar, &ma)?.with_variance(variance)?;
    Ok(Outputs::new()
        .with("autocovariance", process.autocovariances(max_lag)?)
        .with("acf", process.autocorrelations(max_lag)?)
        .with("pacf", process.partial_autocorrelations(max_lag)?)
        .with("psi", process.psi_weights(max_lag)?))
}

fn autoregression(case: &Case) -> Result<Outputs> {
    let estimators = [
        ("yule_walker", ArEstimator::YuleWalker),
        ("burg", ArEstimator::Burg),
        ("ols", ArEstimator::Ols),
    ];
    let fit = Ar::new()
        .estimator(case.choice("estimator", &estimators))
        .lags(case.lags("order", "max_order"))
        .fit(case.series())?;
    Ok(Outputs::new()
        .with("order", fit.lags())
        .with("ar", fit.ar())
        .with("sigma2", fit.variance())
        .with("mean", fit.mean())
        .with("intercept", fit.intercept()))
}

/// The sample, and what to forecast from it.
struct Sample<'a> {
    y: &'a [f64],
    regressors: Option<Variables>,
    horizon: Option<usize>,
}

impl<'a> Sample<'a> {
    fn of(case: &'a Case) -> Self {
        let y = &case.series()[..case.optional("rows").unwrap_or(case.series().len())];
        Self { y, regressors: case.columns_in("regressors"), horizon: case.optional("horizon") }
    }

    fn rows(&self, first: usize, count: usize) -> Option<Variables> {
        let x = self.regressors.as_ref()?;
        let rows = x.matrix().rows(first, count.min(x.nobs() - first)).into_owned();
        Some(Variables::new(rows, x.names()).expect("the same names"))
    }

    fn past(&self) -> Option<Variables> {
        self.rows(0, self.y.len())
    }

    fn forecasts(
        &self,
        forecast: impl Fn(usize, Option<Variables>) -> Result<Forecast>,
    ) -> Result<Outputs> {
        let Some(horizon) = self.horizon else { return Ok(Outputs::new()) };
        let forecast = forecast(horizon, self.rows(self.y.len(), horizon))?;
        Ok(Outputs::new()
            .with("forecast", forecast.mean())
            .with("forecast_se", forecast.std_errors()))
    }
}

/// (p, d, q), (P, D, Q, s) and whether there is a constant.
fn orders(case: &Case) -> ([usize; 3], [usize; 4], bool) {
    let seasonal = case.optional("seasonal").unwrap_or([0, 0, 0, 1]);
    (case.get("order"), seasonal, case.optional("constant").unwrap_or(false))
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Parameters {
    ar: Vec<f64>,
    ma: Vec<f64>,
    seasonal_ar: Vec<f64>,
    seasonal_ma: Vec<f64>,
    beta: Vec<f64>,
    mean: Option<f64>,
    sigma2: f64,
}

fn fixed(case: &Case) -> Result<Outputs> {
    let (sample, given) = (Sample::of(case), case.get::<Parameters>("params"));
    let ([p, d, q], [seasonal_p, seasonal_d, seasonal_q, period], constant) = orders(case);
    let lengths = [&given.ar, &given.ma, &given.seasonal_ar, &given.seasonal_ma].map(Vec::len);
    assert_eq!((lengths, given.mean.is_some()), ([p, q, seasonal_p, seasonal_q], constant));
    let process = ArimaProcess::new(&given.ar, d, &given.ma)?
        .with_seasonal(&given.seasonal_ar, seasonal_d, &given.seasonal_ma, period)?
        .with_mean(given.mean.unwrap_or(0.0))?
        .with_coefficients(&given.beta)?
        .with_variance(given.sigma2)?;
    let filter = match sample.past() {
        Some(x) => process.filter_with(sample.y, x)?,
        None => process.filter(sample.y)?,
    };
    let outputs = sample
        .forecasts(|h, x| x.map_or_else(|| filter.forecast(h), |x| filter.forecast_with(h, x)))?;
    Ok(outputs.with("log_likelihood", filter.log_likelihood()).with("nobs", filter.nobs()))
}

fn estimated(case: &Case) -> Result<Outputs> {
    let sample = Sample::of(case);
    let ([p, d, q], [seasonal_p, seasonal_d, seasonal_q, period], constant) = orders(case);
    let estimators = [
        ("ml", ArimaEstimator::MaximumLikelihood),
        ("css", ArimaEstimator::ConditionalSumOfSquares),
    ];
    let mut model = Arima::new(p, d, q)
        .seasonal(seasonal_p, seasonal_d, seasonal_q, period)
        .constant(constant)
        .estimator(case.choice("estimator", &estimators));
    if let Some(x) = sample.past() {
        model = model.regressors(x);
    }
    let fit = model.fit(sample.y)?;
    Ok(sample
        .forecasts(|h, x| x.map_or_else(|| fit.forecast(h), |x| fit.forecast_with(h, x)))?
        .with("ar", fit.ar())
        .with("ma", fit.ma())
        .with("seasonal_ar", fit.seasonal_ar())
        .with("seasonal_ma", fit.seasonal_ma())
        .with("mean", fit.mean())
        .with("beta", fit.coefficients())
        .with("sigma2", fit.variance())
        .with("sum_of_squares", fit.sum_of_squares())
        .with("log_likelihood", fit.log_likelihood())
        .with("nobs", fit.nobs())
        .with("aic", fit.criteria().aic())
        .with("aicc", fit.criteria().aicc())
        .with("bic", fit.criteria().bic())
        .with("std_errors", fit.estimates().std_errors()))
}

fn automatic(case: &Case) -> Result<Outputs> {
    let sample = Sample::of(case);
    let mut search = AutoArima::new()
        .search(Search::Full)
        .differences(case.get("d"))
        .max_ar(case.get("max_p"))
        .max_ma(case.get("max_q"))
        .period(case.optional("period").unwrap_or(1))
        .seasonal_differences(case.optional("seasonal_d").unwrap_or(0))
        .max_seasonal_ar(case.optional("max_seasonal_p").unwrap_or(0))
        .max_seasonal_ma(case.optional("max_seasonal_q").unwrap_or(0));
    if let Some(x) = sample.past() {
        search = search.regressors(x);
    }
    let fit = search.fit(sample.y)?;
    let outputs =
        sample.forecasts(|h, x| x.map_or_else(|| fit.forecast(h), |x| fit.forecast_with(h, x)))?;
    Ok(outputs.with("aicc", fit.criteria().aicc()))
}
