//! The distributions of functionals of Brownian bridges.

use std::f64::consts::PI;

use nalgebra::{Complex, DMatrix};

use crate::Result;
use crate::numeric::{eigen::SymmetricEigen, optimize};

/// 2 Σ weight(k) exp(−2k²x²) over k ≥ 1, as far as the terms matter.
fn theta_series(x: f64, weight: impl Fn(f64) -> f64) -> f64 {
    let terms = (1..=(5.0 / x).ceil() as u32).map(f64::from);
    2.0 * terms.map(|k| weight(k) * (-2.0 * (k * x).powi(2)).exp()).sum::<f64>()
}

/// P(max B − min B > x) for a Brownian bridge B (Feller 1951).
pub(crate) fn range_survival(x: f64) -> f64 {
    // The lower tail is below 1e-20 here.
    if x < 0.3 { 1.0 } else { theta_series(x, |k| 4.0 * (k * x).powi(2) - 1.0) }
}

/// P(∫B² − (∫B)² > x), which is Kolmogorov's tail at π√x (Watson 1961).
pub(crate) fn variance_survival(x: f64) -> f64 {
    let root = PI * x.sqrt();
    if root < 0.15 { 1.0 } else { theta_series(root, |k| 2.0 * (k % 2.0) - 1.0) }
}

/// The largest length of a vector of independent Brownian bridges (Kiefer 1959).
pub(crate) struct BridgeSupremum {
    dimension: f64,
    /// Each zero j of J_ν, for ν = dimension/2 − 1, with ln(j^2ν / J²_ν₊₁(j)).
    zeros: Vec<[f64; 2]>,
}

impl BridgeSupremum {
    pub(crate) fn new(dimension: usize) -> Self {
        let order = 0.5 * dimension as f64 - 1.0;
        // The zeros lie above ν + 1, and more than 2 apart.
        let zero_above = |step: u8| {
            let from = order + 1.0 + 2.0 * f64::from(step);
            let zero = optimize::root(&mut |x| bessel(dimension, x)[0], from, from + 2.0)?;
            Some([zero, 2.0 * (order * zero.ln() - bessel(dimension, zero)[1].abs().ln())])
        };
        Self { dimension: dimension as f64, zeros: (0..45).filter_map(zero_above).collect() }
    }

    pub(crate) fn survival(&self, x: f64) -> f64 {
        if x < 0.1 {
            return 1.0;
        }
        let (r, ln_two) = (self.dimension, std::f64::consts::LN_2);
        let ln_gamma = libm::lgamma(0.5 * r);
        // One minus the series has no digits left far out, where two terms of the expansion do.
        let leading = 0.5 * ((r + 1.0) * ln_two + PI.ln()) - ln_gamma + (r - 1.0) * x.ln();
        let tail = (leading - 2.0 * x * x - (r - 1.0) / (8.0 * x * x)).exp();
        if tail < 1e-9 && 2.0 * x * x > r {
            return tail;
        }
        let factor = (2.0 - 0.5 * r) * ln_two - ln_gamma - r * x.ln();
        let term = |[zero, weight]: &[f64; 2]| (factor + weight - 0.5 * (zero / x).powi(2)).exp();
        1.0 - self.zeros.iter().map(term).sum::<f64>()
    }
}

/// J_ν(x) and J_ν₊₁(x) for ν = `dimension`/2 − 1, by the upward recurrence, which is stable for x > ν.
fn bessel(dimension: usize, x: f64) -> [f64; 2] {
    let (first, start) = if dimension.is_multiple_of(2) {
        (2, [libm::j0(x), libm::j1(x)])
    } else {
        (1, [x.cos(), x.sin()].map(|wave| wave * (2.0 / (PI * x)).sqrt()))
    };
    (first..dimension).step_by(2).fold(start, |[low, high], r| [high, r as f64 / x * high - low])
}

/// P(U₁/U₂ > `ratio`) for a ratio of at least 1 and independent copies of U = ∫B² − (∫B)², where B is
/// a fractional Brownian bridge with Hurst exponent d + ½.
///
/// The error from a grid of N points falls like N^(−2−2d), and two grids cancel that term.
pub(crate) fn variance_ratio_survival(d: f64, ratio: f64) -> Result<f64> {
    let coarse = ratio_survival(&bridge_eigenvalues(d, 32)?, ratio)?;
    let fine = ratio_survival(&bridge_eigenvalues(d, 64)?, ratio)?;
    let correction = (fine / coarse).powf(1.0 / (4f64.powf(1.0 + d) - 1.0));
    Ok(if fine > 0.0 && coarse > 0.0 { fine * correction } else { 0.0 })
}

