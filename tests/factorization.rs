//! The canonical factor, checked against its definition on random and on hard spectra.

#[path = "support/models.rs"]
mod models;
mod support;

use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use lagwise::Error;
use lagwise::factorization::{
    Factorization, Method, NonparametricFactor, SpectralDensity, SpectralFactor,
};
use lagwise::nalgebra::{Complex, DMatrix, dmatrix};
use lagwise::varma::VarmaProcess;
use models::{covariance, lags, radius};

fn factorize(method: Method, density: &SpectralDensity) -> lagwise::Result<SpectralFactor> {
    Factorization::new().method(method).factorize(density)
}

fn largest_gap(a: &[DMatrix<f64>], b: &[DMatrix<f64>]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).amax()).fold(0.0, f64::max)
}

/// Cₖ = Σ Bⱼ₊ₖ Σ Bⱼ′, with B₀ = I.
fn autocovariances(ma: &[DMatrix<f64>], sigma: &DMatrix<f64>) -> Vec<DMatrix<f64>> {
    let b = [&[DMatrix::identity(sigma.nrows(), sigma.nrows())], ma].concat();
    let lag = |k: usize| (k..b.len()).map(|j| &b[j] * sigma * b[j - k].transpose()).sum();
    (0..b.len()).map(lag).collect()
}

fn scalar_ma(coefficients: &[f64]) -> Vec<DMatrix<f64>> {
    coefficients.iter().map(|&b| dmatrix![b]).collect()
}

#[test]
fn the_factor_rebuilds_the_spectrum_and_has_no_zero_inside() {
    for seed in 0..150 {
        let (p, q) = (1 + seed as usize % 4, 1 + seed as usize % 5);
        let modulus = [0.5, 0.97, 1.0, 1.3, 3.0][seed as usize / 30];
        let target = autocovariances(&lags(p, q, modulus, -1.0, seed), &covariance(p, seed));
        let density = SpectralDensity::moving_average(target.clone()).unwrap();
        let factor = Factorization::new().factorize(&density).unwrap();
        let rebuilt = autocovariances(factor.ma(), factor.covariance());
        assert!(largest_gap(&rebuilt, &target) < 1e-11 * target[0].amax(), "seed {seed}");
        assert!(radius(factor.ma(), -1.0) < 1.0 + 1e-6, "seed {seed}");
        assert!(factor.reconstruction_error() < 1e-11, "seed {seed}");
    }
}

#[test]
fn rozanov_agrees_with_the_default_on_well_conditioned_spectra() {
    for seed in 0..120 {
        let (p, q) = (1 + seed as usize % 3, 1 + seed as usize % 4);
        let density =
            SpectralDensity::arma(vec![], &lags(p, q, 0.8, -1.0, seed), &covariance(p, seed));
        let density = density.unwrap();
        let [default, finite] =
            [Method::Iterative, Method::Rozanov].map(|m| factorize(m, &density).unwrap());
        assert!(largest_gap(default.ma(), finite.ma()) < 1e-6, "seed {seed}");
        assert_relative_eq!(default.covariance(), finite.covariance(), epsilon = 1e-6);
    }
}

#[test]
fn rozanov_copes_with_elements_of_lower_degree() {
    let ma = [dmatrix![0.0, 0.0; 0.7, 0.2], dmatrix![0.0, 0.0; 0.3, -0.4]];
    let density = SpectralDensity::arma(vec![], &ma, &dmatrix![1.0, 0.3; 0.3, 2.0]).unwrap();
    assert!(largest_gap(factorize(Method::Rozanov, &density).unwrap().ma(), &ma) < 1e-9);
}

#[test]
fn the_outer_function_handles_hannans_unit_root_and_a_high_degree() {
    let hannan =
        factorize(Method::Rozanov, &SpectralDensity::scalar(&[14.0, -9.0, 2.0]).unwrap()).unwrap();
    assert!(largest_gap(hannan.ma(), &scalar_ma(&[-1.5, 0.5])) < 1e-6);
    assert_relative_eq!(hannan.prediction_variance(), 4.0, epsilon = 1e-5);

    let slow: Vec<f64> = (1..=200).map(|j| 0.98f64.powi(j)).collect();
    let density = SpectralDensity::arma(vec![], &scalar_ma(&slow), &dmatrix![3.0]).unwrap();
    assert!(
        largest_gap(factorize(Method::Rozanov, &density).unwrap().ma(), &scalar_ma(&slow)) < 1e-8
    );
}

#[test]
fn many_and_repeated_zeros_on_the_circle() {
    let mut airline = [0.0; 13];
    (airline[0], airline[11], airline[12]) = (-1.0, -1.0, 1.0);
    for (ma, accuracy) in [(&[1.0; 11][..], 1e-6), (&[-2.0, 1.0], 2e-3), (&airline, 2e-3)] {
        let density = SpectralDensity::arma(vec![], &scalar_ma(ma), &dmatrix![1.0]).unwrap();
        let factor = Factorization::new().factorize(&density).unwrap();
        assert!(largest_gap(factor.ma(), &scalar_ma(ma)) < accuracy, "{factor}");
    }
}

