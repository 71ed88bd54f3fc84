use lagwise::copula::{
    Copula, CopulaProcess, DynamicCopula, DynamicCopulaProcess, DynamicCopulaState, Family, Margins,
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

#[test]
fn states() -> lagwise::Result<()> {
    let process = r#"{"version":1,"long_run":{"version":1,"family":"gaussian","parameter":0.0,"nu":null},
        "a":0.0,"b":0.9}"#;
    let sample =
        format!(r#"{{"version":1,"process":{process},"next":0.0,"margins":null,"warnings":[]}}"#);
    let known = DynamicCopulaProcess::new(CopulaProcess::gaussian(0.0)?, 0.0, 0.9)?;
    loads(&known.filter(known.simulate(3, 1)?)?.state(), &sample);
    refuses::<DynamicCopulaState>(
        &sample.replace(r#""next":0.0"#, r#""next":7.0"#),
        "from -6 to 6",
    );

    let ranks = r#""margins":{"names":["x","y"],"kind":{"ranks":[[1.0,2.0],[3.0,5.0]]}}"#;
    let ranked = sample.replace(r#""margins":null"#, ranks);
    let mut live = serde_json::from_str::<DynamicCopulaState>(&ranked).unwrap().resume();
    live.append_row(&[1.5, 9.0])?;
    loads(&live.state(), &ranked);
    refuses::<DynamicCopulaState>(&ranked.replace("[1.0,2.0]", "[]"), "at least 2");

    let data = known.simulate(100, 1)?.map(f64::ln);
    let state = DynamicCopula::new(Family::Frank).fit(data)?.state();
    loads(&state, &serde_json::to_string(&state).unwrap());
    Ok(())
}
