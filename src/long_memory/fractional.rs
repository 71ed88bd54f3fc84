//! The operator (1 − B)ᵈ and the noise that it whitens.

use nalgebra::Complex;

use crate::Result;
use crate::numeric::fft::{self, RealFft};
use crate::numeric::{check, simd::vectorized};

/// Checks the length of a path, which is simulated by transforms in `rank` parts.
pub(super) fn check_path(n: usize, rank: usize) -> Result<()> {
    // At the peak, with the transforms' plans and padding.
    const BYTES_PER_VALUE: usize = 200;
    const BYTES_PER_PART: usize = 40;
    check::count("the length of the path", n, 1, check::MAX_ELEMENTS)?;
    check::memory("the length of the path", n, BYTES_PER_VALUE + BYTES_PER_PART * rank)
}

/// The fractional difference (1 − B)ᵈyₜ = Σ πₖyₜ₋ₖ, with π₀ = 1 and πₖ = πₖ₋₁(k − 1 − d)/k
/// (Granger and Joyeux 1980; Hosking 1981).
///
/// Values before the sample count as zero and no weight is dropped, so the result is as long as `y`
/// and the order −d undoes it. The mean is not removed. The whole part of d is applied by
/// differences or running sums and the rest by FFT, in O(n log n).
///
/// # Errors
/// If the series is empty or not finite, |d| is 100 or more, or the result overflows.
///
/// ```
/// use lagwise::long_memory::fractional_difference;
///
/// assert_eq!(fractional_difference(&[1.0, 2.0, 3.0, 4.0], -1.0)?, [1.0, 3.0, 6.0, 10.0]);
/// assert_eq!(fractional_difference(&[1.0, 0.0, 0.0], 0.5)?, [1.0, -0.5, -0.125]);
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn fractional_difference(y: &[f64], d: f64) -> Result<Vec<f64>> {
    check::between("d", d, -100.0, 100.0)?;
    check::series(y, 1)?;
    let whole = d.trunc();
    // An FFT spreads the rounding error of the largest value over all, so it comes after the
    // differences and before the sums, where the values are smallest.
    let mut series = y.to_vec();
    (0..whole as i32).for_each(|_| difference(&mut series));
    if d != whole {
        series = fft::convolve(&weights(d - whole, y.len()), &series, y.len());
    }
    (whole as i32..0).for_each(|_| accumulate(&mut series));
    check::computed("the fractional difference", &series)?;
    Ok(series)
}

/// Applies 1 − B, from a zero past.
pub(super) fn difference(values: &mut [f64]) {
    let mut previous = 0.0;
    for value in values {
        (*value, previous) = (*value - previous, *value);
    }
}

/// Applies (1 − B)⁻¹, from a zero past.
pub(super) fn accumulate(values: &mut [f64]) {
    let mut sum = 0.0;
    for value in values {
        sum += *value;
        *value = sum;
    }
}

/// The sequence of `len` terms that starts at `first` and whose k-th ratio is `ratio(k)`.
pub(super) fn products(first: f64, len: usize, ratio: impl Fn(f64) -> f64) -> Vec<f64> {
    let (mut term, mut k) = (first, 0.0);
    let next = |_| {
        k += 1.0;
        let current = term;
        term *= ratio(k);
        current
    };
    (0..len).map(next).collect()
}

/// The first `len` coefficients of (1 − B)ᵈ.
pub(super) fn weights(d: f64, len: usize) -> Vec<f64> {
    products(1.0, len, |k| (k - 1.0 - d) / k)
}

/// 0, 1, 1/2, 1/3 …: the first `len` coefficients of −ln(1 − B).
pub(super) fn harmonic(len: usize) -> Vec<f64> {
    (0..len).map(|j| if j == 0 { 0.0 } else { 1.0 / j as f64 }).collect()
}

/// The variance of (1 − B)⁻ᵈε for unit white noise and d < ½.
pub(super) fn noise_variance(d: f64) -> f64 {
    libm::tgamma(1.0 - 2.0 * d) / libm::tgamma(1.0 - d).powi(2)
}

/// The first `len` autocovariances of (1 − B)⁻ᵈε for unit white noise and d < ½.
pub(crate) fn noise_autocovariances(d: f64, len: usize) -> Vec<f64> {
    products(noise_variance(d), len, |k| (k - 1.0 + d) / (k - d))
}

/// Convolution with one fixed sequence, cut to that sequence's length.
pub(super) struct Convolver {
    fft: RealFft,
    transfer: Vec<Complex<f64>>,
    padded: Vec<f64>,
    transform: Vec<Complex<f64>>,
}

impl Convolver {
    pub(super) fn new(fixed: &[f64]) -> Self {
        let size = fft::fast_len(2 * fixed.len());
        let (mut fft, scale) = (RealFft::new(size), (size as f64).recip());
        let mut padded = Vec::with_capacity(size);
        padded.extend(fixed.iter().map(|x| x * scale));
        padded.resize(size, 0.0);
        let transform = vec![Complex::default(); size / 2 + 1];
        let mut transfer = transform.clone();
        fft.forward(&mut padded, &mut transfer);
        Self { fft, transfer, padded, transform }
    }

    /// Convolves `values`, which are no longer than the fixed sequence, in place.
    pub(super) fn apply(&mut self, values: &mut [f64]) {
        let (head, padding) = self.padded.split_at_mut(values.len());
        head.copy_from_slice(values);
        padding.fill(0.0);
        self.fft.forward(&mut self.padded, &mut self.transform);
        multiply(&mut self.transform, &self.transfer);
        self.fft.inverse(&mut self.transform, &mut self.padded);
        values.copy_from_slice(&self.padded[..values.len()]);
    }
}

vectorized! {
    fn multiply(values: &mut [Complex<f64>], factors: &[Complex<f64>]) {
        for (z, w) in values.iter_mut().zip(factors) {
            (z.re, z.im) = (z.re * w.re - z.im * w.im, z.re * w.im + z.im * w.re);
        }
    }
}
