use lagwise::var::{
    Granger, ImpulseResponse, Instantaneous, Normality, Portmanteau, Shock, Var, VarFit,
};
use lagwise::{Criterion, Lags, NullDistribution, Result};

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[
    ("var_fit", var_fit),
    ("var_select", select),
    ("var_forecast", forecast),
    ("var_irf", irf),
    ("var_fevd", fevd),
    ("var_granger", granger),
    ("var_instantaneous", instantaneous),
    ("var_portmanteau", portmanteau),
    ("var_normality", |case| Ok(Outputs::of_test(&Normality::new().test(&fit(case)?)?))),
];

fn model(case: &Case) -> Var {
    let model = Var::new().trend(case.trend());
    case.columns_in("exog").into_iter().fold(model, Var::regressors)
}

fn fit(case: &Case) -> Result<VarFit> {
    model(case).lags(case.get::<usize>("lags")).fit(case.variables())
}

fn var_fit(case: &Case) -> Result<Outputs> {
    let fit = fit(case)?;
    Ok(Outputs::new()
        .with("nobs", fit.nobs())
        .with("intercept", fit.process().intercept())
        .with("trend_coef", fit.process().trend())
        .with("exog_coef", fit.coefficients())
        .with("ar", fit.ar())
        .with("ar_std_error", fit.ar_std_errors())
        .with("sigma", fit.covariance())
        .with("sigma_ml", fit.ml_covariance())
        .with("loglik", fit.log_likelihood())
        .with("moduli", fit.process().moduli()?))
}

fn select(case: &Case) -> Result<Outputs> {
    let lags = Lags::aic().up_to(case.get("max_lags"));
    let selection = model(case).lags(lags).select_lags(case.variables())?;
    let criteria =
        [("aic", Criterion::Aic), ("bic", Criterion::Bic), ("hq", Criterion::HannanQuinn)];
    let outputs =
        Outputs::new().with("fpe", selection.fpe()).with("fpe_lags", selection.best_fpe());
    Ok(criteria.into_iter().fold(outputs, |outputs, (name, criterion)| {
        outputs
            .with(name, selection.values(criterion))
            .with(&format!("{name}_lags"), selection.best(criterion))
    }))
}

fn forecast(case: &Case) -> Result<Outputs> {
    let horizon = case.get("horizon");
    let future = case.optional::<Vec<Vec<f64>>>("exog_future").map(|_| case.matrix("exog_future"));
    let forecast = match future {
        Some(regressors) => fit(case)?.forecast_with(horizon, regressors)?,
        None => fit(case)?.forecast(horizon)?,
    };
    Ok(Outputs::new().with("mean", forecast.mean()).with("mse", forecast.covariances()))
}

/// The options `horizon`, `kind` and `cumulative`.
pub fn impulse_response(case: &Case) -> ImpulseResponse {
    let kinds = [
        ("plain", Shock::Plain),
        ("orthogonal", Shock::Orthogonal),
        ("generalized", Shock::Generalized),
    ];
    ImpulseResponse::new(case.get("horizon"))
        .shock(case.choice("kind", &kinds))
        .cumulative(case.optional("cumulative").unwrap_or(false))
}

fn irf(case: &Case) -> Result<Outputs> {
    let responses = impulse_response(case).compute(&fit(case)?)?;
    Ok(Outputs::new().with("irf", responses.values()).with("std_error", responses.std_errors()))
}

fn fevd(case: &Case) -> Result<Outputs> {
    let horizon = case.get("horizon");
    Ok(Outputs::new().with("fevd", fit(case)?.variance_decomposition(horizon)?.shares()))
}

fn granger(case: &Case) -> Result<Outputs> {
    let test = case.get::<Vec<String>>("causing").into_iter().fold(Granger::new(), Granger::cause);
    let test = case.get::<Vec<String>>("caused").into_iter().fold(test, Granger::effect);
    let test = test.test(&fit(case)?)?;
    let NullDistribution::F { numerator, denominator } = test.distribution() else {
        panic!("the main result is not the F form");
    };
    Ok(Outputs::new()
        .with("wald", test.wald().statistic())
        .with("wald_p_value", test.wald().p_value())
        .with("f", test.statistic())
        .with("f_p_value", test.p_value())
        .with("df", numerator)
        .with("df_denominator", denominator))
}

fn instantaneous(case: &Case) -> Result<Outputs> {
    let causes: Vec<String> = case.get("causing");
    let test = causes.into_iter().fold(Instantaneous::new(), Instantaneous::cause);
    Ok(Outputs::of_test(&test.test(&fit(case)?)?))
}

fn portmanteau(case: &Case) -> Result<Outputs> {
    let test = Portmanteau::new().lags(case.get("test_lags")).adjusted(case.get("adjusted"));
    Ok(Outputs::of_test(&test.test(&fit(case)?)?))
}
