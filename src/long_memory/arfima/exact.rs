//! Exact one-step prediction errors and exact simulation, in O(n log n) time and O(n) memory.
//!
//! Fractional noise w has prediction coefficients in closed form (Hosking 1981). They factor as
//! πⱼaₜ₋ⱼ/aₜ with aₜ = Γ(t + 1 − d)/Γ(t + 1), so one convolution whitens the whole sample.
//!
//! An ARMA part adds little. Run from a zero past, φ(B)/θ(B) turns x into u = w + Hs, where the
//! r = max(p, q) elements of s are what the values before the sample add to the first r equations
//! and H holds shifts of the impulse response of 1/θ(B). So the covariance of u differs from that
//! of w by a matrix of rank 2r, which a recursion on 2r states removes.

use nalgebra::DMatrix;

use super::predictor::too_persistent;
use super::shape::ArfimaShape;
use crate::Result;
use crate::long_memory::fractional::{Convolver, noise_variance, products, weights};
use crate::numeric::polynomial::integrate;
use crate::numeric::simd::vectorized;
use crate::numeric::{check, eigen::SymmetricEigen, fft, random::Random, vector};

/// The triangular factor of the covariance of fractional noise.
struct NoiseFactor {
    /// aₜ/a₀.
    gains: Vec<f64>,
    /// The variances of the prediction errors.
    variances: Vec<f64>,
    /// What turns the convolution into an error of unit variance.
    norms: Vec<f64>,
}

impl NoiseFactor {
    fn new(d: f64, n: usize) -> Self {
        let gains = products(1.0, n, |t| (t - d) / t);
        let variances = products(noise_variance(d), n, |t| 1.0 - (d / (t - d)).powi(2));
        let mut norms = gains.clone();
        invert_norms(&mut norms, &variances);
        Self { gains, variances, norms }
    }

    /// `difference` convolves with the weights of (1 − B)ᵈ.
    fn whiten(&self, difference: &mut Convolver, values: &mut [f64]) {
        values.iter_mut().zip(&self.gains).for_each(|(x, gain)| *x *= gain);
        difference.apply(values);
        values.iter_mut().zip(&self.norms).for_each(|(x, norm)| *x *= norm);
    }

    /// The inverse of [`NoiseFactor::whiten`].
    fn colour(&self, d: f64, errors: &[f64]) -> Vec<f64> {
        let n = errors.len();
        let scaled: Vec<f64> = errors.iter().zip(&self.norms).map(|(e, norm)| e / norm).collect();
        let mut noise = fft::convolve(&weights(-d, n), &scaled, n);
        noise.iter_mut().zip(&self.gains).for_each(|(x, gain)| *x /= gain);
        noise
    }
}

vectorized! {
    /// xₜ ← 1/(xₜ√vₜ).
    fn invert_norms(values: &mut [f64], variances: &[f64]) {
        values.iter_mut().zip(variances).for_each(|(x, v)| *x = 1.0 / (*x * v.sqrt()));
    }
}

vectorized! {
    /// xₜ ← xₜ/√vₜ.
    fn standardize(values: &mut [f64], variances: &[f64]) {
        values.iter_mut().zip(variances).for_each(|(x, v)| *x /= v.sqrt());
    }
}

/// The moments of s.
struct Past {
    covariance: DMatrix<f64>,
    /// For each element, its covariance with w at each time of the sample.
    with_noise: Vec<Vec<f64>>,
}

