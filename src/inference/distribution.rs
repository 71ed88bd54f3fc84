//! Tails and quantiles of the standard distributions.
//!
//! statrs panics outside a function's domain and its Student t drifts at large degrees of freedom,
//! so the rest of the crate comes through here. Degrees of freedom are positive, and probabilities
//! lie strictly between 0 and 1.

use std::f64::consts::SQRT_2;

use statrs::function::{beta, erf, gamma};

use crate::numeric::optimize;

pub(crate) fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z / SQRT_2)
}

/// P(Z > z), accurate far into the tail.
pub(crate) fn normal_sf(z: f64) -> f64 {
    normal_cdf(-z)
}

pub(crate) fn normal_quantile(probability: f64) -> f64 {
    -SQRT_2 * erf::erfc_inv(2.0 * probability)
}

/// The z with P(|Z| ≤ z) = `level`.
pub(crate) fn normal_critical(level: f64) -> f64 {
    -normal_quantile(0.5 * (1.0 - level))
}

/// P(T > t).
pub(crate) fn student_sf(t: f64, df: f64) -> f64 {
    let tail = if df > 2000.0 {
        // Hill's (1970) normalising transformation, whose error is of order df⁻⁴.
        let a = df - 0.5;
        let y = a * (t * t / df).ln_1p();
        normal_sf(y.sqrt() * (1.0 + (y + 3.0) / (48.0 * a * a)))
    } else {
        0.5 * f_sf(t * t, 1.0, df)
    };
    if t < 0.0 { 1.0 - tail } else { tail }
}

pub(crate) fn student_quantile(probability: f64, df: f64) -> f64 {
    let tail = probability.min(1.0 - probability);
    upper_quantile(&|t| student_sf(t, df), tail).copysign(probability - 0.5)
}

/// P(χ² > x).
pub(crate) fn chi_squared_sf(x: f64, df: f64) -> f64 {
    match x {
        x if x <= 0.0 => 1.0,
        f64::INFINITY => 0.0,
        x => gamma::checked_gamma_ur(0.5 * df, 0.5 * x).unwrap_or(f64::NAN),
    }
}

pub(crate) fn chi_squared_quantile(probability: f64, df: f64) -> f64 {
    upper_quantile(&|x| chi_squared_sf(x, df), 1.0 - probability)
}

/// P(F > x).
pub(crate) fn f_sf(x: f64, numerator: f64, denominator: f64) -> f64 {
    let (a, b, scaled) = (0.5 * denominator, 0.5 * numerator, numerator * x.max(0.0));
    let incomplete = |a, b, x| beta::checked_beta_reg(a, b, x).unwrap_or(f64::NAN);
    if x.is_nan() {
        f64::NAN
    } else if x < 1.0 {
        // Near 0 the other argument would round to 1.
        1.0 - incomplete(b, a, scaled / (denominator + scaled))
    } else {
        incomplete(a, b, denominator / (denominator + scaled))
    }
}

/// The x ≥ 0 at which a falling survival function equals `tail`.
pub(crate) fn upper_quantile(survival: &dyn Fn(f64) -> f64, tail: f64) -> f64 {
    if survival(0.0) <= tail {
        return 0.0;
    }
    let (mut lower, mut upper) = (0.0, 1.0);
    while survival(upper) > tail && upper < 1e300 {
        (lower, upper) = (upper, 2.0 * upper);
    }
    optimize::root(&mut |x| survival(x) / tail - 1.0, lower, upper).unwrap_or(upper)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    // Expected values from SciPy.
    #[test]
    fn student_quantiles_hold_at_any_degrees_of_freedom() {
        for (df, expected) in
            [(1.0, 12.706204736174705), (30.0, 2.0422724563012378), (1e7, 1.959964221767205)]
        {
            assert_relative_eq!(student_quantile(0.975, df), expected, max_relative = 1e-10);
            assert_relative_eq!(student_quantile(0.025, df), -expected, max_relative = 1e-10);
        }
        assert_relative_eq!(
            student_sf(3.0, 2000.0),
            student_sf(3.0, 2000.000001),
            max_relative = 1e-9
        );
    }

    #[test]
    fn tails_match_closed_forms() {
        assert_relative_eq!(normal_critical(0.95), 1.959963984540054, max_relative = 1e-14);
        assert_relative_eq!(normal_sf(1.959963984540054), 0.025, max_relative = 1e-14);
        assert_relative_eq!(
            chi_squared_sf(200.0, 2.0),
            (-100f64).exp(),
            epsilon = 0.0,
            max_relative = 1e-12
        );
        assert_relative_eq!(
            chi_squared_quantile(0.95, 2.0),
            -2.0 * 0.05f64.ln(),
            max_relative = 1e-12
        );
        for df in [5.0, 1e6] {
            let expected = (-0.5 * df * (6.0f64 / df).ln_1p()).exp();
            assert_relative_eq!(f_sf(3.0, 2.0, df), expected, max_relative = 1e-8);
        }
        assert_eq!([chi_squared_sf(0.0, 3.0), f_sf(f64::INFINITY, 2.0, 9.0)], [1.0, 0.0]);
    }
}
