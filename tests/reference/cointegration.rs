use lagwise::cointegration::{Deterministic, EngleGranger, Johansen, Vecm, VecmFit};
use lagwise::{Result, TestResult};

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[
    ("engle_granger", engle_granger),
    ("johansen", johansen),
    ("vecm_fit", vecm_fit),
    ("vecm_forecast", forecast),
    ("vecm_irf", irf),
    ("vecm_beta_test", beta_test),
    ("vecm_alpha_test", alpha_test),
];

fn engle_granger(case: &Case) -> Result<Outputs> {
    let test = EngleGranger::new().trend(case.trend()).lags(case.lags("lags", "max_lags"));
    let test = test.test(case.variables())?;
    Ok(Outputs::of_test(&test).with("lags", test.lags()).with("coefficients", test.coefficients()))
}

fn deterministic(case: &Case) -> Deterministic {
    let cases = [
        ("none", Deterministic::None),
        ("restricted_constant", Deterministic::RestrictedConstant),
        ("constant", Deterministic::Constant),
        ("restricted_trend", Deterministic::RestrictedTrend),
        ("trend", Deterministic::Trend),
    ];
    case.choice("deterministic", &cases)
}

fn johansen(case: &Case) -> Result<Outputs> {
    let test = Johansen::new().lags(case.get::<usize>("lags")).deterministic(deterministic(case));
    let test = case.optional("seasons").into_iter().fold(test, Johansen::seasons);
    let test = test.test(case.variables())?;
    let each =
        |tests: &[TestResult], of: fn(&TestResult) -> f64| Vec::from_iter(tests.iter().map(of));
    Ok(Outputs::new()
        .with("nobs", test.nobs())
        .with("eigenvalues", test.eigenvalues())
        .with("trace", each(test.trace(), TestResult::statistic))
        .with("trace_p_value", each(test.trace(), TestResult::p_value))
        .with("max_eigen", each(test.max_eigenvalue(), TestResult::statistic))
        .with("max_eigen_p_value", each(test.max_eigenvalue(), TestResult::p_value)))
}

fn fit(case: &Case) -> Result<VecmFit> {
    let model = Vecm::new(case.get("rank")).lags(case.get::<usize>("lags"));
    let model = case.optional("seasons").into_iter().fold(model, Vecm::seasons);
    model.deterministic(deterministic(case)).fit(case.variables())
}

fn vecm_fit(case: &Case) -> Result<Outputs> {
    let fit = fit(case)?;
    Ok(Outputs::new()
        .with("beta", fit.beta())
        .with("alpha", fit.alpha())
        .with("gamma", fit.gamma())
        .with("intercept", fit.intercept())
        .with("trend_coef", fit.trend())
        .with("sigma", fit.covariance())
        .with("loglik", fit.log_likelihood()))
}

fn forecast(case: &Case) -> Result<Outputs> {
    let horizon = case.get("horizon");
    let forecast = fit(case)?.forecast(horizon)?;
    Ok(Outputs::new().with("mean", forecast.mean()).with("std_error", forecast.std_errors()))
}

fn irf(case: &Case) -> Result<Outputs> {
    let responses = crate::var::impulse_response(case).compute(&fit(case)?)?;
    Ok(Outputs::new().with("irf", responses.values()))
}

fn beta_test(case: &Case) -> Result<Outputs> {
    let allowed = case.matrix("matrix");
    Ok(Outputs::of_test(&*fit(case)?.test_beta(&allowed)?))
}

fn alpha_test(case: &Case) -> Result<Outputs> {
    let allowed = case.matrix("matrix");
    Ok(Outputs::of_test(&*fit(case)?.test_alpha(&allowed)?))
}
