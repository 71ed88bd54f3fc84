//! Kernels on slices.

use super::simd::{mul_add, vectorized};

/// Independent accumulators in a sum: enough to hide the latency of four 512-bit additions.
const ACCUMULATORS: usize = 32;

/// Σ over `i < len` of a term, in independent lanes. `step(a, b, sum)` adds one term.
#[inline(always)]
pub(crate) fn reduce(a: &[f64], b: &[f64], step: impl Fn(f64, f64, f64) -> f64) -> f64 {
    let len = a.len().min(b.len());
    let (wide_a, rest_a) = a[..len].as_chunks::<ACCUMULATORS>();
    let (wide_b, rest_b) = b[..len].as_chunks::<ACCUMULATORS>();
    let mut narrow = [0.0; 8];
    if !wide_a.is_empty() {
        let mut wide = [0.0; ACCUMULATORS];
        for (a, b) in wide_a.iter().zip(wide_b) {
            for lane in 0..ACCUMULATORS {
                wide[lane] = step(a[lane], b[lane], wide[lane]);
            }
        }
        for lane in 0..8 {
            narrow[lane] = (wide[lane] + wide[lane + 8]) + (wide[lane + 16] + wide[lane + 24]);
        }
    }
    let (narrow_a, rest_a) = rest_a.as_chunks::<8>();
    let (narrow_b, rest_b) = rest_b.as_chunks::<8>();
    for (a, b) in narrow_a.iter().zip(narrow_b) {
        for lane in 0..8 {
            narrow[lane] = step(a[lane], b[lane], narrow[lane]);
        }
    }
    let rest = rest_a.iter().zip(rest_b).fold(0.0, |sum, (&a, &b)| step(a, b, sum));
    narrow.iter().sum::<f64>() + rest
}

/// [`dot`] for use inside another [`vectorized!`] function.
#[inline(always)]
pub(crate) fn dot_inline<const FMA: bool>(a: &[f64], b: &[f64]) -> f64 {
    reduce(a, b, mul_add::<FMA>)
}

vectorized! {
    /// Σ aᵢbᵢ over the length of the shorter slice.
    pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
        dot_inline::<FMA>(a, b)
    }
}

vectorized! {
    pub(crate) fn sum(values: &[f64]) -> f64 {
        reduce(values, values, |x, _, sum| sum + x)
    }
}

vectorized! {
    /// Σ (xᵢ − centre)².
    pub(crate) fn sum_squares_about(values: &[f64], centre: f64) -> f64 {
        reduce(values, values, |x, _, sum| mul_add::<FMA>(x - centre, x - centre, sum))
    }
}

vectorized! {
    /// yᵢ += a·xᵢ over the length of the shorter slice.
    pub(crate) fn axpy(a: f64, x: &[f64], y: &mut [f64]) {
        for (y, &x) in y.iter_mut().zip(x) {
            *y = mul_add::<FMA>(a, x, *y);
        }
    }
}

vectorized! {
    /// The largest |xᵢ|, passing over NaN.
    pub(crate) fn max_abs(values: &[f64]) -> f64 {
        let larger = |best: f64, x: f64| if x.abs() > best { x.abs() } else { best };
        let (chunks, rest) = values.as_chunks::<ACCUMULATORS>();
        let mut best = [0.0; ACCUMULATORS];
        for chunk in chunks {
            for lane in 0..ACCUMULATORS {
                best[lane] = larger(best[lane], chunk[lane]);
            }
        }
        best.iter().chain(rest).copied().fold(0.0, larger)
    }
}

vectorized! {
    /// Σ ln xᵢ with one logarithm for many terms. NaN or −∞ unless every xᵢ is positive.
    pub(crate) fn sum_ln(values: &[f64]) -> f64 {
        const MANTISSA: u64 = (1 << 52) - 1;
        const ONE: u64 = 1023 << 52;
        let mut total = 0.0;
        // Mantissas lie in [1, 2), so a product of up to 1,023 of them cannot overflow.
        for block in values.chunks(1000) {
            let (chunks, rest) = block.as_chunks::<8>();
            let (mut product, mut exponent, mut odd) = ([1.0; 8], [0u64; 8], [0u64; 8]);
            for chunk in chunks {
                for lane in 0..8 {
                    let bits = chunk[lane].to_bits();
                    product[lane] *= f64::from_bits(bits & MANTISSA | ONE);
                    exponent[lane] += bits >> 52;
                    odd[lane] |= u64::from((bits >> 52).wrapping_sub(1) >= 2046);
                }
            }
            total += if odd.iter().any(|&odd| odd != 0) {
                block.iter().map(|x| x.ln()).sum::<f64>()
            } else {
                let power = exponent.iter().sum::<u64>() as f64 - (1023 * 8 * chunks.len()) as f64;
                product.iter().product::<f64>().ln()
                    + power * std::f64::consts::LN_2
                    + rest.iter().map(|x| x.ln()).sum::<f64>()
            };
        }
        total
    }
}

pub(crate) fn sum_squares(values: &[f64]) -> f64 {
    dot(values, values)
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    sum(values) / values.len() as f64
}

/// xₜ − xₜ₋₁.
pub(crate) fn differences(values: &[f64]) -> Vec<f64> {
    values.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// The quantile of sorted values, interpolated linearly (R's type 7).
pub(crate) fn quantile(sorted: &[f64], probability: f64) -> f64 {
    let position = probability * (sorted.len() - 1) as f64;
    let below = position as usize;
    let above = (below + 1).min(sorted.len() - 1);
    sorted[below] + (position - below as f64) * (sorted[above] - sorted[below])
}

/// The index of the smallest value, the first among equals. NaN is never the smallest.
pub(crate) fn argmin(values: impl IntoIterator<Item = f64>) -> Option<usize> {
    let numbers = values.into_iter().enumerate().filter(|(_, value)| !value.is_nan());
    numbers.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

/// The dot product of a few parameters, where the run-time dispatch of [`dot`] would cost more than it saves.
#[inline]
pub(crate) fn short_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::{random::Random, simd::portable};

    #[test]
    fn vector_and_portable_paths_match_plain_loops() {
        for len in [0, 1, 7, 8, 31, 32, 45, 2500] {
            let x = Random::new(1).normals(len);
            let y: Vec<f64> = Random::new(2).normals(len).iter().map(|z| (9.0 * z).exp()).collect();
            let plain = [
                x.iter().map(|x| x * x).sum::<f64>(),
                x.iter().sum(),
                y.iter().map(|y| y.ln()).sum(),
                x.iter().fold(0.0, |best, x| x.abs().max(best)),
            ];
            let kernels = || [dot(&x, &x), sum(&x), sum_ln(&y), max_abs(&x)];
            assert_relative_eq!(&kernels()[..], &plain[..], epsilon = 1e-9);
            assert_relative_eq!(&portable(kernels)[..], &plain[..], epsilon = 1e-9);
        }
    }

    #[test]
    fn a_sum_of_logarithms_shows_a_bad_term() {
        let with = |bad| sum_ln(&[1.0, 2.0, bad, 1.0, 1.0, 1.0, 1.0, 1.0]);
        assert!(with(-1.0).is_nan() && with(f64::NAN).is_nan());
        assert_eq!(with(0.0), f64::NEG_INFINITY);
    }
}
