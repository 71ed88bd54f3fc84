//! Many quantiles of one Student t distribution.

use std::f64::consts::PI;

use libm::lgamma;

use crate::inference::distribution::{normal_cdf, normal_quantile, student_quantile, student_sf};
use crate::numeric::lanes::LANES;

const TERMS: usize = 32;
/// The series covers the normal scores up to this size, which are probabilities down to 1e-9.
const REACH: f64 = 6.0;

/// The quantiles at these probabilities.
///
/// One quantile is a root search, and a fit needs thousands for each ν that it tries. But
/// asinh(quantile) is a smooth function of the normal score, so 32 searches fix a Chebyshev series
/// that gives all the rest to about ten digits.
pub(super) fn quantiles(probabilities: &[f64], df: f64) -> Vec<f64> {
    if probabilities.len() <= TERMS {
        return probabilities.iter().map(|&p| student_quantile(p, df)).collect();
    }
    let series = series(df);
    let mut quantiles = Vec::with_capacity(probabilities.len());
    // Clenshaw's recurrence is a chain of dependent steps, so several run side by side.
    for group in probabilities.chunks(LANES) {
        let (mut x, mut next, mut after) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
        for (x, p) in x.iter_mut().zip(group) {
            *x = 2.0 * normal_quantile(p.min(1.0 - p)).abs() / REACH - 1.0;
        }
        for c in series[1..].iter().rev() {
            for i in 0..LANES {
                (next[i], after[i]) = (2.0 * x[i] * next[i] + (c - after[i]), next[i]);
            }
        }
        quantiles.extend(group.iter().enumerate().map(|(i, &p)| match x[i] {
            ..=1.0 => (x[i] * next[i] - after[i] + 0.5 * series[0]).sinh().copysign(p - 0.5),
            _ => student_quantile(p, df),
        }));
    }
    quantiles
}

fn series(df: f64) -> [f64; TERMS] {
    let constant = lgamma(0.5 * (df + 1.0)) - lgamma(0.5 * df) - 0.5 * (PI * df).ln();
    let (mut series, mut value) = ([0.0; TERMS], 0.0f64);
    // From the centre outward, by Newton's method on the logarithm of the tail, each node from the last.
    for x in (0..TERMS).map(|k| -(PI * (k as f64 + 0.5) / TERMS as f64).cos()) {
        let target = normal_cdf(-0.5 * REACH * (1.0 + x));
        for _ in 0..50 {
            let (t, tail) = (value.sinh(), student_sf(value.sinh(), df));
            let density = (constant - 0.5 * (df + 1.0) * (t * t / df).ln_1p()).exp();
            let step = (tail / target).ln() * tail / (density * value.cosh());
            value += step;
            if step.abs() < 1e-8 {
                break;
            }
        }
        let (mut chebyshev, mut before) = (1.0, x);
        for coefficient in &mut series {
            *coefficient += 2.0 * value * chebyshev / TERMS as f64;
            (chebyshev, before) = (2.0 * x * chebyshev - before, chebyshev);
        }
    }
    series
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_agrees_with_the_root_search() {
        let probabilities: Vec<f64> = (-35..=35).map(|i| normal_cdf(0.19 * f64::from(i))).collect();
        for df in [1.0, 2.0, 4.7, 30.0, 200.0, 1e6] {
            for (&p, got) in probabilities.iter().zip(quantiles(&probabilities, df)) {
                let expected = student_quantile(p, df);
                assert!((got - expected).abs() < 1e-9 * (1.0 + expected.abs()), "{df} {p} {got}");
            }
        }
    }
}
