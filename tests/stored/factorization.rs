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