impl Past {
    fn new(shape: &ArfimaShape, n: usize) -> Result<Self> {
        let (p, q) = (shape.ar.len(), shape.ma.len());
        let r = p.max(q);
        let known = shape.covariances(n + r + 1);
        let gamma = shape.autocovariances_from(&known, p)?;
        // The values before the sample are x₋₁ … x₋ₚ, then w₋₁ … w₋q.
        let before = DMatrix::from_fn(p + q, p + q, |i, j| match (i.min(j), i.max(j)) {
            (i, j) if j < p => gamma[j - i],
            (i, j) if i < p => known.cross(i, j - p)[0],
            (i, j) => known.noise[j - i],
        });
        let loadings = DMatrix::from_fn(r, p + q, |t, i| {
            let weight = if i < p { shape.ar.get(t + i) } else { shape.ma.get(t + i - p) };
            weight.copied().unwrap_or(0.0)
        });
        let with_noise = |t: usize| {
            let mut sum = vec![0.0; n];
            for (lag, &phi) in (1..).zip(shape.ar.iter().skip(t)) {
                vector::axpy(phi, known.cross(lag, 0), &mut sum);
            }
            for (lag, &theta) in (1..).zip(shape.ma.iter().skip(t)) {
                vector::axpy(theta, &known.noise[lag..], &mut sum);
            }
            sum
        };
        let covariance = &loadings * before * loadings.transpose();
        Ok(Self { covariance, with_noise: (0..r).map(with_noise).collect() })
    }
}

fn check_size(shape: &ArfimaShape, n: usize) -> Result<usize> {
    let r = shape.ar.len().max(shape.ma.len());
    check::elements("the length of the series times twice the ARMA order", &[n, 2 * r])?;
    Ok(r)
}

/// One-step prediction errors, for a unit innovation variance.
pub(super) struct Innovations {
    /// The errors of each series over their standard deviation.
    pub(super) errors: Vec<Vec<f64>>,
    pub(super) variances: Vec<f64>,
}

impl Innovations {
    /// Runs series of one length, each with mean zero, through a shape whose MA part does not explode.
    pub(super) fn new(shape: &ArfimaShape, series: &[&[f64]]) -> Result<Self> {
        let n = series[0].len();
        let r = check_size(shape, n)?;
        let factor = NoiseFactor::new(shape.d, n);
        let mut difference = Convolver::new(&weights(shape.d, n));
        let mut whiten = |mut values: Vec<f64>| {
            factor.whiten(&mut difference, &mut values);
            values
        };
        let mut errors: Vec<_> = series.iter().map(|x| whiten(shape.remove_arma(x))).collect();
        if r == 0 {
            return Ok(Self { errors, variances: factor.variances });
        }

        let Past { covariance, with_noise } = Past::new(shape, n)?;
        // The recursion subtracts numbers of this size to leave ones near 1.
        if !(vector::max_abs(covariance.as_slice()) < 1e12) {
            return Err(too_persistent());
        }
        let response = impulse_response(&shape.ma_polynomial(), n);
        let shifted = |t: usize| {
            let mut column = vec![0.0; n];
            vector::axpy(1.0, &response, &mut column[t.min(n)..]);
            column
        };
        let loadings: Vec<_> = (0..r).map(shifted).chain(with_noise).map(whiten).collect();
        // Cov(u) = Cov(w) + [H C] · middle · [H C]′, where C = Cov(w, s).
        let middle = DMatrix::from_fn(2 * r, 2 * r, |i, j| {
            if i < r && j < r { covariance[(i, j)] } else { f64::from(i.abs_diff(j) == r) }
        });
        let mut variances = match r {
            1 => remove_low_rank::<[f64; 2]>(&loadings, &middle, &mut errors),
            2 => remove_low_rank::<[f64; 4]>(&loadings, &middle, &mut errors),
            _ => remove_low_rank::<Vec<f64>>(&loadings, &middle, &mut errors),
        };
        errors.iter_mut().for_each(|errors| standardize(errors, &variances));
        variances.iter_mut().zip(&factor.variances).for_each(|(f, v)| *f *= v);
        // No finite past predicts better than the infinite one, so less than 1 is lost precision.
        if !variances.iter().all(|&variance| variance > 0.999) {
            return Err(too_persistent());
        }
        Ok(Self { errors, variances })
    }
}

/// The power series of 1/`polynomial`, cut where it has died out and before it turns subnormal.
fn impulse_response(polynomial: &[f64], max_len: usize) -> Vec<f64> {
    let mut len = 2 * polynomial.len() + 14;
    loop {
        let mut response = vec![0.0; len];
        response[0] = 1.0;
        integrate(polynomial, &mut response, 0);
        if len >= max_len || vector::max_abs(&response[len - polynomial.len()..]) < 1e-20 {
            return response;
        }
        len *= 2;
    }
}

