use lagwise::arima::{
    Ar, ArEstimator, Arima, ArimaEstimator, ArimaFit, ArimaProcess, ArmaProcess, AutoArima, Search,
};
use lagwise::nalgebra::DMatrix;
use lagwise::{Forecast, Lags, Result};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};
use crate::support::{ar1, noise};

/// A fit with what can be asked of it, so that the sweep sees those numbers too.
fn used(fit: ArimaFit) -> Result<(ArimaFit, Forecast, String)> {
    let (forecast, summary) = (fit.forecast(9)?, fit.to_string());
    Ok((fit, forecast, summary))
}

fn unit_free(fit: &ArimaFit) -> Vec<f64> {
    let arma = [fit.ar(), fit.ma(), fit.seasonal_ar(), fit.seasonal_ma()].concat();
    let errors = fit.estimates()[..arma.len()].iter().map(|e| e.std_error().unwrap_or(0.0));
    errors.chain(arma.iter().copied()).collect()
}

fn seasonal() -> ArimaProcess {
    let plain = ArimaProcess::new(&[0.5], 1, &[0.4]).unwrap();
    plain.with_seasonal(&[], 1, &[-0.5], 4).unwrap()
}

#[test]
fn autoregressions() {
    for estimator in [ArEstimator::Ols, ArEstimator::YuleWalker, ArEstimator::Burg] {
        let fit = |model: Ar, y: &[f64]| {
            let fit = model.estimator(estimator).fit(y)?;
            Ok((fit.forecast(5)?, fit.to_string(), fit))
        };
        let sweep = Sweep::series(&ar1(0.6, 150, 1));
        sweep.run(|y| fit(Ar::new(), y), |(_, _, fit)| fit.ar().to_vec());
        sweep
            .without_mean()
            .run(|y| fit(Ar::new().lags(2).constant(false), y), |(_, _, fit)| fit.ar().to_vec());
    }
}

#[test]
fn fits() {
    let stationary = ArmaProcess::new(&[0.9, -0.4], &[0.5]).unwrap().simulate(150, 1).unwrap();
    for (model, y) in [
        (Arima::new(2, 0, 1), stationary),
        (
            Arima::new(1, 1, 1).seasonal(0, 1, 1, 4).constant(true),
            seasonal().simulate(150, 1).unwrap(),
        ),
    ] {
        let conditional = model.clone().estimator(ArimaEstimator::ConditionalSumOfSquares);
        Sweep::series(&y).run(|y| used(conditional.fit(y)?), |all| unit_free(&all.0));
        Sweep::series(&y).missing_allowed().run(|y| used(model.fit(y)?), |all| unit_free(&all.0));
    }
}

#[test]
fn fits_with_gaps() {
    let model = Arima::new(1, 1, 1).seasonal(0, 1, 0, 4);
    let fit = |y: &[f64]| {
        let gaps = y.iter().enumerate().map(|(t, &y)| if t % 9 == 2 { f64::NAN } else { y });
        let (fit, forecast, summary) = used(model.fit(&gaps.collect::<Vec<_>>())?)?;
        Ok((unit_free(&fit), forecast, summary))
    };
    Sweep::series(&seasonal().simulate(120, 2).unwrap())
        .missing_allowed()
        .run(fit, |all| all.0.clone());
}

#[test]
fn regressors() {
    let (x, y) = (DMatrix::from_vec(120, 2, noise(240, 2)), ar1(0.6, 120, 3));
    let sweep = Sweep::matrix(x);
    sweep.run_matrix(|x| Arima::new(1, 0, 0).regressors(x).fit(&y[..x.nrows()]), unit_free);
    let search = AutoArima::new().max_ar(1).max_ma(0).constant(true);
    sweep.run_matrix(|x| search.clone().regressors(x).fit(&y[..x.nrows()]), |fit| unit_free(fit));
}

#[test]
fn searches() {
    let sweep =
        Sweep::series(&seasonal().simulate(100, 3).unwrap()).missing_allowed().constant_allowed();
    let full = AutoArima::new().search(Search::Full).max_ar(1).max_ma(1);
    for search in [AutoArima::new().period(4).max_ar(2).max_ma(2), full] {
        let fit = |y: &[f64]| {
            search.fit(y).and_then(|fit| Ok((format!("{fit:#}"), fit.forecast(9)?, fit)))
        };
        sweep.run(fit, |all| unit_free(&all.2));
    }
}

