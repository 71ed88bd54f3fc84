use lagwise::arima::{Ar, ArEstimator, Arima, ArimaProcess, ArmaProcess, AutoArima, Search};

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
