use lagwise::TestResult;
use lagwise::unit_root::{Adf, Break, DfGls, Kpss, PhillipsPerron, ZivotAndrews};
use serde_json::Value;

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[
    ("adf", adf),
    ("phillips_perron", phillips_perron),
    ("dfgls", dfgls),
    ("kpss", kpss),
    ("zivot_andrews", zivot_andrews),
];

fn outputs(test: &TestResult) -> Outputs {
    let critical =
        test.critical_values().map(|at| vec![at.one_percent, at.five_percent, at.ten_percent]);
    Outputs::of_test(test)
        .with("lags", test.lags())
        .with("nobs", test.nobs())
        .with("critical_values", critical)
}

fn adf(case: &Case) -> lagwise::Result<Outputs> {
    Ok(outputs(
        &Adf::new().trend(case.trend()).lags(case.lags("lags", "max_lags")).test(case.series())?,
    ))
}

fn phillips_perron(case: &Case) -> lagwise::Result<Outputs> {
    let test =
        PhillipsPerron::new().trend(case.trend()).lags(case.get("lags")).test(case.series())?;
    Ok(outputs(&test).with("z_tau", test.statistic()).with("z_alpha", test.z_alpha()))
}

fn dfgls(case: &Case) -> lagwise::Result<Outputs> {
    Ok(outputs(
        &DfGls::new().trend(case.trend()).lags(case.get::<usize>("lags")).test(case.series())?,
    ))
}

fn kpss(case: &Case) -> lagwise::Result<Outputs> {
    let mut test = Kpss::new().trend(case.trend());
    if case.get::<Value>("lags") != "auto" {
        test = test.lags(case.get("lags"));
    }
    Ok(outputs(&test.test(case.series())?))
}

fn zivot_andrews(case: &Case) -> lagwise::Result<Outputs> {
    let breaks = [("intercept", Break::Intercept), ("trend", Break::Trend), ("both", Break::Both)];
    let test = ZivotAndrews::new()
        .break_in(case.choice("break_in", &breaks))
        .lags(case.get::<usize>("lags"))
        .trim(case.get("trim"))
        .test(case.series())?;
    Ok(outputs(&test).with("break_index", test.break_index()))
}