#[test]
fn filters() {
    let sweep =
        Sweep::series(&seasonal().simulate(100, 4).unwrap()).missing_allowed().constant_allowed();
    let filter =
        |y: &[f64]| seasonal().filter(y).and_then(|filter| Ok((filter.forecast(9)?, filter)));
    sweep.run(filter, |(forecast, _)| forecast.std_errors().to_vec());
}

#[test]
fn options() {
    let y = ar1(0.5, 100, 1);
    for place in 0..7 {
        refuses_absurd(|size| {
            let [p, d, q, sp, sd, sq, s] =
                std::array::from_fn(|i| if i == place { size } else { 2 });
            Arima::new(p, d, q).seasonal(sp, sd, sq, s).fit(&y)
        });
    }
    for option in [
        AutoArima::period,
        AutoArima::differences,
        AutoArima::seasonal_differences,
        AutoArima::max_ar,
        AutoArima::max_ma,
        AutoArima::max_seasonal_ar,
        AutoArima::max_seasonal_ma,
    ] {
        refuses_absurd(|size| option(AutoArima::new().period(4), size).fit(&y));
    }
    refuses_absurd(|lags| Ar::new().lags(lags).fit(&y));
    refuses_absurd(|lags| Ar::new().lags(Lags::bic().up_to(lags)).fit(&y));
    let (fit, plain) = (Arima::new(1, 0, 0).fit(&y).unwrap(), Ar::new().fit(&y).unwrap());
    refuses_absurd(|horizon| fit.forecast(horizon));
    refuses_absurd(|horizon| plain.forecast(horizon));
    refuses_absurd(|lags| fit.ljung_box(lags));
    refuses_absurd(|lags| plain.ljung_box(lags));

    assert!(fit.forecast_with(2, &y[..2]).is_err(), "regressors that the model lacks");
    assert!(Arima::new(1, 0, 0).regressors(&y[1..]).fit(&y).is_err(), "another length");
    assert!(Arima::new(0, 0, 0).seasonal(1, 0, 0, 100).fit(&y).is_err(), "a lag beyond the sample");
    assert!(Arima::new(0, 0, 0).seasonal(1, 0, 0, 1).fit(&y).is_err(), "no period");
    assert!(AutoArima::new().seasonal_differences(1).fit(&y).is_err(), "no period");
    assert!(AutoArima::new().period(0).fit(&y).is_err(), "no period");
}

#[test]
fn processes() {
    let process = ArmaProcess::new(&[0.5], &[0.3]).unwrap();
    for sequence in [
        ArmaProcess::psi_weights,
        ArmaProcess::pi_weights,
        ArmaProcess::autocovariances,
        ArmaProcess::autocorrelations,
        ArmaProcess::partial_autocorrelations,
    ] {
        refuses_absurd(|lag| sequence(&process, lag));
        assert_eq!(sequence(&process, 0).unwrap().len(), 1);
    }
    refuses_absurd(|n| seasonal().simulate(n, 1));
    refuses_absurd(|d| ArimaProcess::new(&[], d, &[]));
    refuses_absurd(|period| seasonal().with_seasonal(&[0.5], 0, &[], period));
    refuses_non_finite(|x| ArmaProcess::new(&[x], &[]));
    refuses_non_finite(|x| ArmaProcess::new(&[], &[x]));
    refuses_non_finite(|x| process.clone().with_mean(x));
    refuses_non_finite(|x| process.clone().with_variance(x));
    refuses_non_finite(|x| process.spectral_density(x));
    refuses_non_finite(|x| seasonal().with_seasonal(&[x], 0, &[], 4));
    refuses_non_finite(|x| seasonal().with_mean(x));
    refuses_non_finite(|x| seasonal().with_variance(x));
    refuses_non_finite(|x| seasonal().with_coefficients(&[x]));
    assert!(ArmaProcess::new(&[2.0], &[]).unwrap().psi_weights(2000).is_err(), "overflow");
}
