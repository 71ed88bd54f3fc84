//! A logarithm, a sine and a cosine without branches or tables, which a loop compiles to vector
//! instructions.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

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

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn agree_with_the_standard_library() {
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
