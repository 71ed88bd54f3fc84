use lagwise::arima::{
    Ar, ArEstimator, Arima, ArimaEstimator, ArimaProcess, ArmaProcess, AutoArima,
};
use lagwise::{Estimates, Forecast, Result};

use crate::experiment::Experiment;
use crate::support::{ar1, noise};

/// An estimate with no standard error has no interval, which counts as a miss.
fn covers(estimates: &Estimates, name: &str, truth: f64) -> Result<bool> {
    Ok(estimates.named(name)?.interval(0.95).is_ok_and(|interval| interval.contains(truth)))
}

/// Whether the interval of the last step holds the last of these values.
fn foresees(forecast: Forecast, future: &[f64]) -> Result<bool> {
    let step = forecast.horizon() - 1;
    Ok(forecast.interval(0.95)?[step].contains(future[step]))
}

pub fn experiments() -> Vec<Experiment> {
    vec![mixed(), seasonal(), regression(), autoregression(), automatic(), seasonality()]
}

fn mixed() -> Experiment {
    Experiment::new("ARMA(1,1), φ = 0.6, θ = 0.3", [100, 500], 2000, |draw| {
        let ar: &[f64] = if draw.alternative { &[0.6, 0.0, 0.0, 0.2] } else { &[0.6] };
        let path =
            ArmaProcess::new(ar, &[0.3])?.with_mean(2.0)?.simulate(draw.n + 10, draw.seed)?;
        let (y, future) = path.split_at(draw.n);
        let fit = Arima::new(1, 0, 1).fit(y)?;
        let conditional =
            Arima::new(1, 0, 1).estimator(ArimaEstimator::ConditionalSumOfSquares).fit(y)?;
        Ok(vec![
            fit.ljung_box(10)?.rejects(0.05),
            covers(fit.estimates(), "ar1", 0.6)?,
            covers(fit.estimates(), "ma1", 0.3)?,
            covers(fit.estimates(), "mean", 2.0)?,
            foresees(fit.forecast(1)?, future)?,
            foresees(fit.forecast(10)?, future)?,
            covers(conditional.estimates(), "ma1", 0.3)?,
            foresees(conditional.forecast(1)?, future)?,
        ])
    })
    .test("ARIMA, Ljung-Box on residuals", "φ₄ = 0.2 left out")
    .interval("ARIMA, AR coefficient")
    .interval("ARIMA, MA coefficient")
    .interval("ARIMA, mean")
    .interval("ARIMA, forecast at step 1")
    .interval("ARIMA, forecast at step 10")
    .interval("ARIMA by CSS, MA coefficient")
    .interval("ARIMA by CSS, forecast at step 1")
}

fn seasonal() -> Experiment {
    Experiment::new("airline model, θ = −0.4, Θ = −0.6", [120, 480], 2000, |draw| {
        let truth = ArimaProcess::new(&[], 1, &[-0.4])?.with_seasonal(&[], 1, &[-0.6], 12)?;
        let path = truth.simulate(draw.n + 24, draw.seed)?;
        let fit = Arima::from(truth.order()).fit(&path[..draw.n])?;
        Ok(vec![
            covers(fit.estimates(), "sma1", -0.6)?,
            foresees(fit.forecast(24)?, &path[draw.n..])?,
        ])
    })
    .interval("ARIMA, seasonal MA coefficient")
    .interval("ARIMA, seasonal forecast at step 24")
}

fn regression() -> Experiment {
    Experiment::new(
        "regression with ARIMA(1,1,0) errors, a tenth missing",
        [100, 500],
        1000,
        |draw| {
            let (n, x) = (draw.n, noise(draw.n + 4, draw.seed + 1));
            let truth =
                ArimaProcess::new(&[0.5], 1, &[])?.with_mean(0.2)?.with_coefficients(&[1.5])?;
            let mut y = truth.simulate_with(&x, draw.seed)?;
            y[..n].iter_mut().skip(9).step_by(10).for_each(|y| *y = f64::NAN);
            let fit = Arima::new(1, 1, 0).constant(true).regressors(&x[..n]).fit(&y[..n])?;
            Ok(vec![
                covers(fit.estimates(), "drift", 0.2)?,
                covers(fit.estimates(), "x1", 1.5)?,
                foresees(fit.forecast_with(4, &x[n..])?, &y[n..])?,
            ])
        },
    )
    .interval("ARIMA, drift")
    .interval("ARIMA, regression coefficient")
    .interval("ARIMA, forecast with regressors at step 4")
}

fn autoregression() -> Experiment {
    const ESTIMATORS: [ArEstimator; 3] =
        [ArEstimator::Ols, ArEstimator::YuleWalker, ArEstimator::Burg];
    let experiment = Experiment::new("AR(2), φ = (0.2, 0.5)", [100, 500], 2000, |draw| {
        let ma: &[f64] = if draw.alternative { &[0.0, 0.5] } else { &[] };
        let path = ArmaProcess::new(&[0.2, 0.5], ma)?.simulate(draw.n + 5, draw.seed)?;
        let (y, future) = path.split_at(draw.n);
        let mut outcomes = vec![Ar::new().lags(2).fit(y)?.ljung_box(10)?.rejects(0.05)];
        for estimator in ESTIMATORS {
            let fit = Ar::new().lags(2).estimator(estimator).fit(y)?;
            let constant = if estimator == ArEstimator::Ols { "intercept" } else { "mean" };
            outcomes.push(covers(fit.estimates(), "ar2", 0.5)?);
            outcomes.push(covers(fit.estimates(), constant, 0.0)?);
            outcomes.push(foresees(fit.forecast(5)?, future)?);
        }
        Ok(outcomes)
    })
    .test("AR, Ljung-Box on residuals", "θ₂ = 0.5 left out");
    ESTIMATORS.iter().fold(experiment, |experiment, estimator| {
        experiment
            .interval(&format!("AR by {estimator}, coefficient"))
            .interval(&format!("AR by {estimator}, constant"))
            .interval(&format!("AR by {estimator}, forecast at step 5"))
    })
}

fn automatic() -> Experiment {
    Experiment::new("ARIMA(1,1,1), φ = 0.5, θ = 0.3", [100, 500], 1000, |draw| {
        let path = ArimaProcess::new(&[0.5], 1, &[0.3])?.simulate(draw.n + 5, draw.seed)?;
        let (y, future) = path.split_at(draw.n);
        Ok(vec![foresees(AutoArima::new().fit(y)?.forecast(5)?, future)?])
    })
    .interval("automatic ARIMA, forecast at step 5")
}

fn seasonality() -> Experiment {
    Experiment::new("monthly AR(1), φ = 0.5", [96, 480], 2000, |draw| {
        let mut y = ar1(0.5, draw.n, draw.seed);
        if draw.alternative {
            y.iter_mut().step_by(12).for_each(|y| *y += 1.0);
        }
        let search = AutoArima::new().period(12).differences(0).max_ar(0).max_ma(0);
        Ok(vec![search.max_seasonal_ar(0).max_seasonal_ma(0).fit(&y)?.tests()[0].rejects(0.05)])
    })
    .test("automatic ARIMA, F test for seasonality", "one month higher by σ")
    .distorted("It takes deviations from a moving average as independent. It only screens: a difference also needs a strong pattern.")
}