#[test]
fn what_is_no_spectrum_or_has_no_factor_is_refused() {
    // The second is negative only within 0.002 of π.
    for bad in [[1.0, 0.6], [1.0, 0.500001], [1.0, 1e90]] {
        for method in [Method::Iterative, Method::Rozanov] {
            let result = factorize(method, &SpectralDensity::scalar(&bad).unwrap());
            assert!(matches!(result, Err(Error::NotPositiveDefinite { .. })), "{result:?}");
        }
    }
    // The second series is the first one a period later, and so is predicted without error.
    let echo = vec![DMatrix::identity(2, 2), dmatrix![0.0, 0.0; 1.0, 0.0]];
    let result = Factorization::new().factorize(&SpectralDensity::moving_average(echo).unwrap());
    assert!(matches!(result, Err(Error::Degenerate { .. })), "{result:?}");
    assert!(SpectralDensity::arma(vec![dmatrix![1.1]], &[], &dmatrix![1.0]).is_err());
}

#[test]
fn an_arma_spectrum_keeps_its_values_and_attains_kolmogorovs_variance() {
    for seed in 0..10 {
        let (ar, ma, sigma) =
            (lags(2, 2, 0.8, 1.0, seed), lags(2, 1, 2.0, -1.0, seed + 50), covariance(2, seed));
        let factor = Factorization::new()
            .factorize(&SpectralDensity::arma(ar.clone(), &ma, &sigma).unwrap());
        let (factor, process) = (factor.unwrap(), VarmaProcess::new(ar, ma, sigma).unwrap());
        let mut mean = 0.0;
        for frequency in (0..1000).map(|j| PI * (f64::from(j) + 0.5) / 1000.0) {
            let f = process.spectral_density(frequency).unwrap();
            assert!((factor.spectral_density(frequency).unwrap() - &f).norm() < 1e-10 * f.norm());
            mean += (f.determinant().re * TAU * TAU).ln() / 1000.0;
        }
        assert_relative_eq!(factor.prediction_variance().ln(), mean, epsilon = 1e-7);
    }
}

#[test]
fn a_common_denominator_gives_the_same_factor_as_the_model() {
    let (ma, sigma) = (lags(2, 2, 1.5, -1.0, 3), covariance(2, 3));
    let ar = vec![DMatrix::identity(2, 2) * 0.5];
    let ratio = SpectralDensity::rational(autocovariances(&ma, &sigma), &[1.25, -0.5]).unwrap();
    let [a, b] = [ratio, SpectralDensity::arma(ar, &ma, &sigma).unwrap()]
        .map(|density| Factorization::new().factorize(&density).unwrap());
    assert!(largest_gap(&a.weights(20).unwrap(), &b.weights(20).unwrap()) < 1e-10);
    assert_relative_eq!(a.covariance(), b.covariance(), max_relative = 1e-10);
}

fn on_grid(process: &VarmaProcess, intervals: u32) -> Vec<DMatrix<Complex<f64>>> {
    let value = |j| process.spectral_density(PI * f64::from(j) / f64::from(intervals)).unwrap();
    (0..=intervals).map(value).collect()
}

#[test]
fn a_grid_gives_the_wold_weights_or_says_that_it_is_too_coarse() {
    for (p, method) in [(1, Method::Iterative), (1, Method::Rozanov), (3, Method::Iterative)] {
        let process =
            VarmaProcess::new(lags(p, 2, 0.8, 1.0, 1), lags(p, 1, 0.7, -1.0, 2), covariance(p, 3));
        let process = process.unwrap();
        let factor =
            factorize(method, &SpectralDensity::grid(&on_grid(&process, 200)).unwrap()).unwrap();
        assert!(largest_gap(&factor.weights(300).unwrap(), &process.weights(300).unwrap()) < 1e-9);
        assert_relative_eq!(factor.covariance(), process.covariance(), epsilon = 1e-9);

        let coarse = SpectralDensity::grid(&on_grid(&process, 32)).unwrap();
        assert!(factorize(method, &coarse).unwrap_err().to_string().contains("finer grid"));
        let rough = Factorization::new().method(method).tolerance(0.1).factorize(&coarse).unwrap();
        assert!(rough.reconstruction_error() > 1e-8);
    }
    let white =
        Factorization::new().factorize(&SpectralDensity::scalar_grid(&[0.5; 9]).unwrap()).unwrap();
    assert!(white.ma().is_empty());
    assert_relative_eq!(white.prediction_variance(), PI, epsilon = 1e-12);
}

#[test]
fn the_nonparametric_factor_finds_an_autoregression() {
    let factor = NonparametricFactor::new().fit(&support::ar1(0.7, 40_000, 1)).unwrap();
    assert_eq!(factor.ma().len(), 400);
    assert_relative_eq!(factor.prediction_variance(), 1.0, epsilon = 0.025);
    let truth: Vec<f64> = (1..=400).map(|j| 0.7f64.powi(j)).collect();
    assert!(largest_gap(factor.ma(), &scalar_ma(&truth)) < 0.025);
}
