use lagwise::Criterion;
use lagwise::nalgebra::dmatrix;
use lagwise::varma::{Varma, VarmaProcess, VarmaState};

use crate::{loads, refuses};

#[test]
fn specification() {
    loads(
        &Varma::select(Criterion::Bic, 3, 2).seasons(4).rank(1).long_lags(8),
        r#"{"version":1,"ar":3,"ma":2,"criterion":"bic","trend":"constant","seasons":4,"rank":1,
            "long_lags":{"fixed":8},"iterations":1}"#,
    );
}

#[test]
fn process() {
    let process =
        VarmaProcess::new(vec![dmatrix![0.5]], vec![dmatrix![0.25]], dmatrix![2.0]).unwrap();
    let sample = r#"{"version":1,"ma":[[[0.25]]],"autoregression":{"version":1,"names":["y1"],
        "ar":[[[0.5]]],"covariance":[[2.0]],"intercept":[1.0],"trend":[0.0],"seasonal":null}}"#;
    loads(&process.with_intercept(&[1.0]).unwrap(), sample);
    refuses::<VarmaProcess>(&sample.replace("0.25", "0.25,0.0"), "the number of columns of ma[0]");
}

#[test]
fn state() {
    let process = VarmaProcess::new(vec![], vec![dmatrix![0.25]], dmatrix![2.0]).unwrap();
    let sample = r#"{"version":1,"autoregression":{"version":1,"process":{"version":1,
        "names":["y1"],"ar":[],"covariance":[[2.0]],"intercept":[0.0],"trend":[0.0],"seasonal":null},
        "regressors":[],"coefficients":[[]],"recent":[],"periods":2,"warnings":[]},
        "ma":[[[0.25]]],"innovations":[[3.0]]}"#;
    loads(&process.filter(dmatrix![4.0; 4.0]).unwrap().state(), sample);
    refuses::<VarmaState>(&sample.replace("[[3.0]]", "[]"), "the innovations");
    refuses::<VarmaState>(&sample.replace("0.25", "4.0"), "invertible");
}

#[test]
fn fits_are_flat_in_json_and_can_be_written_by_postcard() {
    fn check(fit: &impl serde::Serialize) {
        let json = serde_json::to_value(fit).unwrap();
        assert!(
            ["estimates", "process", "residuals", "warnings"]
                .iter()
                .all(|key| json.get(key).is_some())
        );
        assert!(postcard::to_allocvec(fit).unwrap().len() > 8 * 2 * 50);
    }
    let walks =
        VarmaProcess::new(vec![dmatrix![0.5, 0.5; 0.0, 1.0]], vec![], dmatrix![1.0, 0.0; 0.0, 1.0]);
    let data = walks.unwrap().simulate(60, 1).unwrap();
    check(&lagwise::var::Var::new().fit(&data).unwrap());
    check(&lagwise::cointegration::Vecm::new(1).fit(&data).unwrap());
    let fit = Varma::new(1, 1).fit(&data).unwrap();
    check(&fit);
    let bytes = postcard::to_allocvec(&fit.state()).unwrap();
    assert_eq!(postcard::from_bytes::<VarmaState>(&bytes).unwrap(), fit.state());
}
