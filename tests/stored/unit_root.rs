use lagwise::unit_root::{Adf, Break, DfGls, Kpss, PhillipsPerron, ZivotAndrews};
use lagwise::{Lags, Trend};

use crate::loads;

#[test]
fn specifications() {
    loads(
        &Adf::new().trend(Trend::Linear).lags(Lags::bic().up_to(8)),
        r#"{"version":1,"trend":"linear","lags":{"select":{"criterion":"bic","max":8}}}"#,
    );
    loads(&DfGls::new().lags(2), r#"{"version":1,"trend":"constant","lags":{"fixed":2}}"#);
    loads(
        &Kpss::new(),
        r#"{"version":1,"trend":"constant","long_run_variance":
            {"version":1,"kernel":"bartlett","bandwidth":"hobijn","pilot_lags":null,"round_down":false}}"#,
    );
    loads(
        &PhillipsPerron::new().lags(4),
        r#"{"version":1,"trend":"constant","long_run_variance":
            {"version":1,"kernel":"bartlett","bandwidth":{"lags":4},"pilot_lags":null,"round_down":false}}"#,
    );
    loads(
        &ZivotAndrews::new().break_in(Break::Both).lags(1),
        r#"{"version":1,"break_in":"both","lags":{"fixed":1},"trim":0.15}"#,
    );
}
