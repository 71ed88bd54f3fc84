//! Fractional Gaussian noise and its sum, fractional Brownian motion.

use std::f64::consts::{PI, TAU};

use nalgebra::Complex;

use super::fractional::{accumulate, check_path};
use crate::numeric::{check, fft, random::Random};
use crate::stored::stored;
use crate::{Error, Result};

/// Fractional Gaussian noise (Mandelbrot and Van Ness 1968): the stationary Gaussian process with
/// γ(k) = σ²(|k + 1|²ᴴ − 2|k|²ᴴ + |k − 1|²ᴴ)/2.
///
/// Its memory parameter is d = H − ½. The mean is 0 and the variance σ² is 1 unless they are set.
///
/// ```
/// use lagwise::long_memory::FgnProcess;
///
/// let noise = FgnProcess::new(0.75)?;
/// assert!((noise.autocorrelations(1)?[1] - (2f64.sqrt() - 1.0)).abs() < 1e-15);
/// assert_eq!(noise.simulate(1000, 1)?.len(), 1000);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct FgnProcess {
    hurst: f64,
    mean: f64,
    variance: f64,
}

impl FgnProcess {
    /// The noise with this Hurst exponent.
    ///
    /// # Errors
    /// Unless 0 < `hurst` < 1.
    pub fn new(hurst: f64) -> Result<Self> {
        check::between("the Hurst exponent", hurst, 0.0, 1.0)?;
        Ok(Self { hurst, mean: 0.0, variance: 1.0 })
    }

    /// Sets the mean.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn with_mean(self, mean: f64) -> Result<Self> {
        check::number("the mean", mean)?;
        Ok(Self { mean, ..self })
    }

    /// Sets the variance of an observation.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn with_variance(self, variance: f64) -> Result<Self> {
        check::positive("the variance", variance)?;
        Ok(Self { variance, ..self })
    }

    /// The Hurst exponent H.
    pub fn hurst(&self) -> f64 {
        self.hurst
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The variance of an observation.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The autocovariances at lags 0 … `max_lag`.
    ///
    /// # Errors
    /// If `max_lag` exceeds 10⁸.
    pub fn autocovariances(&self, max_lag: usize) -> Result<Vec<f64>> {
        check::at_most("the largest lag", max_lag, check::MAX_ELEMENTS)?;
        let at = |lag: usize| self.variance * autocorrelation(self.hurst, lag as f64);
        Ok((0..=max_lag).map(at).collect())
    }

    /// The autocorrelations at lags 0 … `max_lag`.
    ///
    /// # Errors
    /// If `max_lag` exceeds 10⁸.
    pub fn autocorrelations(&self, max_lag: usize) -> Result<Vec<f64>> {
        Self { variance: 1.0, ..*self }.autocovariances(max_lag)
    }

    /// The spectral density σ² sin(πH) Γ(2H + 1) (1 − cos λ) Σₖ |λ + 2πk|^(−2H−1) / π, at λ radians.
    ///
    /// # Errors
    /// If the frequency is not finite, or is 0 where the density has its pole.
    pub fn spectral_density(&self, frequency: f64) -> Result<f64> {
        let folded = fold(frequency)?;
        let constant = (PI * self.hurst).sin() * libm::tgamma(2.0 * self.hurst + 1.0) / PI;
        finite_density(frequency, self.variance * constant * spectral_shape(self.hurst, folded))
    }

    /// An exact sample path, by circulant embedding (Davies and Harte 1987) in O(n log n).
    ///
    /// # Errors
    /// Unless 1 ≤ `n` ≤ 10⁸, and 240 bytes a value can be allocated.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Vec<f64>> {
        check_path(n, 1)?;
        let size = fft::fast_len(2 * n);
        let mut circle: Vec<f64> =
            (0..=size / 2).map(|lag| autocorrelation(self.hurst, lag as f64)).collect();
        (1..size / 2).rev().for_each(|lag| circle.push(circle[lag]));
        let mut transform = fft::forward(&circle, size);
        let mut random = Random::new(seed);
        for (j, ordinate) in transform.iter_mut().enumerate() {
            // For this process no eigenvalue is negative, except by rounding.
            let power = ordinate.re.max(0.0) * size as f64;
            *ordinate = if j == 0 || j == size / 2 {
                Complex::from(random.normal() * power.sqrt())
            } else {
                Complex::new(random.normal(), random.normal()) * (0.5 * power).sqrt()
            };
        }
        let std_dev = self.variance.sqrt();
        Ok(fft::inverse(transform, size)[..n].iter().map(|x| self.mean + std_dev * x).collect())
    }
}

stored!(FgnProcess, |noise| {
    hurst: f64 = noise.hurst,
    mean: f64 = noise.mean,
    variance: f64 = noise.variance,
} => FgnProcess::new(hurst)?.with_mean(mean)?.with_variance(variance));

/// Fractional Brownian motion (Mandelbrot and Van Ness 1968): the Gaussian process that starts at 0
/// and whose unit steps are a [`FgnProcess`]. Its memory parameter is d = H + ½.
///
/// ```
/// use lagwise::long_memory::FbmProcess;
///
/// assert_eq!(FbmProcess::new(0.5)?.covariance(2.0, 7.0)?, 2.0);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct FbmProcess {
    increments: FgnProcess,
}

