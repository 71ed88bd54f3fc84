use lagwise::calendar::{
    CalendarAdjustment, CalendarArima, CalendarOls, CalendarPeaks, Days, Decomposition,
    DecompositionProcess, DecompositionState, Dynamics, Effect, Holiday, PaganTwoStep, Period,
    Transform,
};
use lagwise::nalgebra::dmatrix;
use lagwise::regression::Covariance;
use lagwise::{Date, Result};

use crate::{loads, refuses};

#[test]
fn specifications() -> Result<()> {
    let start = Period::month(1949, 1)?;
    loads(&CalendarPeaks::new(start), r#"{"version":1,"start":"1949-01"}"#);
    let holidays = [
        Holiday::annual("a", 7, 4).when_on(Days::WEEKDAYS),
        Holiday::nth_weekday("b", 11, 4, Days::THURSDAY).window(1, 4).centred(),
        Holiday::on_dates("c", [Date::constant(1949, 1, 29)]),
    ];
    loads(
        &CalendarOls::new(start).effects(holidays.map(Effect::from)).covariance(Covariance::Hc1),
        r#"{"version":1,"start":"1949-01","covariance":"hc1","effects":[
            {"holiday":{"name":"a","rule":{"annual":{"month":7,"day":4}},
                "window":[0,0],"when_on":[1,2,3,4,5],"centred":false}},
            {"holiday":{"name":"b","rule":{"nth_weekday":{"month":11,"nth":4,"day":[4]}},
                "window":[1,4],"when_on":[1,2,3,4,5,6,7],"centred":true}},
            {"holiday":{"name":"c","rule":{"listed":["1949-01-29"]},
                "window":[0,0],"when_on":[1,2,3,4,5,6,7],"centred":false}}]}"#,
    );
    loads(
        &CalendarArima::new(Period::quarter(1990, 2)?).effects([Effect::Easter(8)]).order(1, 1, 0),
        r#"{"version":1,"start":"1990Q2","effects":[{"easter":8}],"order":[1,1,0],
            "seasonal":[0,1,1],"constant":null}"#,
    );
    loads(
        &PaganTwoStep::new(start).covariance(Covariance::Classical),
        r#"{"version":1,"start":"1949-01","groups":[[1,2,3,4,5],[6],[7]],"full":false,
            "covariance":"classical"}"#,
    );
    let candidates = [
        Dynamics::fixed(),
        Dynamics::contrast_walk(),
        Dynamics::mixed([Days::SATURDAY], [Days::SUNDAY]),
        Dynamics::full([Days::WEEKEND]),
    ];
    let model = Decomposition::dated(start).cycle(2).choose_dynamics(candidates);
    let sample = r#"{"version":1,"start":"1949-01","trend_order":2,"period":12,"cycle":2,
        "effects":null,"regressors":null,"criterion":"aic","dynamics":["fixed","contrast_walk",
        {"independent":{"stationary":[[6]],"random_walk":[[7]]}},{"full":[[6,7]]}]}"#;
    loads(&model, sample);
    refuses::<Decomposition>(&sample.replace("[6,7]", "[6,8]"), "from 1 to 7");
    refuses::<Decomposition>(&sample.replace("1949-01", "1949-13"), "the month is 13");
    loads(
        &CalendarAdjustment::from(model).transform(Transform::Log),
        &format!(r#"{{"version":1,"transform":"log","decomposition":{sample}}}"#),
    );
    Ok(())
}

#[test]
fn process() -> Result<()> {
    let process = DecompositionProcess::new(1.0)?
        .with_trend(2, 0.1)?
        .with_seasonal(12, 0.2)?
        .with_cycle(&[0.5], 0.3)?
        .with_calendar(Period::month(1949, 1)?, [Effect::WorkingDays], &[0.4])?
        .with_moving([Effect::Group(Days::SUNDAY)], dmatrix![0.9], dmatrix![0.05])?;
    let sample = r#"{"version":1,"variance":1.0,"trend_order":2,"trend_variance":0.1,"period":12,
        "seasonal_variance":0.2,"cycle_ar":[0.5],"cycle_variance":0.3,"start":"1949-01",
        "effects":["working_days"],"coefficients":[0.4],"moving_effects":[{"group":[7]}],
        "transition":[[0.9]],"innovation_covariance":[[0.05]]}"#;
    loads(&process, sample);
    refuses::<DecompositionProcess>(&sample.replace("[[0.9]]", "[[1.1]]"), "not stationary");
    refuses::<DecompositionProcess>(&sample.replace(r#""1949-01""#, "null"), "start date");

    let fitted = Decomposition::new(4).fit(&process.simulate(60, 1)?)?.process().clone();
    loads(&fitted, &serde_json::to_string(&fitted).unwrap());
    Ok(())
}

#[test]
fn state() -> Result<()> {
    let sample = r#"{"version":1,"process":{"version":1,"variance":1.0,"trend_order":1,
        "trend_variance":2.0,"period":1,"seasonal_variance":0.0,"cycle_ar":[],"cycle_variance":0.0,
        "start":null,"effects":[],"coefficients":[],"moving_effects":[],"transition":[],
        "innovation_covariance":[]},"regressors":[],"coefficients":[],
        "coefficient_covariance":[],"mean":[[5.0]],"covariance":[[5.0]],"periods":2,"gap":1,
        "warnings":[]}"#;
    let level = DecompositionProcess::new(1.0)?.with_trend(1, 2.0)?;
    loads(&level.filter(&[5.0, f64::NAN])?.state(), sample);
    refuses::<DecompositionState>(&sample.replacen("[[5.0]]", "[[5.0,1.0]]", 1), "the mean");
    refuses::<DecompositionState>(&sample.replace(r#""gap":1"#, r#""gap":3"#), "gap");

    let y = level.with_seasonal(12, 0.1)?.simulate(90, 1)?;
    let model = Decomposition::dated(Period::month(1990, 1)?).cycle(2);
    let fit = model.dynamics(Dynamics::random_walk([Days::SUNDAY])).fit(&y)?;
    let saved = serde_json::to_string(&fit.state()).unwrap();
    let loaded: DecompositionState = serde_json::from_str(&saved).unwrap();
    assert_eq!(loaded.resume().forecast(14)?, fit.forecast(14)?);
    assert_eq!(loaded, fit.state());
    Ok(())
}

#[test]
fn a_state_with_a_negative_variance_is_refused() {
    let y: Vec<f64> = (0..40).map(|t| f64::from(t * t).sin()).collect();
    let state = lagwise::calendar::Decomposition::new(4).fit(&y).unwrap().state();
    let mut json = serde_json::to_value(state).unwrap();
    json["covariance"][0][0] = (-5.0).into();
    crate::refuses::<lagwise::calendar::DecompositionState>(
        &json.to_string(),
        "not positive definite",
    );
}
