use lagwise::factorization::{Factorization, Method, NonparametricFactor};

use crate::loads;

#[test]
fn specifications() {
    loads(
        &Factorization::new().method(Method::Rozanov).tolerance(0.001),
        r#"{"version":1,"method":"rozanov","tolerance":0.001}"#,
    );
    loads(&NonparametricFactor::new().lags(20), r#"{"version":1,"lags":20}"#);
}

#[test]
fn an_infinite_tolerance() {
    let endless = Factorization::new().tolerance(f64::INFINITY);
    loads(&endless, r#"{"version":1,"method":"iterative","tolerance":"inf"}"#);
    let released = r#"{"version":1,"method":"iterative","tolerance":null}"#;
    assert_eq!(serde_json::from_str::<Factorization>(released).unwrap(), endless);
}