impl FbmProcess {
    /// The motion with this Hurst exponent and unit variance at time 1.
    ///
    /// # Errors
    /// Unless 0 < `hurst` < 1.
    pub fn new(hurst: f64) -> Result<Self> {
        Ok(Self { increments: FgnProcess::new(hurst)? })
    }

    /// Sets the variance at time 1.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn with_variance(self, variance: f64) -> Result<Self> {
        Ok(Self { increments: self.increments.with_variance(variance)? })
    }

    /// The Hurst exponent H.
    pub fn hurst(&self) -> f64 {
        self.increments.hurst
    }

    /// The variance at time 1.
    pub fn variance(&self) -> f64 {
        self.increments.variance
    }

    /// The process of the unit steps.
    pub fn increments(&self) -> &FgnProcess {
        &self.increments
    }

    /// The covariance σ²(|s|²ᴴ + |t|²ᴴ − |t − s|²ᴴ)/2 of the values at two times.
    ///
    /// # Errors
    /// If a time is not finite, or the result overflows.
    pub fn covariance(&self, s: f64, t: f64) -> Result<f64> {
        check::finite("the pair of times", &[s, t])?;
        let power = |time: f64| time.abs().powf(2.0 * self.hurst());
        let covariance = 0.5 * self.variance() * (power(s) + power(t) - power(t - s));
        check::computed("the covariance", &[covariance])?;
        Ok(covariance)
    }

    /// The pseudo-spectrum at whole times: the density of the steps over 4 sin²(λ/2).
    ///
    /// # Errors
    /// If the frequency is not finite, or is 0.
    pub fn spectral_density(&self, frequency: f64) -> Result<f64> {
        let gain = 4.0 * (0.5 * fold(frequency)?).sin().powi(2);
        finite_density(frequency, self.increments.spectral_density(frequency)? / gain)
    }

    /// An exact sample path at times 1 … `n`, in O(n log n).
    ///
    /// # Errors
    /// Unless 1 ≤ `n` ≤ 10⁸, and 240 bytes a value can be allocated.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Vec<f64>> {
        let mut path = self.increments.simulate(n, seed)?;
        accumulate(&mut path);
        Ok(path)
    }
}

stored!(FbmProcess, |motion| {
    hurst: f64 = motion.hurst(),
    variance: f64 = motion.variance(),
} => FbmProcess::new(hurst)?.with_variance(variance));

/// The frequency in [0, π] at which a spectrum has the same value.
pub(super) fn fold(frequency: f64) -> Result<f64> {
    check::number("the frequency", frequency)?;
    let turned = frequency.abs() % TAU;
    Ok(turned.min(TAU - turned))
}

pub(super) fn finite_density(frequency: f64, density: f64) -> Result<f64> {
    if density.is_finite() {
        Ok(density)
    } else {
        Err(Error::invalid("the frequency", frequency, "away from the spectrum's pole at 0"))
    }
}

fn autocorrelation(hurst: f64, lag: f64) -> f64 {
    let power = 2.0 * hurst;
    if lag < 8.0 {
        return 0.5 * ((lag + 1.0).powf(power) + (lag - 1.0).abs().powf(power)) - lag.powf(power);
    }
    // The second difference loses two digits for each one in the lag; its binomial series does not.
    let (mut term, mut sum, mut order) = (lag.powf(power), 0.0, 0.0);
    loop {
        term *=
            (power - order) * (power - order - 1.0) / ((order + 1.0) * (order + 2.0) * lag * lag);
        sum += term;
        order += 2.0;
        if term.abs() <= 1e-16 * sum.abs() {
            return sum;
        }
    }
}

/// (1 − cos λ) Σₖ |λ + 2πk|^(−2H−1), for λ in [0, π].
pub(super) fn spectral_shape(hurst: f64, frequency: f64) -> f64 {
    let (power, turn) = (2.0 * hurst + 1.0, frequency / TAU);
    let half = 0.5 * frequency;
    let sinc = if half == 0.0 { 1.0 } else { half.sin() / half };
    let aliases = hurwitz_zeta(power, 1.0 + turn) + hurwitz_zeta(power, 1.0 - turn);
    let sum = frequency.powf(2.0 - power) + frequency * frequency * aliases / TAU.powf(power);
    0.5 * sinc * sinc * sum
}

/// Σ (start + k)^(−power) over k ≥ 0, by the Euler-Maclaurin formula, to about 1e-11.
fn hurwitz_zeta(power: f64, start: f64) -> f64 {
    /// B₂ⱼ/(2j)!.
    const BERNOULLI: [f64; 5] =
        [1.0 / 12.0, -1.0 / 720.0, 1.0 / 30_240.0, -1.0 / 1_209_600.0, 1.0 / 47_900_160.0];
    const TERMS: u8 = 6;
    let head: f64 = (0..TERMS).map(|k| (start + f64::from(k)).powf(-power)).sum();
    let edge = start + f64::from(TERMS);
    let (mut rest, mut derivative, mut order) = (edge / (power - 1.0) + 0.5, power / edge, power);
    for weight in BERNOULLI {
        rest += weight * derivative;
        derivative *= (order + 1.0) * (order + 2.0) / (edge * edge);
        order += 2.0;
    }
    head + rest * edge.powf(-power)
}
