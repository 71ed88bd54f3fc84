use approx::assert_relative_eq;
use lagwise::long_memory::{
    Arfima, ArfimaEstimator, ArfimaFit, ArfimaMean, Whittle, fractional_difference,
};
use lagwise::nalgebra::{DMatrix, DVector};
use lagwise::{Error, Variables, Warning};

use crate::processes::{process, toeplitz};
use crate::support::{ar1, noise};

pub const ESTIMATORS: [ArfimaEstimator; 3] = [
    ArfimaEstimator::MaximumLikelihood,
    ArfimaEstimator::Whittle,
    ArfimaEstimator::ConditionalSumOfSquares,
];

#[test]
fn every_estimator_recovers_a_mixed_model_with_like_standard_errors() {
    let truth = process(0.25, &[0.9, -0.5], &[0.4]).with_mean(10.0).unwrap();
    let y = truth.with_variance(4.0).unwrap().simulate(3000, 1).unwrap();
    let fits = ESTIMATORS.map(|estimator| Arfima::new(2, 1).estimator(estimator).fit(&y).unwrap());
    let exact = fits[0].estimates().std_errors().unwrap();
    for fit in &fits {
        for (estimate, truth) in fit.estimates().iter().zip([0.25, 0.9, -0.5, 0.4, 10.0]) {
            assert!(estimate.interval(0.999).unwrap().contains(truth), "{fit}");
        }
        let std_errors = fit.estimates().std_errors().unwrap();
        assert_relative_eq!(&std_errors[..], &exact[..], max_relative = 0.1);
        assert_relative_eq!(fit.variance(), 4.0, max_relative = 0.08);
        assert!(fit.warnings().is_empty(), "{fit}");
        assert!(fit.log_likelihood() <= fits[0].log_likelihood());
        let filter = fit.process().filter(&y).unwrap();
        assert_relative_eq!(filter.log_likelihood(), fit.log_likelihood(), epsilon = 1e-8);
    }
}

#[test]
fn whittle_and_css_minimise_their_own_objectives() {
    let y = process(0.2, &[], &[]).simulate(400, 2).unwrap();
    let fit = |estimator| Arfima::new(0, 0).estimator(estimator).fit(&y).unwrap();
    let whittle = Whittle::new().fit(&y).unwrap().d();
    assert_relative_eq!(fit(ArfimaEstimator::Whittle).d(), whittle, epsilon = 1e-6);

    let css = fit(ArfimaEstimator::ConditionalSumOfSquares);
    let centred: Vec<f64> = y.iter().map(|y| y - css.mean()).collect();
    let squares =
        |d| fractional_difference(&centred, d).unwrap().iter().map(|e| e * e).sum::<f64>();
    assert!(squares(css.d()) < squares(css.d() + 1e-5).min(squares(css.d() - 1e-5)));
}

fn regression(n: usize) -> (Vec<f64>, DMatrix<f64>) {
    let x = DMatrix::from_vec(n, 2, [ar1(0.9, n, 1), noise(n, 2)].concat()).add_scalar(3.0);
    let errors = process(0.3, &[0.3], &[]).simulate(n, 3).unwrap();
    ((0..n).map(|t| 5.0 + 2.0 * x[(t, 0)] - x[(t, 1)] + errors[t]).collect(), x)
}

fn covariance_of(fit: &ArfimaFit) -> DMatrix<f64> {
    toeplitz(&fit.process().autocovariances(fit.nobs() - 1).unwrap())
}

