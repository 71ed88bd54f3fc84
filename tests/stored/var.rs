use lagwise::nalgebra::dmatrix;
use lagwise::var::{
    BreuschGodfrey, Granger, ImpulseResponse, Instantaneous, Normality, Portmanteau, Shock,
    TodaYamamoto, Var, VarProcess,
};
use lagwise::{Bootstrap, Trend};

use crate::{loads, refuses};

const PROCESS: &str = r#"{"version":1,"names":["a","b"],"ar":[[[0.5,0.1],[0.0,0.4]]],
    "covariance":[[1.0,0.3],[0.3,2.0]],"intercept":[1.0,2.0],"trend":[0.0,0.0],
    "seasonal":[[1.0,0.5],[-1.0,-0.5]]}"#;

fn process() -> lagwise::Result<VarProcess> {
    VarProcess::new(vec![dmatrix![0.5, 0.1; 0.0, 0.4]], dmatrix![1.0, 0.3; 0.3, 2.0])?
        .with_names(["a", "b"])?
        .with_intercept(&[1.0, 2.0])?
        .with_seasonal(dmatrix![1.0, 0.5; -1.0, -0.5])
}

#[test]
fn a_process_loads_through_its_checks() {
    loads(&process().unwrap(), PROCESS);
    refuses::<VarProcess>(&PROCESS.replace("0.3", "3.0"), "not positive definite");
    refuses::<VarProcess>(&PROCESS.replace("[1.0,2.0]", "[1.0]"), "the intercept");
}

#[test]
fn specifications() {
    loads(
        &Var::new().lags(2).trend(Trend::Linear).seasons(4).regressors(&vec![1.0, 2.0]),
        r#"{"version":1,"lags":{"fixed":2},"trend":"linear","seasons":4,
            "regressors":{"version":1,"names":["x1"],"named":false,"columns":[[1.0,2.0]]}}"#,
    );
    loads(
        &ImpulseResponse::new(8).shock(Shock::UnitOrthogonal).bands(Bootstrap::new(99, 7)),
        r#"{"version":1,"horizon":8,"shock":"unit_orthogonal","cumulative":false,
            "bands":{"bootstrap":{"version":1,"replications":99,"seed":7}}}"#,
    );
    let blocks = r#"{"version":1,"blocks":{"cause":[{"name":"m1"}],"effect":[{"index":0}]}}"#;
    loads(&Granger::new().cause("m1").effect(0), blocks);
    loads(&Instantaneous::new().cause("m1").effect(0), blocks);
    loads(
        &TodaYamamoto::new().cause(1).integration(2),
        r#"{"version":1,"blocks":{"cause":[{"index":1}],"effect":[]},"integration":2}"#,
    );
    loads(&Portmanteau::new().lags(12), r#"{"version":1,"lags":12,"adjusted":true}"#);
    loads(&Normality::new(), r#"{"version":1}"#);
    loads(&BreuschGodfrey::new(), r#"{"version":1,"lags":null}"#);
}

#[test]
fn a_fit_serializes_with_its_estimates_and_a_process_that_loads() {
    let fit = Var::new().lags(1).fit(process().unwrap().simulate(50, 1).unwrap()).unwrap();
    let saved = serde_json::to_value(&fit).unwrap();
    assert_eq!(saved["estimates"]["entries"][2]["name"], "a: b(-1)");
    assert_eq!(saved["log_likelihood"], fit.log_likelihood());
    assert_eq!(
        &serde_json::from_value::<VarProcess>(saved["process"].clone()).unwrap(),
        fit.process()
    );
}

#[test]
fn state() {
    let process = VarProcess::new(vec![dmatrix![0.5]], dmatrix![2.0]).unwrap();
    let sample = r#"{"version":1,"process":{"version":1,"names":["y1"],"ar":[[[0.5]]],
        "covariance":[[2.0]],"intercept":[0.0],"trend":[0.0],"seasonal":null},"regressors":[],
        "coefficients":[[]],"recent":[[3.0]],"periods":2,"warnings":[]}"#;
    loads(&process.filter(dmatrix![1.0; 3.0]).unwrap().state(), sample);
    for (good, bad, reason) in [
        ("[[3.0]]", "[]", "the recent rows"),
        ("[[3.0]]", "[[3.0,1.0]]", "the recent rows"),
        ("[[]]", "[[1.0]]", "the coefficients"),
        (r#""periods":2"#, r#""periods":18446744073709551615"#, "the number of periods"),
    ] {
        refuses::<lagwise::var::VarState>(&sample.replace(good, bad), reason);
    }
}