/// The same tail where U is a sum of χ² variables with these weights, of which the largest is 1.
///
/// It is an integral of the moment generating function of U₁ − ratio·U₂ along a vertical line. The
/// line through the saddle point keeps the relative error small in the far tail.
fn ratio_survival(weights: &[f64], ratio: f64) -> Result<f64> {
    const STEP: f64 = 0.125;
    let generating = |s: Complex<f64>| {
        let factor = |&weight: &f64| {
            // The product has a positive real part, so this is its principal root.
            let z = (1.0 - s * weight) * (1.0 + s * ratio * weight);
            let modulus = z.norm_sqr().sqrt();
            let re = (0.5 * (modulus + z.re)).sqrt();
            Complex::new(re, -0.5 * z.im / re) / modulus
        };
        weights.iter().map(factor).product::<Complex<f64>>()
    };
    let mut height = |c: f64| (generating(c.into()).re.max(1e-300) / c).ln();
    let saddle = optimize::minimize_scalar(&mut height, 0.01, 0.99, 0.02)?.x[0];
    let (width, mut sum) = (saddle.min(1.0 - saddle), 0.0);
    for node in 0..400 {
        let v = STEP * (f64::from(node) + 0.5);
        let s = Complex::new(saddle, width * v.sinh());
        let term = generating(s) / s * width * v.cosh();
        sum += term.re;
        if term.l1_norm() <= 1e-10 * sum.abs() {
            break;
        }
    }
    Ok(sum * STEP / PI)
}

/// The eigenvalues, over the largest, of the covariance of the centred bridge at an even number of
/// midpoints.
fn bridge_eigenvalues(d: f64, points: usize) -> Result<Vec<f64>> {
    let time = |i: usize| (i as f64 + 0.5) / points as f64;
    let power = |t: f64| t.powf(2.0 * d + 1.0);
    let at_lag: Vec<f64> = (0..points).map(|lag| power(lag as f64 / points as f64)).collect();
    // Twice the covariance of the motion at each time with its value at 1.
    let with_end: Vec<f64> =
        (0..points).map(|i| 1.0 + power(time(i)) - power(1.0 - time(i))).collect();
    // The variance of the bridge's increments. Centring it both ways gives −2 times the covariance.
    let variogram = DMatrix::from_fn(points, points, |i, j| {
        let gap = time(i) - time(j);
        at_lag[i.abs_diff(j)] - gap * (with_end[i] - with_end[j]) + gap * gap
    });
    let (means, total) = (variogram.row_mean(), variogram.mean());
    let covariance = |i: usize, j: usize| means[i] + means[j] - total - variogram[(i, j)];
    // Reversing time changes nothing, so even and odd functions make two problems of half the size.
    let mut values = Vec::with_capacity(points);
    for sign in [1.0, -1.0] {
        let half = DMatrix::from_fn(points / 2, points / 2, |i, j| {
            covariance(i, j) + sign * covariance(i, points - 1 - j)
        });
        values.extend(SymmetricEigen::new(&half)?.values);
    }
    let largest = values.iter().copied().fold(0.0, f64::max);
    Ok(values.iter().map(|value| (value / largest).max(0.0)).collect())
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn the_supremum_has_its_closed_forms_in_one_and_three_dimensions() {
        let (one, three) = (BridgeSupremum::new(1), BridgeSupremum::new(3));
        for x in [0.2, 0.6, 1.358, 2.5, 3.2, 3.8, 9.0] {
            let kolmogorov = variance_survival((x / PI).powi(2));
            assert_relative_eq!(one.survival(x), kolmogorov, epsilon = 0.0, max_relative = 1e-5);
            assert_relative_eq!(
                three.survival(x),
                range_survival(x),
                epsilon = 0.0,
                max_relative = 1e-3
            );
        }
    }

    #[test]
    fn the_supremum_falls_smoothly_in_any_dimension() {
        for dimension in [2, 4, 11, 41] {
            let limit = BridgeSupremum::new(dimension);
            let tails: Vec<f64> = (0..800).map(|i| limit.survival(0.01 * f64::from(i))).collect();
            let gentle = |pair: &[f64]| pair[1] <= pair[0] + 1e-15 && pair[1] > 0.7 * pair[0];
            assert!(tails.windows(2).all(gentle), "{dimension}");
        }
    }

    #[test]
    fn the_ratio_has_its_closed_form_at_zero_and_the_published_critical_values() {
        for (ratio, tolerance) in [(1.0, 1e-8), (5.0, 0.001), (25.0, 0.05)] {
            let term = |k: f64| PI * k * f64::sqrt(ratio) / (PI * k * f64::sqrt(ratio)).sinh();
            let exact: f64 = (1..20).map(|k| -2.0 * (-1f64).powi(k) * term(k.into())).sum();
            let found = variance_ratio_survival(0.0, ratio).unwrap();
            assert_relative_eq!(found, exact, epsilon = 0.0, max_relative = tolerance);
        }
        // The curve that Lavancier, Philippe and Surgailis fitted to their simulated 5% points.
        for d in [0.0f64, 0.15, 0.3, 0.45] {
            let t = 3.7 * d * d + 8.6 * d + 5.2;
            let tail = variance_ratio_survival(d, 0.5 * (t + (t * t - 4.0).sqrt())).unwrap();
            assert_relative_eq!(2.0 * tail, 0.05, epsilon = 0.004);
        }
        assert_eq!(variance_ratio_survival(0.2, 1e30).unwrap(), 0.0);
    }
}
