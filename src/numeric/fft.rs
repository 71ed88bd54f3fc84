//! Fourier transforms, with plans cached for each thread. No transform is normalised.

use std::cell::RefCell;
use std::sync::Arc;

use nalgebra::Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::FftPlanner;

use super::vector;

/// The planners keep every plan, so they are dropped before the lengths planned would add up to more
/// than this, and a longer transform is not kept at all. A plan takes some 25 bytes a point.
const CACHED_POINTS: usize = 1 << 21;

struct Plans {
    real: RealFftPlanner<f64>,
    complex: FftPlanner<f64>,
    lengths: Vec<usize>,
}

impl Plans {
    fn new() -> Self {
        Self { real: RealFftPlanner::new(), complex: FftPlanner::new(), lengths: Vec::new() }
    }
}

fn plan<T>(len: usize, make: impl FnOnce(&mut Plans) -> T) -> T {
    thread_local! {
        static PLANS: RefCell<Plans> = RefCell::new(Plans::new());
    }
    if len > CACHED_POINTS {
        return make(&mut Plans::new());
    }
    PLANS.with_borrow_mut(|plans| {
        if !plans.lengths.contains(&len) {
            if plans.lengths.iter().sum::<usize>() + len > CACHED_POINTS {
                *plans = Plans::new();
            }
            plans.lengths.push(len);
        }
        make(plans)
    })
}

/// The real transform of one length and its inverse, for repeated use without allocation.
pub(crate) struct RealFft {
    len: usize,
    forward: Option<Arc<dyn RealToComplex<f64>>>,
    inverse: Option<Arc<dyn ComplexToReal<f64>>>,
    scratch: Vec<Complex<f64>>,
}

impl RealFft {
    /// `len` is at least 1.
    pub(crate) fn new(len: usize) -> Self {
        Self { len, forward: None, inverse: None, scratch: Vec::new() }
    }

    /// Xⱼ = Σ xₜ exp(−2πi jt/len) for j = 0 … ⌊len/2⌋. Overwrites `input`.
    pub(crate) fn forward(&mut self, input: &mut [f64], output: &mut [Complex<f64>]) {
        let len = self.len;
        let fft = self.forward.get_or_insert_with(|| plan(len, |p| p.real.plan_fft_forward(len)));
        self.scratch.resize(fft.get_scratch_len(), Complex::default());
        fft.process_with_scratch(input, output, &mut self.scratch)
            .expect("the buffers have the lengths of the plan");
    }

    /// The inverse of [`RealFft::forward`], times `len`. Overwrites `input`.
    pub(crate) fn inverse(&mut self, input: &mut [Complex<f64>], output: &mut [f64]) {
        let len = self.len;
        let fft = self.inverse.get_or_insert_with(|| plan(len, |p| p.real.plan_fft_inverse(len)));
        self.scratch.resize(fft.get_scratch_len(), Complex::default());
        // realfft refuses even a rounding error in the ordinates that must be real.
        input[0].im = 0.0;
        if len.is_multiple_of(2) {
            input[len / 2].im = 0.0;
        }
        fft.process_with_scratch(input, output, &mut self.scratch)
            .expect("the buffers have the lengths of the plan");
    }
}

/// The transform of `x`, cut or padded with zeros to `len`, at j = 0 … ⌊len/2⌋.
pub(crate) fn forward(x: &[f64], len: usize) -> Vec<Complex<f64>> {
    let mut input = Vec::with_capacity(len);
    input.extend_from_slice(&x[..x.len().min(len)]);
    input.resize(len, 0.0);
    let mut output = vec![Complex::default(); len / 2 + 1];
    RealFft::new(len).forward(&mut input, &mut output);
    output
}

/// The real series of length `len` with this transform: the exact inverse of [`forward`].
pub(crate) fn inverse(mut transform: Vec<Complex<f64>>, len: usize) -> Vec<f64> {
    let mut output = vec![0.0; len];
    RealFft::new(len).inverse(&mut transform, &mut output);
    let scale = (len as f64).recip();
    output.iter_mut().for_each(|x| *x *= scale);
    output
}

/// Xⱼ = Σ xₜ exp(−2πi jt/n), in place.
pub(crate) fn complex_forward(values: &mut [Complex<f64>]) {
    let len = values.len();
    plan(len, |plans| plans.complex.plan_fft_forward(len)).process(values);
}

/// The smallest even length from `minimum` up of the form 2ᵃ3ᵇ, with b ≤ 3: these transform fastest.
pub(crate) fn fast_len(minimum: usize) -> usize {
    let with = |odd: usize| odd * minimum.div_ceil(odd).next_power_of_two().max(2);
    with(1).min(with(3)).min(with(9)).min(with(27))
}

/// The first `len` terms of the convolution of `a` and `b`: directly if either is short.
pub(crate) fn convolve(a: &[f64], b: &[f64], len: usize) -> Vec<f64> {
    let (a, b) = (&a[..a.len().min(len)], &b[..b.len().min(len)]);
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    if short.len() <= 64 {
        let mut result = vec![0.0; len];
        for (shift, &weight) in short.iter().enumerate() {
            vector::axpy(weight, long, &mut result[shift..]);
        }
        return result;
    }
    let terms = a.len() + b.len() - 1;
    let size = fast_len(terms);
    let mut product = forward(a, size);
    product.iter_mut().zip(forward(b, size)).for_each(|(x, y)| *x *= y);
    let mut result = inverse(product, size);
    result.truncate(terms);
    result.resize(len, 0.0);
    result
}

/// Σₜ xₜ xₜ₋ⱼ for j = 0 … `max_lag`: directly for few lags.
pub(crate) fn lagged_products(x: &[f64], max_lag: usize) -> Vec<f64> {
    if max_lag <= 256 {
        return (0..=max_lag).map(|lag| vector::dot(&x[lag.min(x.len())..], x)).collect();
    }
    let size = fast_len(x.len() + max_lag + 1);
    let mut power = forward(x, size);
    power.iter_mut().for_each(|z| *z = z.norm_sqr().into());
    inverse(power, size)[..=max_lag].to_vec()
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::random::Random;

    #[test]
    fn convolution_and_lagged_products_match_their_sums() {
        let (a, b) = (Random::new(1).normals(101), Random::new(2).normals(70));
        let plain = |t: usize| (0..=t).filter_map(|j| Some(a.get(j)? * b.get(t - j)?)).sum();
        let expected: Vec<f64> = (0..180).map(plain).collect();
        assert_relative_eq!(&convolve(&a, &b, 180)[..], &expected[..], epsilon = 1e-12);
        assert_relative_eq!(&convolve(&a, &b, 9)[..], &expected[..9], epsilon = 1e-12);
        let direct = lagged_products(&a, 100);
        assert_relative_eq!(&lagged_products(&a, 300)[..=100], &direct[..], epsilon = 1e-12);
    }
}
