//! An exponential without branches or tables, which a loop compiles to vector instructions.

use std::f64::consts::LOG2_E;

use super::simd::mul_add;

/// The smallest argument. The product of two results is still a normal number.
const FLOOR: f64 = -340.0;
/// Adding this leaves the nearest integer in the low bits of the sum.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// ln 2 in two parts, the first short enough that its multiples are exact.
const LN_2_HIGH: f64 = 0.693_145_751_953_125;
const LN_2_LOW: f64 = 1.428_606_820_309_417_3e-6;

/// 1/n!.
const TAYLOR: [f64; 13] = {
    let mut terms = [1.0; 13];
    let mut n = 1;
    while n < terms.len() {
        terms[n] = terms[n - 1] / n as f64;
        n += 1;
    }
    terms
};

/// eˣ for x ≤ 0, within a few units in the last place. Below −340, and for NaN, it is e⁻³⁴⁰.
#[inline(always)]
pub(crate) fn exp_nonpositive<const FMA: bool>(x: f64) -> f64 {
    let x = if x > FLOOR { x } else { FLOOR };
    let shifted = mul_add::<FMA>(x, LOG2_E, ROUNDER);
    let power = shifted - ROUNDER;
    let rest = mul_add::<FMA>(power, -LN_2_LOW, mul_add::<FMA>(power, -LN_2_HIGH, x));
    // The even and the odd terms are summed side by side, which halves the latency.
    let square = rest * rest;
    let (mut even, mut odd) = (TAYLOR[12], TAYLOR[11]);
    for n in [10, 8, 6, 4, 2] {
        even = mul_add::<FMA>(even, square, TAYLOR[n]);
        odd = mul_add::<FMA>(odd, square, TAYLOR[n - 1]);
    }
    let series = 1.0 + mul_add::<FMA>(even, square, odd * rest);
    f64::from_bits(series.to_bits().wrapping_add(shifted.to_bits() << 52))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_standard_library() {
        for step in 0..20_000 {
            let x = -0.017 * f64::from(step);
            for value in [exp_nonpositive::<false>(x), exp_nonpositive::<true>(x)] {
                assert!((value / x.exp() - 1.0).abs() < 1e-15, "at {x}");
            }
        }
        assert_eq!(exp_nonpositive::<false>(f64::NEG_INFINITY), exp_nonpositive::<false>(FLOOR));
    }
}
