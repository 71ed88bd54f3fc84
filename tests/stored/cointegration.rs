use lagwise::Trend;
use lagwise::cointegration::{Deterministic, EngleGranger, Johansen, Vecm};

use crate::loads;

#[test]
fn specifications() {
    loads(
        &EngleGranger::new().dependent("price").trend(Trend::Linear).lags(3),
        r#"{"version":1,"dependent":{"name":"price"},"trend":"linear","lags":{"fixed":3}}"#,
    );
    loads(
        &Johansen::new(),
        r#"{"version":1,"options":{"lags":{"select":{"criterion":"aic","max":null}},
            "deterministic":"constant","seasons":null,"regressors":null}}"#,
    );
    loads(
        &Vecm::new(2).lags(2).deterministic(Deterministic::RestrictedTrend).seasons(4),
        r#"{"version":1,"rank":2,"options":{"lags":{"fixed":2},
            "deterministic":"restricted_trend","seasons":4,"regressors":null}}"#,
    );
}
