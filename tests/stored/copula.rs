use lagwise::copula::{
    Copula, CopulaProcess, DynamicCopula, DynamicCopulaProcess, Family, Margins,
};
use lagwise::garch::Garch;

use crate::{loads, refuses};

#[test]
fn specifications() {
    loads(
        &Copula::new(Family::StudentT),
        r#"{"version":1,"family":"student_t","margins":"ranks"}"#,
    );
    // The GARCH specification has a stored sample of its own.
    let garch = serde_json::to_string(&Garch::new(1, 1)).unwrap();
    loads(
        &DynamicCopula::new(Family::Gumbel).margins(Margins::garch(Garch::new(1, 1))),
        &r#"{"version":1,"family":"gumbel","margins":{"garch":{"first":GARCH,"second":GARCH}}}"#
            .replace("GARCH", &garch),
    );
}

#[test]
fn processes() {
    loads(
        &CopulaProcess::student_t(0.6, 5.0).unwrap(),
        r#"{"version":1,"family":"student_t","parameter":0.6,"nu":5.0}"#,
    );
    let sample = r#"{"version":1,"long_run":{"version":1,"family":"clayton","parameter":2.0,"nu":null},
        "a":0.1,"b":0.9}"#;
    loads(
        &DynamicCopulaProcess::new(CopulaProcess::clayton(2.0).unwrap(), 0.1, 0.9).unwrap(),
        sample,
    );
    refuses::<DynamicCopulaProcess>(&sample.replace("0.9", "1.0"), "below 1");
    refuses::<DynamicCopulaProcess>(&sample.replace("clayton", "gaussian"), "between -1 and 1");
}