#[test]
fn regression_coefficients_are_those_of_dense_generalised_least_squares() {
    let (y, x) = regression(150);
    for (estimator, constant) in ESTIMATORS.into_iter().zip([true, true, false]) {
        let model = Arfima::new(1, 0).estimator(estimator).constant(constant);
        let fit = model.regressors(&x).fit(&y).unwrap();
        let design = if constant { x.clone().insert_column(0, 1.0) } else { x.clone() };
        let weighted = covariance_of(&fit).cholesky().unwrap().solve(&design);
        let covariance = design.tr_mul(&weighted).try_inverse().unwrap();
        let expected = &covariance * weighted.tr_mul(&DVector::from_column_slice(&y));
        assert_relative_eq!(&fit.estimates().values()[2..], expected.as_slice(), epsilon = 1e-7);
        let block = fit.estimates().covariance().unwrap().view((2, 2), covariance.shape());
        assert_relative_eq!(block.into_owned(), covariance, max_relative = 1e-6);
    }
    let plain = Arfima::new(0, 0).fit(&y).unwrap();
    let std_error = plain.estimates().named("mean").unwrap().std_error().unwrap();
    assert_relative_eq!(std_error, covariance_of(&plain).mean().sqrt(), max_relative = 1e-10);
}

#[test]
fn appended_residuals_are_the_errors_of_one_step_forecasts() {
    let (y, x) = regression(203);
    let rows = |first, count| x.rows(first, count).into_owned();
    let mut fit = Arfima::new(1, 0).regressors(rows(0, 200)).fit(&y[..200]).unwrap();
    let (before, forecast) = (fit.clone(), fit.forecast_with(3, rows(200, 3)).unwrap());
    assert!(fit.forecast(3).is_err() && fit.append(&y[200..]).is_err());
    assert!(fit.append_with(&[1.0, f64::NAN, 1.0], rows(200, 3)).is_err());
    assert!(fit.append_with(&y[200..], rows(200, 2)).is_err());
    assert_eq!(fit, before);

    fit.append_with(&y[200..], rows(200, 3)).unwrap();
    assert_eq!((fit.nobs(), fit.estimates()), (203, before.estimates()));
    assert_relative_eq!(fit.fitted()[200], forecast.mean()[0], epsilon = 1e-9);
    let standardized = (y[200] - forecast.mean()[0]) / forecast.std_errors()[0];
    assert_relative_eq!(fit.standardized_residuals()[200], standardized, epsilon = 1e-9);
}

#[test]
fn bad_regressions_are_refused_by_name() {
    let (y, x) = regression(100);
    let twice: Vec<f64> = y.iter().map(|y| 2.0 * y).collect();
    let data = |columns: &[(&str, &[f64])]| Variables::from_columns(columns.to_vec()).unwrap();
    let fit = |columns| Arfima::new(0, 0).regressors(data(columns)).fit(&y);
    let repeated = [("a", &twice[..]), ("b", &y)];
    assert!(
        matches!(fit(&repeated), Err(Error::Collinear { columns, .. }) if columns == ["a", "b"])
    );
    assert!(matches!(fit(&repeated[..1]), Err(Error::Degenerate { .. })));
    assert!(Arfima::new(0, 0).regressors(data(&[("d", &noise(100, 9))])).fit(&y).is_err());
    assert!(Arfima::new(0, 0).mean(ArfimaMean::Sample).regressors(x).fit(&y).is_err());
    assert!(Arfima::new(0, 0).mean(ArfimaMean::Joint).constant(false).fit(&y).is_err());
}

#[test]
fn needless_orders_are_flagged_and_never_lower_the_likelihood() {
    for seed in 0..6 {
        let y = process(0.3, &[], &[]).simulate(300, seed).unwrap();
        let [plain, ar, mixed] =
            [(0, 0), (1, 0), (1, 1)].map(|(p, q)| Arfima::new(p, q).fit(&y).unwrap());
        assert!(plain.log_likelihood() <= ar.log_likelihood() + 1e-7);
        assert!(ar.log_likelihood() <= mixed.log_likelihood() + 1e-7);
        let flagged =
            |w: &Warning| matches!(w, Warning::NotIdentified { .. } | Warning::OnBoundary { .. });
        assert!(mixed.warnings().iter().any(flagged), "{mixed}");
    }
}