/// A state vector. As an array its length is known, and the loops over it unroll.
trait State: AsRef<[f64]> + AsMut<[f64]> + Clone {
    fn from_fn(len: usize, element: impl Fn(usize) -> f64) -> Self;
}

impl<const N: usize> State for [f64; N] {
    fn from_fn(_: usize, element: impl Fn(usize) -> f64) -> Self {
        std::array::from_fn(element)
    }
}

impl State for Vec<f64> {
    fn from_fn(len: usize, element: impl Fn(usize) -> f64) -> Self {
        (0..len).map(element).collect()
    }
}

/// Replaces series whose covariance is I + U·`middle`·U′ by their prediction errors, and returns
/// the errors' variances. These are the steps of recursive least squares with `middle` as the
/// prior covariance; they hold although it is indefinite, because the sum is not.
fn remove_low_rank<S: State>(
    loadings: &[Vec<f64>],
    middle: &DMatrix<f64>,
    series: &mut [Vec<f64>],
) -> Vec<f64> {
    let dot = |a: &S, b: &S| a.as_ref().iter().zip(b.as_ref()).map(|(a, b)| a * b).sum::<f64>();
    let zero = S::from_fn(loadings.len(), |_| 0.0);
    let size = zero.as_ref().len();
    let mut spread: Vec<S> = (0..size).map(|i| S::from_fn(size, |j| middle[(i, j)])).collect();
    let mut states = vec![zero.clone(); series.len()];
    let (mut row, mut gain) = (zero.clone(), zero);
    let mut variances = vec![0.0; loadings[0].len()];
    for (t, variance) in variances.iter_mut().enumerate() {
        (0..size).for_each(|i| row.as_mut()[i] = loadings[i][t]);
        (0..size).for_each(|i| gain.as_mut()[i] = dot(&spread[i], &row));
        *variance = 1.0 + dot(&gain, &row);
        let (inverse, gain) = (variance.recip(), gain.as_ref());
        for (spread, own) in spread.iter_mut().zip(gain) {
            spread.as_mut().iter_mut().zip(gain).for_each(|(p, other)| *p -= own * other * inverse);
        }
        for (values, state) in series.iter_mut().zip(&mut states) {
            values[t] -= dot(state, &row);
            let step = values[t] * inverse;
            state.as_mut().iter_mut().zip(gain).for_each(|(a, gain)| *a += step * gain);
        }
    }
    variances
}

/// A Gaussian path with mean zero and unit innovation variance: w first, then s given w.
pub(super) fn simulate(shape: &ArfimaShape, n: usize, random: &mut Random) -> Result<Vec<f64>> {
    let r = check_size(shape, n)?;
    let (factor, errors) = (NoiseFactor::new(shape.d, n), random.normals(n));
    let noise = factor.colour(shape.d, &errors);
    if r == 0 {
        return Ok(noise);
    }
    let Past { covariance, mut with_noise } = Past::new(shape, n)?;
    let mut difference = Convolver::new(&weights(shape.d, n));
    with_noise.iter_mut().for_each(|column| factor.whiten(&mut difference, column));
    let explained = DMatrix::from_fn(r, r, |i, j| vector::dot(&with_noise[i], &with_noise[j]));
    let rest = SymmetricEigen::new(&(covariance - explained))?;
    let draws: Vec<f64> = rest.values.iter().map(|v| v.max(0.0).sqrt() * random.normal()).collect();

    let mut path = fft::convolve(&shape.ma_polynomial(), &noise, n);
    for (t, value) in path.iter_mut().enumerate().take(r) {
        *value += vector::dot(&with_noise[t], &errors);
        *value += (0..r).map(|j| rest.vectors[(t, j)] * draws[j]).sum::<f64>();
    }
    integrate(&shape.ar_polynomial(), &mut path, 0);
    Ok(path)
}
