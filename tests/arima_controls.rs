//! ARIMA with fixed coefficients and starting values, and its models in service.

mod support;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use lagwise::arima::{Ar, Arima, ArimaEstimator, ArimaFit, ArimaProcess, AutoArima};
use lagwise::calendar::{CalendarArima, Effect, Period};
use lagwise::model::{Forecaster, Residuals};
use lagwise::{Result, Variables, Warning};
use support::{load, noise, walk};

const ESTIMATORS: [ArimaEstimator; 2] =
    [ArimaEstimator::MaximumLikelihood, ArimaEstimator::ConditionalSumOfSquares];

fn airline() -> Result<Vec<f64>> {
    Ok(load("u_airline.csv").column("log_passengers")?.to_vec())
}

/// From R's `arima(w, ..., fixed =, transform.pars = FALSE, method = "ML")`.
#[test]
fn subset_models_agree_with_r() -> Result<()> {
    let check = |fit: ArimaFit, log_likelihood: f64, free: [(&str, f64, f64); 3]| -> Result<()> {
        assert_abs_diff_eq!(fit.log_likelihood(), log_likelihood, epsilon = 1e-6);
        assert_eq!((fit.criteria().parameters(), fit.fitted_df()), (4, 3));
        for (name, value, std_error) in free {
            let estimate = fit.estimates().named(name)?;
            assert_abs_diff_eq!(estimate.value(), value, epsilon = 1e-4);
            assert_abs_diff_eq!(estimate.std_error().unwrap(), std_error, epsilon = 1e-4);
        }
        Ok(())
    };
    let y = airline()?;
    let mut w: Vec<f64> = y.windows(14).map(|y| y[13] - y[12] - y[1] + y[0]).collect();
    let model = Arima::new(0, 0, 13).constant(false);
    let subset = (2..12).fold(model, |model, lag| model.fix(format!("ma{lag}"), 0.0));
    let free =
        [("ma1", -0.39225, 0.08562), ("ma12", -0.59299, 0.08838), ("ma13", 0.30395, 0.11660)];
    check(subset.fit(&w)?, 245.023_826_6, free)?;

    [19, 20, 89].into_iter().for_each(|t| w[t] = f64::NAN);
    let model = Arima::new(3, 0, 1).seasonal(0, 0, 1, 12);
    let fit = model.fix("ar2", 0.0).fix("ma1", -0.3).fix("mean", 0.001).fit(&w)?;
    let free =
        [("ar1", -0.06560, 0.08783), ("ar3", -0.13081, 0.08902), ("sma1", -0.53745, 0.07989)];
    check(fit, 238.399_530_6, free)
}

#[test]
fn fixing_at_the_estimates_reproduces_the_fit() -> Result<()> {
    let x = Variables::from_columns([("price", noise(300, 1)), ("income", walk(300, 2))])?;
    let process =
        ArimaProcess::new(&[1.3, -0.6], 1, &[0.4, 0.3])?.with_seasonal(&[0.4], 0, &[], 4)?;
    let y = process.with_mean(0.5)?.with_coefficients(&[2.0, -1.0])?.simulate_with(&x, 3)?;
    for estimator in ESTIMATORS {
        let model = Arima::new(2, 1, 2).seasonal(1, 0, 0, 4).constant(true);
        let model = model.regressors(&x).estimator(estimator);
        let free = model.fit(&y)?;
        let mut all = model.clone();
        for (count, estimate) in (1..).zip(free.estimates().iter()) {
            all = all.fix(estimate.name(), estimate.value());
            let one = model.clone().fix(estimate.name(), estimate.value());
            for (fit, fixed) in [(one.fit(&y)?, 1), (all.fit(&y)?, count)] {
                assert_abs_diff_eq!(fit.log_likelihood(), free.log_likelihood(), epsilon = 1e-6);
                let (ours, theirs) = (fit.estimates().values(), free.estimates().values());
                assert_abs_diff_eq!(&ours[..], &theirs[..], epsilon = 1e-3);
                assert_eq!(fit.criteria().parameters() + fixed, free.criteria().parameters());
                assert!(fit.estimates().iter().all(|e| e.is_fixed() == e.std_error().is_none()));
                assert_eq!(fit.warnings(), []);
            }
        }
    }
    Ok(())
}

