use lagwise::Criterion;
use lagwise::nalgebra::dmatrix;
use lagwise::varma::{Varma, VarmaProcess};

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
