use std::f64::consts::TAU;

use super::exact;
use super::shape::{ArfimaShape, ar_partials};
use crate::long_memory::fractional::{accumulate, check_path};
use crate::long_memory::self_similar::{finite_density, fold};
use crate::numeric::{check, polynomial, random::Random};
use crate::stored::stored;
use crate::{Error, Result};

/// The most AR or MA coefficients of a process.
const MAX_COEFFICIENTS: usize = 100;

/// The process φ(B)(1 − B)ᵈ(yₜ − μ) = θ(B)εₜ with known parameters (Granger and Joyeux 1980;
/// Hosking 1981).
///
/// The signs are those of φ(B) = 1 − φ₁B − … and θ(B) = 1 + θ₁B + …. Unless they are set there is no
/// ARMA part, μ = 0 and Var ε = 1. For d < ½ this is the stationary process with an infinite past.
/// From d = ½ on it is μ plus the running sums of a stationary process of order d − 1 or d − 2, the
/// "type I" process of Marinucci and Robinson (1999).
///
/// ```
/// use lagwise::long_memory::ArfimaProcess;
///
/// let rho = ArfimaProcess::new(0.25)?.autocorrelations(1)?;
/// assert!((rho[1] - 1.0 / 3.0).abs() < 1e-15);
///
/// let process = ArfimaProcess::new(0.3)?.with_ar(&[0.5])?.with_mean(10.0)?;
/// let y = process.simulate(1000, 1)?;
/// let forecast = process.filter(&y)?.forecast(12)?;
/// assert!((forecast.std_errors()[0] - 1.0).abs() < 1e-3);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ArfimaProcess {
    pub(super) shape: ArfimaShape,
    pub(super) mean: f64,
    pub(super) variance: f64,
}

impl ArfimaProcess {
    /// Fractional noise of order `d`.
    ///
    /// # Errors
    /// Unless −0.5 < `d` < 2.5.
    pub fn new(d: f64) -> Result<Self> {
        check::between("d", d, -0.5, 2.5)?;
        Ok(Self {
            shape: ArfimaShape { d, ar: Vec::new(), ma: Vec::new() },
            mean: 0.0,
            variance: 1.0,
        })
    }

    /// Sets φ₁ … φₚ.
    ///
    /// # Errors
    /// If they are not finite, not stationary, or more than 100.
    pub fn with_ar(mut self, ar: &[f64]) -> Result<Self> {
        check::at_most("the number of AR coefficients", ar.len(), MAX_COEFFICIENTS)?;
        check::finite("the list of AR coefficients", ar)?;
        ar_partials(ar)?;
        self.shape.ar = ar.to_vec();
        Ok(self)
    }

    /// Sets θ₁ … θq, which need not be invertible.
    ///
    /// # Errors
    /// If they are not finite, or more than 100.
    pub fn with_ma(mut self, ma: &[f64]) -> Result<Self> {
        check::at_most("the number of MA coefficients", ma.len(), MAX_COEFFICIENTS)?;
        check::finite("the list of MA coefficients", ma)?;
        self.shape.ma = ma.to_vec();
        Ok(self)
    }

    /// Sets μ.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn with_mean(self, mean: f64) -> Result<Self> {
        check::number("the mean", mean)?;
        Ok(Self { mean, ..self })
    }

    /// Sets the variance of ε.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn with_variance(self, variance: f64) -> Result<Self> {
        check::positive("the variance", variance)?;
        Ok(Self { variance, ..self })
    }

    /// The memory parameter.
    pub fn d(&self) -> f64 {
        self.shape.d
    }

    /// φ₁ … φₚ.
    pub fn ar(&self) -> &[f64] {
        &self.shape.ar
    }

    /// θ₁ … θq.
    pub fn ma(&self) -> &[f64] {
        &self.shape.ma
    }

    /// μ.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The variance of ε.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// Whether d < ½.
    pub fn is_stationary(&self) -> bool {
        self.shape.d < 0.5
    }

    pub(super) fn check_stationary(&self) -> Result<()> {
        if self.is_stationary() {
            return Ok(());
        }
        Err(Error::not_stationary(format!("a process with d = {} ≥ 0.5", self.shape.d)))
    }

    /// The autocovariances at lags 0 … `max_lag`, in O(`max_lag`·(p + q)).
    ///
    /// No sum is truncated and no root is needed, so repeated roots, and roots near 0 or near the
    /// unit circle, take no longer than others.
    ///
    /// # Errors
    /// If d ≥ ½, or `max_lag` exceeds 10⁸ or the memory that can be allocated.
    pub fn autocovariances(&self, max_lag: usize) -> Result<Vec<f64>> {
        self.check_stationary()?;
        check::at_most("the largest lag", max_lag, check::MAX_ELEMENTS)?;
        check::memory("the largest lag", max_lag, 6 * size_of::<f64>())?;
        let mut gamma = self.shape.autocovariances(max_lag + 1)?;
        gamma.iter_mut().for_each(|value| *value *= self.variance);
        check::computed("the autocovariance", &gamma)?;
        Ok(gamma)
    }

    /// The autocorrelations at lags 0 … `max_lag`.
    ///
    /// # Errors
    /// As [`ArfimaProcess::autocovariances`].
    pub fn autocorrelations(&self, max_lag: usize) -> Result<Vec<f64>> {
        let gamma = Self { variance: 1.0, ..self.clone() }.autocovariances(max_lag)?;
        Ok(gamma.iter().map(|value| value / gamma[0]).collect())
    }

    /// The spectral density σ²|θ|² / (2π|φ|² (2 sin(λ/2))²ᵈ) at λ radians. For d ≥ ½ it is the
    /// pseudo-spectrum.
    ///
    /// # Errors
    /// If the frequency is not finite, or is 0 where the density has its pole.
    pub fn spectral_density(&self, frequency: f64) -> Result<f64> {
        let folded = fold(frequency)?;
        let arma = polynomial::squared_gain(&self.shape.ma_polynomial(), folded)
            / polynomial::squared_gain(&self.shape.ar_polynomial(), folded);
        let memory = (2.0 * (0.5 * folded).sin()).powf(-2.0 * self.shape.d);
        finite_density(frequency, self.variance / TAU * arma * memory)
    }

    /// A Gaussian sample path with exactly the process's distribution, in O(rn log n) for
    /// r = max(p, q, 1). There is no burn-in and no embedding that can fail.
    ///
    /// # Errors
    /// If `n` is 0, `n` or 2n·max(p, q) exceeds 10⁸, or 200 + 40r bytes a value cannot be allocated.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Vec<f64>> {
        check_path(n, self.ar().len().max(self.ma().len()).max(1))?;
        let sums = u8::from(self.shape.d >= 0.5) + u8::from(self.shape.d >= 1.5);
        let stationary = ArfimaShape { d: self.shape.d - f64::from(sums), ..self.shape.clone() };
        let mut path = exact::simulate(&stationary, n, &mut Random::new(seed))?;
        (0..sums).for_each(|_| accumulate(&mut path));
        let std_dev = self.variance.sqrt();
        path.iter_mut().for_each(|x| *x = self.mean + std_dev * *x);
        check::computed("the simulated path", &path)?;
        Ok(path)
    }
}

stored!(ArfimaProcess, |process| {
    d: f64 = process.d(),
    ar: Vec<f64> = process.ar().to_vec(),
    ma: Vec<f64> = process.ma().to_vec(),
    mean: f64 = process.mean,
    variance: f64 = process.variance,
} => ArfimaProcess::new(d)?.with_ar(&ar)?.with_ma(&ma)?.with_mean(mean)?.with_variance(variance));
