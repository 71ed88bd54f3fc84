use lagwise::threshold::{Regime, Star, Tar, Transition};

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[("setar", setar), ("star", star)];

fn setar(case: &Case) -> lagwise::Result<Outputs> {
    let model = Tar::new(case.get("order")).delay(case.get("delay")).trim(case.get("trim"));
    let fit = model.fit(case.series())?;
    let coefficients = |regime: &Regime| [&[regime.intercept()], regime.ar()].concat();
    Ok(Outputs::new()
        .with("threshold", fit.process().thresholds()[0])
        .with("low", coefficients(&fit.process().regimes()[0]))
        .with("high", coefficients(&fit.process().regimes()[1]))
        .with("ssr", fit.sum_of_squares()))
}

fn star(case: &Case) -> lagwise::Result<Outputs> {
    let transitions =
        [("logistic", Transition::Logistic), ("exponential", Transition::Exponential)];
    let model = Star::new(case.get("order"))
        .delay(case.get("delay"))
        .trim(case.get("trim"))
        .transition(case.choice("transition", &transitions));
    Ok(Outputs::new().with("ssr", model.fit(case.series())?.sum_of_squares()))
}
