//! Fixed and starting values, and nested models.

use approx::assert_relative_eq;
use lagwise::long_memory::{Arfima, ArfimaEstimator, ArfimaFit};
use lagwise::model::Residuals;
use lagwise::{Error, Result};

use crate::fits::ESTIMATORS;
use crate::processes::process;
use crate::support::{load, noise, walk};

fn assert_same(fit: &ArfimaFit, other: &ArfimaFit) {
    assert_relative_eq!(fit.log_likelihood(), other.log_likelihood(), epsilon = 2e-3);
    assert_relative_eq!(fit.d(), other.d(), epsilon = 1e-3);
}

#[test]
fn fixing_at_the_estimates_reproduces_the_fit() -> Result<()> {
    let (errors, x) = (process(0.2, &[1.2, -0.6], &[0.4]).simulate(200, 1)?, noise(200, 2));
    let y: Vec<f64> = errors.iter().zip(&x).map(|(e, x)| 5.0 + e + 2.0 * x).collect();
    for estimator in ESTIMATORS {
        let model = Arfima::new(2, 1).estimator(estimator).regressors(&x[..]);
        let free = model.fit(&y)?;
        let mut all = model.clone();
        for estimate in free.estimates() {
            let (name, value) = (estimate.name(), estimate.value());
            let fit = model.clone().fix(name, value).fit(&y)?;
            assert_same(&fit, &free);
            assert!(fit.estimates().named(name)?.is_fixed() && fit.warnings().is_empty(), "{fit}");
            assert_eq!(fit.estimates().iter().filter(|e| e.std_error().is_some()).count(), 5);
            assert_eq!(fit.criteria().parameters(), 6);
            all = all.fix(name, value);
        }
        let fit = all.fit(&y)?;
        assert_same(&fit, &free);
        assert_eq!((fit.criteria().parameters(), fit.fitted_df()), (1, 0));
        assert_same(&model.start_from(free.estimates()).fit(&y)?, &free);
    }
    Ok(())
}

#[test]
fn fixing_at_zero_gives_the_smaller_model() -> Result<()> {
    let y = process(0.2, &[0.5], &[]).simulate(200, 3)?;
    for estimator in ESTIMATORS {
        let small = Arfima::new(1, 0).estimator(estimator).constant(false).fit(&y)?;
        let large = Arfima::new(2, 1).estimator(estimator);
        let fit = large.fix("ar2", 0.0).fix("ma1", 0.0).fix("mean", 0.0).fit(&y)?;
        assert_same(&fit, &small);
        assert_eq!(fit.criteria().parameters(), small.criteria().parameters());
        let errors = [&fit, &small].map(|fit| fit.estimates()[1].std_error().unwrap());
        assert_relative_eq!(errors[0], errors[1], max_relative = 1e-2);
    }
    Ok(())
}

/// R: `arima(LakeHuron, c(3, 0, 0), fixed = c(NA, 0, NA, 579), transform.pars = FALSE)`.
#[test]
fn with_no_memory_a_subset_model_is_that_of_r() -> Result<()> {
    let huron = load("u_lake_huron.csv");
    let model = Arfima::new(3, 0).fix("d", 0.0).fix("ar2", 0.0).fix("mean", 579.0);
    let fit = model.fit(huron.column("level")?)?;
    assert_relative_eq!(fit.ar(), &[0.88466, 0.0, -0.07635][..], epsilon = 1e-4);
    assert_relative_eq!(fit.log_likelihood(), -106.08205, epsilon = 1e-4);
    Ok(())
}

#[test]
fn a_start_chooses_the_maximum_and_may_lie_on_the_boundary() -> Result<()> {
    let y = process(0.4, &[], &[]).simulate(150, 4)?;
    let by_root = Arfima::new(1, 0).start_at("d", -0.48).start_at("ar1", 0.97).fit(&y)?;
    assert!(by_root.log_likelihood() <= Arfima::new(1, 0).fit(&y)?.log_likelihood() + 1e-6);
    let y = walk(150, 5);
    for estimator in ESTIMATORS {
        let model = Arfima::new(0, 2).estimator(estimator);
        let free = model.fit(&y)?;
        assert!(!free.warnings().is_empty());
        assert_same(&model.start_from(free.estimates()).fit(&y)?, &free);
    }
    Ok(())
}

#[test]
fn infeasible_values_are_refused_by_name() {
    let (y, model) = (noise(100, 1), || Arfima::new(2, 1));
    for (model, name) in [
        (model().fix("d", 0.5), "d"),
        (model().start_at("d", -0.7), "d"),
        (model().fix("ar2", 1.0), "ar2"),
        (model().fix("ar1", 2.1), "ar1"),
        (model().start_at("ma1", 1.5), "ma1"),
    ] {
        let message = model.fit(&y).unwrap_err().to_string();
        assert!(message.contains(&format!("value of {name}")), "{message}");
    }
    assert!(matches!(model().fix("ar3", 0.0).fit(&y), Err(Error::UnknownName { .. })));
    assert_eq!(model().fix("ar1", 1.9).fit(&y).unwrap().ar()[0], 1.9);
}

#[test]
fn no_fit_of_a_persistent_series_is_refused_or_below_a_nested_one() -> Result<()> {
    let data = load("m_fedfunds.csv");
    let rate = &data.column("fedfunds")?[..120];
    let orders = [(0, 0), (1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (2, 2)];
    let fits = orders.iter().map(|&(p, q)| Arfima::new(p, q).fit(rate));
    let fits = fits.collect::<Result<Vec<_>>>()?;
    for fit in &fits {
        let is_nested = |other: &&ArfimaFit| {
            other.ar().len() <= fit.ar().len() && other.ma().len() <= fit.ma().len()
        };
        for nested in fits.iter().filter(is_nested) {
            assert!(fit.log_likelihood() > nested.log_likelihood() - 1e-5, "{fit}\n{nested}");
        }
    }
    let trending = process(2.0, &[], &[]).simulate(300, 1)?;
    for estimator in [ArfimaEstimator::Whittle, ArfimaEstimator::ConditionalSumOfSquares] {
        let fit = Arfima::new(2, 0).estimator(estimator).fit(&trending)?;
        assert!(!fit.forecast(5)?.warnings().is_empty());
    }
    Ok(())
}
