//! The distribution of Σ wᵢχ²ᵢ, for independent χ² variables with one degree of freedom each.

use std::f64::consts::{FRAC_PI_3, PI};

use nalgebra::Complex;

use crate::numeric::{optimize, quadrature, vector};

/// P(Σ wᵢχ²ᵢ > x) for positive weights, with relative accuracy far into the tail.
///
/// It inverts the moment generating function M along a contour through the saddle point of
/// M(s) e^(−sx)/s. The contour leans to the right, where e^(−sx) damps the oscillation.
pub(crate) fn survival(x: f64, weights: &[f64]) -> Option<f64> {
    let largest = vector::max_abs(weights);
    let (x, weights): (f64, Vec<f64>) =
        (x / largest, weights.iter().map(|w| w / largest).collect());
    if x < 1e-20 {
        return Some(1.0);
    }
    // Chernoff's bound at s = 1/4 is below the smallest number.
    if x > 3_000.0 + 2.0 * weights.len() as f64 {
        return Some(0.0);
    }
    let terms = |s: f64| weights.iter().map(move |w| w / (1.0 - 2.0 * w * s));
    let mut slope = |s: f64| terms(s).sum::<f64>() - x - s.recip();
    // Right of the pole at 0 the integral is the upper tail, and left of it minus the lower one.
    let (upper, count) = (x > vector::sum(&weights), weights.len() as f64);
    let saddle = if upper {
        optimize::root(&mut slope, 0.25 / (count + 1.0), 0.5 - 0.25 / (x + 4.0))?
    } else {
        optimize::root(&mut slope, -(count + 2.0) / x, -0.5 / x)?
    };
    let width = (2.0 * terms(saddle).map(|t| t * t).sum::<f64>() + saddle.powi(-2)).sqrt().recip();
    let exponent = |s: Complex<f64>| {
        -0.5 * weights.iter().map(|w| (1.0 - 2.0 * w * s).ln()).sum::<Complex<f64>>() - s * x
    };
    let (peak, step) = (exponent(saddle.into()).re, Complex::from_polar(width, FRAC_PI_3));
    let mut integrand = |u: f64| {
        let s = saddle + step * (u / (1.0 - u));
        ((exponent(s) - peak).exp() * step / s).im / (1.0 - u).powi(2)
    };
    let tail = quadrature::integrate(&mut integrand, 0.0, 1.0, 1e-9 * width / saddle.abs())?;
    Some(tail * peak.exp() / PI + f64::from(!upper))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::inference::distribution::chi_squared_sf;

    #[test]
    fn equal_weights_give_chi_squared() {
        for df in [1, 2, 7, 300] {
            for ratio in [1e-9, 0.01, 0.7, 1.0, 1.01, 1.5, 4.0] {
                let x = ratio * df as f64;
                let ours = survival(0.3 * x, &vec![0.3; df]).unwrap();
                let exact = chi_squared_sf(x, df as f64);
                assert_relative_eq!(ours, exact, epsilon = 0.0, max_relative = 1e-7);
            }
        }
    }

    #[test]
    fn paired_weights_give_a_sum_of_exponentials() {
        for (b, x) in [(0.2, 0.5f64), (0.2, 9.0), (1e-6, 3.0), (0.5, 400.0)] {
            let exact = ((-0.5 * x).exp() - b * (-0.5 * x / b).exp()) / (1.0 - b);
            let ours = survival(x, &[1.0, 1.0, b, b]).unwrap();
            assert_relative_eq!(ours, exact, epsilon = 0.0, max_relative = 1e-7);
        }
        assert_eq!(survival(1e9, &[1.0, 0.5]), Some(0.0));
    }
}
