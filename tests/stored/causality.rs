use lagwise::causality::{BreitungCandelon, Geweke, Hosoya, ThirdSeries};

use crate::loads;

#[test]
fn specifications() {
    loads(
        &Hosoya::new().cause("m1").effect(0),
        r#"{"version":1,"blocks":{"cause":[{"name":"m1"}],"effect":[{"index":0}]},
            "third_series":"removed","std_errors":true}"#,
    );
    loads(
        &Geweke::new().cause(1).third_series(ThirdSeries::Ignored),
        r#"{"version":1,"blocks":{"cause":[{"index":1}],"effect":[]},"third_series":"ignored"}"#,
    );
    loads(
        &BreitungCandelon::new(0.5).effect("gdp"),
        r#"{"version":1,"frequency":0.5,"blocks":{"cause":[],"effect":[{"name":"gdp"}]}}"#,
    );
}
