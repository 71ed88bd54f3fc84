//! Polynomials, as coefficients in rising powers.

use nalgebra::{Complex, DMatrix};

use super::eigen;
use super::lag_polynomial::companion;
use crate::Result;

/// The product, skipping zero terms so that seasonal factors cost little.
pub(crate) fn multiply(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; (a.len() + b.len()).saturating_sub(1)];
    for (shift, &weight) in a.iter().enumerate().filter(|&(_, &weight)| weight != 0.0) {
        product[shift..].iter_mut().zip(b).for_each(|(sum, b)| *sum += weight * b);
    }
    product
}

/// The first `len` terms of the power series of a ratio. The denominator starts with 1.
pub(crate) fn divide(numerator: &[f64], denominator: &[f64], len: usize) -> Vec<f64> {
    let mut series = numerator.to_vec();
    series.resize(len, 0.0);
    integrate(denominator, &mut series, 0);
    series
}

/// Solves p(B)y = x in place from index `start` on. The values before it are taken as those of y,
/// and y as 0 before index 0. Zero coefficients cost nothing.
pub(crate) fn integrate(polynomial: &[f64], x: &mut [f64], start: usize) {
    // The commonest case keeps its one lag in a register.
    if let [_, weight] = *polynomial
        && weight != 0.0
        && start < x.len()
    {
        let mut previous = start.checked_sub(1).map_or(0.0, |t| x[t]);
        for value in &mut x[start..] {
            previous = *value - weight * previous;
            *value = previous;
        }
        return;
    }
    let terms = terms(polynomial);
    if terms.is_empty() {
        return;
    }
    for t in start..x.len() {
        let known = terms.iter().filter(|&&(lag, _)| lag <= t);
        x[t] = known.fold(x[t], |value, &(lag, c)| value - c * x[t - lag]);
    }
}

/// The lags and coefficients of the terms that are not zero, but for the leading 1; the longest first.
pub(crate) fn terms(polynomial: &[f64]) -> Vec<(usize, f64)> {
    polynomial.iter().copied().enumerate().skip(1).rev().filter(|&(_, c)| c != 0.0).collect()
}

pub(crate) fn evaluate(coefficients: &[f64], z: Complex<f64>) -> Complex<f64> {
    coefficients.iter().rev().fold(Complex::default(), |sum, c| sum * z + c)
}

/// |p(e^(−iλ))|².
pub(crate) fn squared_gain(coefficients: &[f64], frequency: f64) -> f64 {
    evaluate(coefficients, Complex::cis(-frequency)).norm_sqr()
}

/// The reciprocals of the roots, largest modulus first. The constant term is not zero, and
/// trailing zeros do not count toward the degree.
pub(crate) fn inverse_roots(coefficients: &[f64]) -> Result<Vec<Complex<f64>>> {
    let degree = coefficients.iter().rposition(|&c| c != 0.0).unwrap_or(0);
    let lag = |c: &f64| DMatrix::from_element(1, 1, -c / coefficients[0]);
    let ar: Vec<_> = coefficients.iter().skip(1).take(degree).map(lag).collect();
    eigen::eigenvalues(&companion(&ar))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn finds_the_roots_on_which_the_plain_iteration_cycles() {
        for (degree, weight) in [(12, 1.0), (12, 0.5), (4, -0.3), (52, 0.9)] {
            let mut seasonal = vec![0.0; degree + 1];
            (seasonal[0], seasonal[degree]) = (1.0, -weight);
            let roots = inverse_roots(&seasonal).unwrap();
            assert_eq!(roots.len(), degree);
            assert!(roots.iter().all(|z| evaluate(&seasonal, z.inv()).norm() < 1e-10));
        }
    }

    #[test]
    fn division_undoes_multiplication() {
        let (a, b) = ([1.0, 0.4, -0.2], [1.0, 0.0, -0.7]);
        let quotient = divide(&multiply(&a, &b), &b, 5);
        assert_relative_eq!(&quotient[..], &[1.0, 0.4, -0.2, 0.0, 0.0][..], epsilon = 1e-15);
    }
}
