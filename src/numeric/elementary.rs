//! Elementary functions without branches or tables, which a loop compiles to vector instructions.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use super::simd::mul_add;

/// (−1)^⌊n/2⌋/n!: the even terms are those of the cosine, and the odd ones those of the sine.
const TAYLOR: [f64; 22] = {
    let mut terms = [1.0; 22];
    let mut n = 2;
    while n < terms.len() {
        terms[n] = -terms[n - 2] / (n * (n - 1)) as f64;
        n += 1;
    }
    terms
};

/// sin x and cos x for |x| ≤ π, to about 1e-15. Near 0 the sine keeps its relative accuracy.
#[inline(always)]
pub(crate) fn sin_cos_to_pi<const FMA: bool>(x: f64) -> (f64, f64) {
    let half = 0.5 * x;
    let (square, mut cos, mut sin) = (half * half, TAYLOR[20], TAYLOR[21]);
    for n in [18, 16, 14, 12, 10, 8, 6, 4, 2, 0] {
        cos = mul_add::<FMA>(cos, square, TAYLOR[n]);
        sin = mul_add::<FMA>(sin, square, TAYLOR[n + 1]);
    }
    sin *= half;
    (2.0 * sin * cos, (cos - sin) * (cos + sin))
}

/// ln x, within a few units in the last place. NaN unless x is a positive normal number.
#[inline(always)]
pub(crate) fn ln_positive<const FMA: bool>(x: f64) -> f64 {
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    // x = 2ᵖm with m between 1/√2 and √2, and then ln m = 2 artanh((m − 1)/(m + 1)).
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let power = f64::from_bits(shifted >> 52 | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0);
    let mantissa = f64::from_bits((shifted & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits());
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let (square, mut series) = (ratio * ratio, 2.0 / 19.0);
    for odd in [17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = mul_add::<FMA>(series, square, 2.0 / odd);
    }
    let value = mul_add::<FMA>(power, LN_2, series * ratio);
    if (f64::MIN_POSITIVE..=f64::MAX).contains(&x) { value } else { f64::NAN }
}

/// The smallest argument of the exponential. The product of two results is still a normal number.
const FLOOR: f64 = -340.0;
/// Adding this leaves the nearest integer in the low bits of the sum.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// ln 2 in two parts, the first short enough that its multiples are exact.
const LN_2_HIGH: f64 = 0.693_145_751_953_125;
const LN_2_LOW: f64 = 1.428_606_820_309_417_3e-6;

/// 1/n!.
const EXP_TAYLOR: [f64; 13] = {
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
    let (mut even, mut odd) = (EXP_TAYLOR[12], EXP_TAYLOR[11]);
    for n in [10, 8, 6, 4, 2] {
        even = mul_add::<FMA>(even, square, EXP_TAYLOR[n]);
        odd = mul_add::<FMA>(odd, square, EXP_TAYLOR[n - 1]);
    }
    let series = 1.0 + mul_add::<FMA>(even, square, odd * rest);
    f64::from_bits(series.to_bits().wrapping_add(shifted.to_bits() << 52))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn the_exponential_agrees_with_the_standard_library() {
        for step in 0..20_000 {
            let x = -0.017 * f64::from(step);
            for value in [exp_nonpositive::<false>(x), exp_nonpositive::<true>(x)] {
                assert!((value / x.exp() - 1.0).abs() < 1e-15, "at {x}");
            }
        }
        assert_eq!(exp_nonpositive::<false>(f64::NEG_INFINITY), exp_nonpositive::<false>(FLOOR));
    }

    #[test]
    fn the_sine_and_the_logarithm_agree_with_the_standard_library() {
        for step in 0..=10_000 {
            let angle = PI * f64::from(step) / 10_000.0;
            for (sin, cos) in [sin_cos_to_pi::<false>(angle), sin_cos_to_pi::<true>(angle)] {
                assert!((sin - angle.sin()).abs() < 1e-15 && (cos - angle.cos()).abs() < 1e-15);
            }
            for x in [1.0 + 1e-9 * angle, 0.5 + angle, (440.0 * angle - 690.0).exp()] {
                for ln in [ln_positive::<false>(x), ln_positive::<true>(x)] {
                    assert!((ln - x.ln()).abs() <= 1e-15 * x.ln().abs(), "{x}");
                }
            }
        }
        assert_eq!(sin_cos_to_pi::<false>(1e-20), (1e-20, 1.0));
        for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
            assert!(ln_positive::<false>(bad).is_nan());
        }
    }
}
