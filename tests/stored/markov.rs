use lagwise::markov::{
    Form, Gibbs, MarkovChain, MarkovProcess, MarkovState, MarkovSwitching, Prior, Switch,
};

use crate::{loads, refuses};

const CHAIN: &str = r#"{"version":1,"transition":[[0.9,0.1],[0.25,0.75]]}"#;

#[test]
fn specifications() {
    let parts = [Switch::Level, Switch::Regressor("x1".into())];
    loads(
        &MarkovSwitching::new(3)
            .lags(2)
            .form(Form::MeanAdjusted)
            .switching(parts)
            .regressors(&[1.0, 2.0][..])
            .starts(9),
        r#"{"version":1,"regimes":3,"switching":["level",{"regressor":{"name":"x1"}}],"lags":2,"form":"mean_adjusted",
            "regressors":{"version":1,"names":["x1"],"named":false,"columns":[[1.0,2.0]]},
            "trend":"constant","starts":9,"min_variance_ratio":0.01}"#,
    );
    loads(
        &Gibbs::new(MarkovSwitching::new(2)).prior(Prior::new().stay_weight(8.0)),
        r#"{"version":1,
            "model":{"version":1,"regimes":2,"switching":["level"],"lags":0,"form":"intercept","regressors":null,
                "trend":"constant","starts":null,"min_variance_ratio":0.01},
            "prior":{"version":1,"coefficient_spread":10.0,"variance_shape":0.5,"variance_scale":0.005,
                "stay_weight":8.0,"move_weight":1.0},
            "chains":4,"draws":2000,"burn_in":250}"#,
    );
}

#[test]
fn processes() {
    let chain = MarkovChain::new(&[[0.9, 0.1], [0.25, 0.75]]).unwrap();
    loads(&chain, CHAIN);
    refuses::<MarkovChain>(&CHAIN.replace("0.25", "0.5"), "the sum of row 1");

    let process = MarkovProcess::new(chain, &[0.0, 2.0])
        .unwrap()
        .with_ar(Form::MeanAdjusted, &[[0.5], [0.1]])
        .unwrap();
    let sample = format!(
        r#"{{"version":1,"chain":{CHAIN},"form":"mean_adjusted","levels":[0.0,2.0],"variances":[1.0,1.0],
            "ar":[[0.5],[0.1]],"coefficients":[[],[]],"regressors":null}}"#
    );
    loads(&process, &sample);
    refuses::<MarkovProcess>(
        &sample.replace("[1.0,1.0]", "[1.0,-1.0]"),
        "the variance of regime 1",
    );
}

#[test]
fn states() {
    let chain = MarkovChain::new(&[[0.5, 0.5], [0.0, 1.0]]).unwrap();
    let process = MarkovProcess::new(chain, &[0.0, 2.0]).unwrap();
    let process = process.with_ar(Form::Intercept, &[[0.5], [0.1]]).unwrap();
    let sample = r#"{"version":1,
        "process":{"version":1,"chain":{"version":1,"transition":[[0.5,0.5],[0.0,1.0]]},"form":"intercept",
            "levels":[0.0,2.0],"variances":[1.0,1.0],"ar":[[0.5],[0.1]],"coefficients":[[],[]],"regressors":null},
        "recent":[3.0],"offsets":[0.0,2.0],"log_probabilities":["-inf",0.0],"warnings":[]}"#;
    loads(&process.filter(&[1.0, 3.0]).unwrap().state(), sample);
    for (good, bad, reason) in [
        ("[3.0]", "[]", "the number of recent values"),
        (r#""offsets":[0.0,2.0]"#, r#""offsets":[0.0]"#, "the number of recent offsets"),
        (r#""-inf","#, "", "the number of log-probabilities"),
        (r#""-inf""#, "-1.0", "the sum of the probabilities"),
        (r#""-inf""#, "null", "the probabilities of the regimes"),
    ] {
        refuses::<MarkovState>(&sample.replace(good, bad), reason);
    }
}

#[test]
fn results_serialize() {
    let chain = serde_json::from_str(CHAIN).unwrap();
    let y = MarkovProcess::new(chain, &[0.0, 4.0]).unwrap().simulate(60, 1).unwrap();
    let fit = MarkovSwitching::new(2).fit(&y).unwrap();
    let saved = serde_json::to_value(&fit).unwrap();
    assert_eq!(saved["filter"]["log_likelihood"], fit.log_likelihood());
    assert_eq!(
        &serde_json::from_value::<MarkovProcess>(saved["filter"]["process"].clone()).unwrap(),
        fit.process()
    );
    let posterior = Gibbs::new(MarkovSwitching::new(2)).draws(20).fit(&y, 1).unwrap();
    assert_eq!(
        serde_json::to_value(&posterior).unwrap()["parameters"][0]["r_hat"],
        posterior.parameters()[0].r_hat()
    );
}
