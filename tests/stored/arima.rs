use lagwise::arima::{
    Ar, ArEstimator, Arima, ArimaProcess, ArimaState, ArmaProcess, AutoArima, Search,
};
use lagwise::calendar::{CalendarArima, CalendarArimaState, Effect, Period};

use crate::{loads, refuses};

#[test]
fn specifications() {
    loads(
        &Ar::new().lags(3).estimator(ArEstimator::YuleWalker),
        r#"{"version":1,"lags":{"fixed":3},"estimator":"yule_walker","constant":true}"#,
    );
    loads(
        &Arima::new(2, 1, 0).seasonal(0, 1, 1, 12).constant(true).regressors(&vec![1.0, 2.0]),
        r#"{"version":1,"order":{"ar":2,"differences":1,"ma":0,"seasonal_ar":0,
            "seasonal_differences":1,"seasonal_ma":1,"period":12},"constant":true,
            "regressors":{"version":1,"names":["x1"],"named":false,"columns":[[1.0,2.0]]},
            "estimator":"maximum_likelihood"}"#,
    );
    loads(
        &AutoArima::new().period(4).differences(1).search(Search::Full),
        r#"{"version":1,"period":4,"differences":1,"seasonal_differences":null,"max_ar":5,"max_ma":5,
            "max_seasonal_ar":2,"max_seasonal_ma":2,"constant":null,"regressors":null,
            "criterion":"aicc","search":"full"}"#,
    );
}

#[test]
fn processes() -> lagwise::Result<()> {
    let sample = r#"{"version":1,"ar":[0.5],"ma":[0.25],"mean":10.0,"variance":2.0}"#;
    loads(&ArmaProcess::new(&[0.5], &[0.25])?.with_mean(10.0)?.with_variance(2.0)?, sample);
    refuses::<ArmaProcess>(&sample.replace("2.0", "-2.0"), "positive");

    let sample = r#"{"version":1,"ar":[],"differences":1,"ma":[-0.4],"seasonal_ar":[0.1],
        "seasonal_differences":1,"seasonal_ma":[-0.6],"period":12,"mean":0.0,"coefficients":[3.0],
        "variance":1.0}"#;
    let process = ArimaProcess::new(&[], 1, &[-0.4])?.with_seasonal(&[0.1], 1, &[-0.6], 12)?;
    loads(&process.with_coefficients(&[3.0])?, sample);
    refuses::<ArimaProcess>(&sample.replace("12", "0"), "period");
    Ok(())
}

#[test]
fn controls() {
    loads(
        &Arima::new(2, 0, 0).fix("ar1", 0.0).start_at("ar2", 0.5),
        r#"{"version":1,"order":{"ar":2,"differences":0,"ma":0,"seasonal_ar":0,
            "seasonal_differences":0,"seasonal_ma":0,"period":1},"constant":null,"regressors":null,
            "estimator":"maximum_likelihood","controls":{"fixed":{"ar1":0.0},"start":{"ar2":0.5}}}"#,
    );
}

#[test]
fn states() -> lagwise::Result<()> {
    let sample = r#"{"version":1,"process":{"version":1,"ar":[0.5],"differences":1,"ma":[],
        "seasonal_ar":[],"seasonal_differences":0,"seasonal_ma":[],"period":1,"mean":0.0,
        "coefficients":[],"variance":1.0},"regressors":[],"conditional":false,"levels":[4.0],
        "lags":[1.0],"predictions":[0.0,0.0],"gain":{"covariances":[],"change":[0.0,0.0],
        "variance":1.0,"transient":0,"ma_order":0,"settled":true},"unknowns":[[1.0,1.0,0.0,0.0]],
        "warnings":[]}"#;
    loads(&ArimaProcess::new(&[0.5], 1, &[])?.filter(&[1.0, 3.0, f64::NAN])?.state(), sample);
    for (good, bad, reason) in [
        ("[4.0]", "[]", "levels"),
        (r#""lags":[1.0]"#, r#""lags":[1.0,2.0]"#, "lags"),
        (r#""predictions":[0.0,0.0]"#, r#""predictions":[]"#, "predictions"),
        (r#""change":[0.0,0.0]"#, r#""change":[]"#, "change"),
        (r#""ma_order":0"#, r#""ma_order":7"#, "MA order"),
        (r#""variance":1.0,"transient""#, r#""variance":-1.0,"transient""#, "gain"),
        ("[[1.0,1.0,0.0,0.0]]", "[[1.0]]", "unknown"),
        (r#""regressors":[]"#, r#""regressors":["x"]"#, "names"),
    ] {
        refuses::<ArimaState>(&sample.replace(good, bad), reason);
    }

    let model = CalendarArima::new(Period::month(2024, 1)?).effects([Effect::LeapYear]);
    let model = model.order(0, 1, 0).seasonal(0, 0, 0).fix("leap year", 0.0);
    let sample = r#"{"version":1,"effects":["leap_year"],"start":"2024-01","periods":5,
        "arima":{"version":1,"process":{"version":1,"ar":[],"differences":1,"ma":[],"seasonal_ar":[],
        "seasonal_differences":0,"seasonal_ma":[],"period":12,"mean":0.0,"coefficients":[0.0],
        "variance":1.0},"regressors":["leap year"],"conditional":false,"levels":[1.0],"lags":[],
        "predictions":[0.0],"gain":{"covariances":[],"change":[0.0],"variance":1.0,"transient":0,
        "ma_order":0,"settled":true},"unknowns":[],"warnings":[]}}"#;
    loads(&model.fit(&[1.0, 2.0, 1.0, 2.0, 1.0])?.state(), sample);
    refuses::<CalendarArimaState>(
        &sample.replace(r#"["leap_year"]"#, r#"["contrasts"]"#),
        "columns",
    );
    refuses::<CalendarArimaState>(&sample.replace(":5,", ":18446744073709551615,"), "periods");
    Ok(())
}

#[test]
fn a_loaded_state_goes_on_bit_for_bit_and_does_not_grow() -> lagwise::Result<()> {
    let process = ArimaProcess::new(&[0.5], 1, &[-0.4])?.with_seasonal(&[], 1, &[-1.0], 4)?;
    let mut y = process.simulate(1000, 1)?;
    y.iter_mut().skip(2).step_by(7).for_each(|y| *y = f64::NAN);
    let mut original = process.filter(&y[..20])?;
    for values in y[20..].chunks(45) {
        let saved = serde_json::to_string(&original.state()).unwrap();
        assert!(saved.len() < 8_000, "{}", saved.len());
        let mut resumed = serde_json::from_str::<ArimaState>(&saved).unwrap().resume();
        assert_eq!((resumed.nobs(), resumed.standardized_residuals().len()), (0, 0));
        original.append(values)?;
        resumed.append(values)?;
        assert_eq!(resumed.forecast(9)?, original.forecast(9)?);
        assert_eq!(resumed.state(), original.state());
    }
    Ok(())
}
