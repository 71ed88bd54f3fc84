use lagwise::regression::{Covariance, Ols};
use lagwise::spectrum::{Bandwidth, LongRunVariance};
use lagwise::{Estimate, Trend};

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[("ols", ols)];

fn ols(case: &Case) -> lagwise::Result<Outputs> {
    let kinds = [
        ("classical", Some(Covariance::Classical)),
        ("hc0", Some(Covariance::Hc0)),
        ("hc1", Some(Covariance::Hc1)),
        ("hc2", Some(Covariance::Hc2)),
        ("hc3", Some(Covariance::Hc3)),
        ("newey_west", None),
    ];
    let covariance = case.choice("covariance", &kinds).unwrap_or_else(|| {
        let estimator = LongRunVariance::new().bandwidth(Bandwidth::Lags(case.get("lags")));
        if case.get("small_sample") {
            Covariance::HacSmallSample(estimator)
        } else {
            Covariance::Hac(estimator)
        }
    });
    let trend = if case.get("intercept") { Trend::Constant } else { Trend::None };
    let mut model = Ols::new().trend(trend).covariance(covariance);
    if let Some(regressors) = case.columns_in("regressors") {
        model = model.regressors(regressors);
    }
    let fit = model.fit(case.series())?;
    Ok(Outputs::new()
        .with("coefficients", fit.estimates().values())
        .with("std_errors", fit.estimates().std_errors())
        .with("p_values", fit.estimates().iter().map(Estimate::p_value).collect::<Vec<_>>())
        .with("sigma2", fit.variance())
        .with("r_squared", fit.r_squared())
        .with("adj_r_squared", fit.adjusted_r_squared())
        .with("f_statistic", fit.f_statistic())
        .with("log_likelihood", fit.log_likelihood())
        .with("durbin_watson", fit.durbin_watson()))
}
