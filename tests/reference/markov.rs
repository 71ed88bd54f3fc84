use lagwise::markov::{Form, MarkovChain, MarkovFilter, MarkovProcess, MarkovSwitching, Switch};

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[
    ("markov_regression_filter", regression_filter),
    ("markov_ar_filter", ar_filter),
    ("markov_regression_fit", regression_fit),
    ("markov_ar_fit", ar_fit),
];

type Rows = Vec<Vec<f64>>;

/// `level` is the name that the case gives to the intercept or mean.
fn outputs(filter: &MarkovFilter, level: &str) -> lagwise::Result<Outputs> {
    let (process, chain) = (filter.process(), filter.process().chain());
    Ok(Outputs::new()
        .with("loglik", filter.log_likelihood())
        .with("filtered", filter.filtered())
        .with("smoothed", filter.smoothed())
        .with("ergodic", chain.stationary_distribution()?)
        .with("durations", chain.durations())
        .with("transition", chain.transition())
        .with(level, process.levels())
        .with("coef", process.coefficients())
        .with("ar", process.ar())
        .with("variance", process.variances()))
}

fn process(case: &Case, level: &str) -> lagwise::Result<MarkovProcess> {
    let (transition, levels, variances): (Rows, Vec<f64>, Vec<f64>) =
        (case.get("transition"), case.get(level), case.get("variance"));
    MarkovProcess::new(MarkovChain::new(&transition)?, &levels)?.with_variances(&variances)
}

fn regression_filter(case: &Case) -> lagwise::Result<Outputs> {
    let (regressors, coefficients) = (case.columns_in("exog"), case.optional::<Rows>("coef"));
    let mut process = process(case, "intercept")?;
    if let Some(coefficients) = coefficients {
        process = process.with_coefficients(&coefficients)?;
    }
    let filter = match regressors {
        Some(regressors) => process.filter_with(case.series(), regressors)?,
        None => process.filter(case.series())?,
    };
    outputs(&filter, "intercept")
}

fn ar_filter(case: &Case) -> lagwise::Result<Outputs> {
    let ar: Rows = case.get("ar");
    let process = process(case, "mean")?.with_ar(Form::MeanAdjusted, &ar)?;
    outputs(&process.filter(case.series())?, "mean")
}

/// The model in which the level switches, and `part` too if the case's `option` says so.
fn model(case: &Case, option: &str, part: Switch) -> MarkovSwitching {
    let optional = [(option, part), ("switching_variance", Switch::Variance)];
    let chosen = optional.into_iter().filter(|(option, _)| case.optional(option) == Some(true));
    MarkovSwitching::new(case.get("regimes"))
        .switching(chosen.map(|(_, part)| part).chain([Switch::Level]))
}

fn regression_fit(case: &Case) -> lagwise::Result<Outputs> {
    let mut model = model(case, "switching_coef", Switch::Regressors);
    if let Some(regressors) = case.columns_in("exog") {
        model = model.regressors(regressors);
    }
    outputs(&*model.fit(case.series())?, "intercept")
}

fn ar_fit(case: &Case) -> lagwise::Result<Outputs> {
    let model =
        model(case, "switching_ar", Switch::Ar).lags(case.get("order")).form(Form::MeanAdjusted);
    outputs(&*model.fit(case.series())?, "mean")
}