#[test]
fn fixing_at_zero_gives_the_smaller_model() -> Result<()> {
    let y = ArimaProcess::new(&[0.7], 0, &[0.3])?.simulate(200, 4)?;
    let small = Arima::new(1, 0, 1).constant(false).fit(&y)?;
    let large = Arima::new(2, 0, 2).regressors(&noise(200, 5));
    let fit =
        ["ar2", "ma2", "mean", "x1"].into_iter().fold(large, |m, name| m.fix(name, 0.0)).fit(&y)?;
    assert_abs_diff_eq!(fit.criteria().aicc(), small.criteria().aicc(), epsilon = 1e-6);
    assert_abs_diff_eq!(
        fit.ljung_box(10)?.p_value(),
        small.ljung_box(10)?.p_value(),
        epsilon = 1e-4
    );
    let std_error = |fit: &ArimaFit| fit.estimates().named("ma1").unwrap().std_error().unwrap();
    assert_relative_eq!(std_error(&fit), std_error(&small), max_relative = 1e-3);
    Ok(())
}

#[test]
fn values_are_refused_only_if_no_model_has_them() -> Result<()> {
    let y = ArimaProcess::new(&[0.2], 0, &[])?.simulate(200, 6)?;
    for estimator in ESTIMATORS {
        let model = || Arima::new(2, 0, 1).estimator(estimator);
        assert!(model().fix("ar1", 1.9).fit(&y)?.process().arma().is_stationary());
        assert!(model().start_at("ar1", -1.9).fit(&y).is_ok());
        for (model, reason) in [
            (model().fix("ar1", 2.1), "ar1 = 2.1"),
            (model().fix("ar1", 0.6).fix("ar2", 0.4), "stationary"),
            (model().fix("ma1", 1.5), "ma1 = 1.5"),
            (model().start_at("ar2", -1.2), "ar2 = -1.2"),
            (model().fix("ar3", 0.0), "ar3"),
            (model().fix("mean", f64::NAN), "mean"),
        ] {
            let message = model.fit(&y).unwrap_err().to_string();
            assert!(message.contains(reason), "{message}");
        }
    }
    Ok(())
}

#[test]
fn a_fit_restarts_from_its_own_estimates_also_on_the_boundary() -> Result<()> {
    let y = noise(150, 7);
    for estimator in ESTIMATORS {
        for model in [Arima::new(1, 2, 2), Arima::new(2, 0, 2), Arima::new(0, 0, 0)] {
            let model = model.estimator(estimator);
            let fit = model.fit(&y)?;
            let again = model.start_from(fit.estimates()).fit(&y)?;
            assert_abs_diff_eq!(again.log_likelihood(), fit.log_likelihood(), epsilon = 1e-4);
        }
    }
    Ok(())
}

#[test]
fn the_calendar_tests_only_its_free_coefficients() -> Result<()> {
    let (y, model) = (airline()?, CalendarArima::new(Period::month(1949, 1)?));
    let small = model.clone().effects([Effect::Contrasts]).fit(&y)?;
    let large = model.effects([Effect::Contrasts, Effect::LeapYear]);
    let fit = large.fix("leap year", 0.0).start_from(small.estimates()).fit(&y)?;
    assert_abs_diff_eq!(fit.criteria().bic(), small.criteria().bic(), epsilon = 1e-6);
    assert_relative_eq!(
        fit.joint_test()?.p_value(),
        small.joint_test()?.p_value(),
        max_relative = 1e-3
    );
    Ok(())
}

#[test]
fn appending_leaves_the_summary_and_forecasts_carry_the_warnings() -> Result<()> {
    fn check(mut fit: impl Forecaster + Residuals, new: &[f64]) -> Result<()> {
        let (summary, criteria) = (fit.to_string(), fit.criteria());
        let residuals = fit.standardized_residuals().len();
        fit.append(new)?;
        assert_eq!((fit.to_string(), fit.criteria()), (summary, criteria));
        assert_eq!(fit.standardized_residuals().len(), residuals + new.len());
        assert_eq!(fit.forecast(2)?.warnings(), fit.warnings());
        Ok(())
    }
    let (y, new) = (airline()?, [6.0, 6.1, 6.3]);
    let overdifferenced = Arima::new(0, 2, 1).fit(&y)?;
    assert!(matches!(overdifferenced.state().resume().warnings(), [Warning::OnBoundary { .. }]));
    check(overdifferenced, &new)?;
    check(Ar::new().fit(&y)?, &new)?;
    check(AutoArima::new().period(12).fit(&y[..23])?, &new)?;
    check(CalendarArima::new(Period::month(1949, 1)?).fit(&y)?, &new)
}
