//! Least squares against the textbook's matrix formulas.

mod support;

use approx::assert_relative_eq;
use lagwise::nalgebra::{DMatrix, DVector};
use lagwise::regression::{Covariance, Ols};
use lagwise::spectrum::{Bandwidth, Kernel, LongRunVariance};
use lagwise::{Error, Restriction, Trend, Variables};
use support::{ar1, noise};

const N: usize = 90;

fn data() -> (DMatrix<f64>, Vec<f64>) {
    let x = DMatrix::from_vec(N, 2, ar1(0.5, 2 * N, 1));
    let y = ar1(0.4, N, 2).iter().enumerate().map(|(t, e)| 1.0 + x[(t, 0)] + e).collect();
    (x, y)
}

#[test]
fn sandwiches_match_their_definition() {
    let (regressors, y) = data();
    let x = regressors.clone().insert_column(0, 1.0);
    let bread = (x.transpose() * &x).try_inverse().unwrap();
    let hat = &x * &bread * x.transpose();
    let e = DVector::from_vec(y.clone()) - &hat * DVector::from_vec(y.clone());
    let spectral = |s: usize, t: usize| {
        let z = 1.2 * std::f64::consts::PI * s.abs_diff(t) as f64 / 3.5;
        if s == t { 1.0 } else { 3.0 * (z.sin() / z - z.cos()) / (z * z) }
    };
    let estimator =
        LongRunVariance::new().kernel(Kernel::QuadraticSpectral).bandwidth(Bandwidth::Fixed(3.5));
    let weights = [
        (Covariance::Hc2, DMatrix::from_fn(N, N, |s, t| f64::from(s == t) / (1.0 - hat[(t, t)]))),
        (Covariance::HacSmallSample(estimator), DMatrix::from_fn(N, N, spectral) * (90.0 / 87.0)),
    ];
    for (covariance, weights) in weights {
        let expected =
            &bread * x.transpose() * weights.component_mul(&(&e * e.transpose())) * &x * &bread;
        let fit = Ols::new().regressors(&regressors).covariance(covariance).fit(&y).unwrap();
        assert_relative_eq!(fit.estimates().covariance().unwrap(), &expected, epsilon = 1e-12);
    }
}

#[test]
fn a_restriction_has_the_f_statistic_of_the_restricted_fit() {
    let (x, y) = data();
    let free = Ols::new().regressors(&x).fit(&y).unwrap();
    let test =
        free.estimates().test(&[Restriction::new("x1").plus(2.0, "x2").equals(1.0)]).unwrap();
    // With b₁ = 1 − 2b₂, y − x₁ is regressed on x₂ − 2x₁.
    let response: Vec<f64> = (0..N).map(|t| y[t] - x[(t, 0)]).collect();
    let regressor: Vec<f64> = (0..N).map(|t| x[(t, 1)] - 2.0 * x[(t, 0)]).collect();
    let restricted = Ols::new().regressors(&regressor).fit(&response).unwrap();
    assert_relative_eq!(
        test.statistic(),
        (restricted.sum_of_squares() - free.sum_of_squares()) / free.variance(),
        epsilon = 1e-9
    );
    assert!(free.estimates().test(&[Restriction::new("x1"), Restriction::new("x1")]).is_err());
    assert!(matches!(
        free.estimates().test(&[Restriction::new("x9")]),
        Err(Error::UnknownName { .. })
    ));
}

#[test]
fn a_forecast_continues_the_trend_and_adds_the_error_of_the_fit() {
    let y: Vec<f64> = noise(20, 3).iter().enumerate().map(|(t, e)| t as f64 + e).collect();
    let fit = Ols::new().trend(Trend::Linear).fit(&y).unwrap();
    let (forecast, b) = (fit.forecast(2).unwrap(), fit.estimates().values());
    assert_relative_eq!(forecast.mean()[1], b[0] + 22.0 * b[1], epsilon = 1e-12);
    let variance = fit.variance() * (1.0 + 1.0 / 20.0 + 11.5f64.powi(2) / 665.0);
    assert_relative_eq!(forecast.std_errors()[1], variance.sqrt(), epsilon = 1e-12);
}

#[test]
fn dependent_columns_are_named_and_a_perfect_fit_is_refused() {
    let (a, b, y) = (noise(30, 1), noise(30, 2), noise(30, 3));
    let double: Vec<f64> = a.iter().map(|a| 2.0 * a).collect();
    let regressors = Variables::from_columns([("a", &a), ("b", &b), ("double", &double)]).unwrap();
    match Ols::new().regressors(regressors).fit(&y) {
        Err(Error::Collinear { columns, .. }) => assert_eq!(columns, ["a", "double"]),
        other => panic!("{other:?}"),
    }
    let shifted: Vec<f64> = a.iter().map(|a| 1e7 + 3.0 * a).collect();
    assert!(matches!(Ols::new().regressors(&a).fit(&shifted), Err(Error::Degenerate { .. })));
    assert!(matches!(Ols::new().regressors(&shifted).fit(&a), Err(Error::Degenerate { .. })));
}
