use lagwise::threshold::{
    Driver, Hansen, Objective, Regime, Resampling, Star, Tar, Terasvirta, ThresholdProcess,
    ThresholdState, Transition,
};
use lagwise::{Paths, Shocks};

use crate::{loads, refuses};

#[test]
fn specifications() {
    loads(
        &Tar::new(2)
            .regimes(3)
            .driven_by(&[1.0, 2.0])
            .delays(0..=2)
            .objective(Objective::Likelihood),
        r#"{"version":1,"regimes":3,"objective":"likelihood",
            "options":{"lags":2,"trend":"constant","driver":{"outside":[1.0,2.0]},"delays":{"start":0,"end":2},"trim":0.15}}"#,
    );
    loads(
        &Hansen::new(Tar::new(1)).resampling(Resampling::Wild),
        r#"{"version":1,"bootstrap":{"version":1,"replications":999,"seed":0},"resampling":"wild",
            "alternative":{"version":1,"regimes":2,"objective":"least_squares",
                "options":{"lags":1,"trend":"constant","driver":"series","delays":null,"trim":0.15}}}"#,
    );
    let star = Star::new(1).driven_by_time().transition(Transition::QuadraticLogistic);
    let sample = r#"{"version":1,"transition":"quadratic_logistic","slopes":{"start":0.25,"end":100.0},
        "options":{"lags":1,"trend":"constant","driver":"time","delays":null,"trim":0.15}}"#;
    loads(&star, sample);
    loads(&Terasvirta::new(star), &format!(r#"{{"version":1,"alternative":{sample}}}"#));
    loads(
        &Paths::new(500, 7).shocks(Shocks::Residuals),
        r#"{"version":1,"count":500,"seed":7,"shocks":"residuals"}"#,
    );
}

#[test]
fn processes() {
    const REGIMES: &str =
        r#"[{"intercept":1.0,"ar":[0.5],"variance":2.0},{"intercept":0.0,"ar":[],"variance":1.0}]"#;
    let regimes = [Regime::new(1.0, &[0.5], 2.0), Regime::new(0.0, &[], 1.0)];
    let sample = format!(
        r#"{{"version":1,"regimes":{REGIMES},"thresholds":[0.5],"smooth":null,"driver":"series","delay":2}}"#
    );
    loads(&ThresholdProcess::new(&regimes, &[0.5]).unwrap().with_delay(2).unwrap(), &sample);
    refuses::<ThresholdProcess>(&sample.replace(r#""delay":2"#, r#""delay":0"#), "the delay is 0");
    loads(
        &ThresholdProcess::smooth(&regimes, Transition::Exponential, 3.0, &[0.5])
            .unwrap()
            .with_driver(Driver::Outside),
        &format!(
            r#"{{"version":1,"regimes":{REGIMES},"thresholds":[0.5],
                "smooth":{{"transition":"exponential","slope":3.0}},"driver":"outside","delay":0}}"#
        ),
    );
}

#[test]
fn states() {
    let regimes = [Regime::new(1.0, &[0.5], 2.0), Regime::new(0.0, &[], 1.0)];
    let process = ThresholdProcess::new(&regimes, &[9.0]).unwrap().with_driver(Driver::Time);
    let sample = r#"{"version":1,
        "process":{"version":1,"thresholds":[9.0],"smooth":null,"driver":"time","delay":0,
            "regimes":[{"intercept":1.0,"ar":[0.5],"variance":2.0},{"intercept":0.0,"ar":[],"variance":1.0}]},
        "recent":[3.0],"outside":[],"start":2,"range":null,"warnings":[]}"#;
    loads(&process.filter(&[1.0, 2.0, 3.0]).unwrap().state(), sample);
    for (good, bad, reason) in [
        (r#""range":null"#, r#""range":[1.0,0.0]"#, "the range of the data"),
        ("[3.0]", "[]", "the number of recent values"),
        (r#""outside":[]"#, r#""outside":[1.0]"#, "the outside variable"),
        (r#""time""#, r#""outside""#, "the length of the outside variable"),
        (r#""start":2"#, r#""start":18446744073709551615"#, "the index of the first"),
    ] {
        refuses::<ThresholdState>(&sample.replace(good, bad), reason);
    }
}
