use std::f64::consts::TAU;

use nalgebra::Complex;

use super::innovations::{self, Gain, too_persistent};
use super::{ArimaFilter, ArimaProcess, lag};
use crate::numeric::{check, levinson, polynomial, random::Random};
use crate::stored::stored;
use crate::{Error, Result};

/// The longest partial autocorrelation function, whose cost is quadratic in its length.
const MAX_PARTIALS: usize = 20_000;

/// An ARMA process with known parameters: φ(B)(yₜ − μ) = θ(B)εₜ, with εₜ independent N(0, σ²).
///
/// The signs are φ(B) = 1 − `ar[0]`B − … and θ(B) = 1 + `ma[0]`B + …. The process need not be
/// stationary or invertible; the methods that need stationarity say so. The default is standard
/// white noise.
///
/// ```
/// use lagwise::arima::ArmaProcess;
///
/// let process = ArmaProcess::new(&[0.5], &[])?.with_mean(10.0)?.with_variance(3.0)?;
/// assert_eq!(process.intercept(), 5.0);
/// assert_eq!(process.autocovariances(2)?, [4.0, 2.0, 1.0]);
/// assert_eq!(process.psi_weights(2)?, [1.0, 0.5, 0.25]);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ArmaProcess {
    pub(super) ar: Vec<f64>,
    pub(super) ma: Vec<f64>,
    pub(super) mean: f64,
    pub(super) variance: f64,
}

impl Default for ArmaProcess {
    fn default() -> Self {
        Self { ar: Vec::new(), ma: Vec::new(), mean: 0.0, variance: 1.0 }
    }
}

impl ArmaProcess {
    /// The process with these coefficients, mean 0 and innovation variance 1.
    ///
    /// # Errors
    /// If a coefficient is not finite, or a part has more than 2,000.
    pub fn new(ar: &[f64], ma: &[f64]) -> Result<Self> {
        Ok(ArimaProcess::new(ar, 0, ma)?.arma())
    }

    /// Sets the mean μ.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn with_mean(self, mean: f64) -> Result<Self> {
        check::number("the mean", mean)?;
        Ok(Self { mean, ..self })
    }

    /// Sets the variance σ² of the innovations.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn with_variance(self, variance: f64) -> Result<Self> {
        check::positive("the variance", variance)?;
        Ok(Self { variance, ..self })
    }

    /// The autoregressive coefficients.
    pub fn ar(&self) -> &[f64] {
        &self.ar
    }

    /// The moving-average coefficients.
    pub fn ma(&self) -> &[f64] {
        &self.ma
    }

    /// The mean μ.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The constant c = φ(1)μ of the form φ(B)yₜ = c + θ(B)εₜ.
    pub fn intercept(&self) -> f64 {
        self.mean * (1.0 - self.ar.iter().sum::<f64>())
    }

    /// The variance σ² of the innovations. That of the series is its autocovariance at lag 0.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    fn phi(&self) -> Vec<f64> {
        lag::monic(&self.ar, -1.0)
    }

    fn theta(&self) -> Vec<f64> {
        lag::monic(&self.ma, 1.0)
    }

    /// Whether all roots of φ lie outside the unit circle.
    pub fn is_stationary(&self) -> bool {
        lag::is_within(&self.phi(), 1.0)
    }

    /// Whether all roots of θ lie outside the unit circle.
    pub fn is_invertible(&self) -> bool {
        lag::is_within(&self.theta(), 1.0)
    }

    pub(super) fn check_stationary(&self) -> Result<()> {
        if self.is_stationary() { Ok(()) } else { Err(Error::not_stationary("the AR part")) }
    }

    /// The roots of φ, the smallest in modulus first. Takes O(p³) time.
    ///
    /// # Errors
    /// If the eigenvalue iteration fails, or a root overflows.
    pub fn ar_roots(&self) -> Result<Vec<Complex<f64>>> {
        roots(&self.phi())
    }

    /// The roots of θ, the smallest in modulus first.
    ///
    /// # Errors
    /// As [`ar_roots`](Self::ar_roots).
    pub fn ma_roots(&self) -> Result<Vec<Complex<f64>>> {
        roots(&self.theta())
    }

    /// The impulse response: the coefficients of θ(B)/φ(B) at lags 0 … `max_lag`. The first is 1.
    ///
    /// # Errors
    /// If `max_lag` is 10⁸ or more, or the weights overflow.
    pub fn psi_weights(&self, max_lag: usize) -> Result<Vec<f64>> {
        weights(&self.theta(), &self.phi(), max_lag)
    }

    /// The coefficients of φ(B)/θ(B) at lags 0 … `max_lag`, so that εₜ = Σ πⱼ(yₜ₋ⱼ − μ). The first is 1.
    ///
    /// # Errors
    /// As [`psi_weights`](Self::psi_weights).
    pub fn pi_weights(&self, max_lag: usize) -> Result<Vec<f64>> {
        weights(&self.phi(), &self.theta(), max_lag)
    }

    /// The autocovariances at lags 0 … `max_lag`, exactly, in O((p + q)² + p · `max_lag`) time.
    ///
    /// # Errors
    /// If the process is not stationary, or `max_lag` is 10⁸ or more.
    pub fn autocovariances(&self, max_lag: usize) -> Result<Vec<f64>> {
        check::at_most("the largest lag", max_lag, check::MAX_ELEMENTS - 1)?;
        self.check_stationary()?;
        let size = self.ar.len().max(self.ma.len());
        let (mut values, _) =
            innovations::autocovariances(&self.ar, &self.ma, size).ok_or_else(too_persistent)?;
        values.resize(max_lag + 1, 0.0);
        polynomial::integrate(&self.phi(), &mut values, size + 1);
        values.iter_mut().for_each(|value| *value *= self.variance);
        check::computed("the autocovariance", &values)?;
        Ok(values)
    }

    /// The autocorrelations at lags 0 … `max_lag`.
    ///
    /// # Errors
    /// As [`autocovariances`](Self::autocovariances).
    pub fn autocorrelations(&self, max_lag: usize) -> Result<Vec<f64>> {
        let values = self.autocovariances(max_lag)?;
        if !(values[0] > 0.0) {
            return Err(too_persistent());
        }
        Ok(values.iter().map(|value| value / values[0]).collect())
    }

    /// The partial autocorrelations at lags 0 … `max_lag`. The first is 1.
    ///
    /// # Errors
    /// If the process is not stationary, or `max_lag` is above 20,000.
    pub fn partial_autocorrelations(&self, max_lag: usize) -> Result<Vec<f64>> {
        check::at_most("the largest lag", max_lag, MAX_PARTIALS)?;
        let solution =
            levinson::solve(&self.autocorrelations(max_lag)?).ok_or_else(too_persistent)?;
        Ok(lag::monic(&solution.partials, 1.0))
    }

    /// σ²|θ(e^(−iλ))|² / (2π|φ(e^(−iλ))|²) at a `frequency` λ in radians. Its integral from −π to π is
    /// the variance of the series.
    ///
    /// # Errors
    /// If the process is not stationary, or the frequency is not finite.
    pub fn spectral_density(&self, frequency: f64) -> Result<f64> {
        check::number("the frequency", frequency)?;
        self.check_stationary()?;
        let gain = |polynomial: Vec<f64>| polynomial::squared_gain(&polynomial, frequency);
        let density = self.variance * gain(self.theta()) / (TAU * gain(self.phi()));
        check::computed("the spectral density", &[density])?;
        Ok(density)
    }

    /// A path of `n` values, drawn exactly from the stationary distribution, with no burn-in.
    ///
    /// # Errors
    /// If the process is not stationary, or `n` is 0 or above 10⁸.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Vec<f64>> {
        check::count("the length", n, 1, check::MAX_ELEMENTS)?;
        self.check_stationary()?;
        let mut gain = Gain::stationary(&self.ar, &self.ma).ok_or_else(too_persistent)?;
        let mut predictions = gain.blank();
        let mut path = Random::new(seed).normals(n);
        for value in &mut path {
            let (error, precision) = (*value * gain.variance().sqrt(), gain.variance().recip());
            *value = predictions[0] + error;
            gain.predict(&mut predictions, error * precision);
            gain.advance(precision);
        }
        polynomial::integrate(&self.phi(), &mut path, 0);
        let std_dev = self.variance.sqrt();
        path.iter_mut().for_each(|value| *value = self.mean + std_dev * *value);
        check::computed("the path", &path)?;
        Ok(path)
    }

    /// Runs a series through the process, for its likelihood and its forecasts.
    ///
    /// # Errors
    /// As [`ArimaProcess::filter`].
    pub fn filter(&self, y: &[f64]) -> Result<ArimaFilter> {
        ArimaProcess::from(self.clone()).filter(y)
    }
}

fn roots(polynomial: &[f64]) -> Result<Vec<Complex<f64>>> {
    let roots: Vec<Complex<f64>> =
        polynomial::inverse_roots(polynomial)?.iter().map(Complex::inv).collect();
    check::computed("a root", &roots.iter().map(|root| root.norm()).collect::<Vec<_>>())?;
    Ok(roots)
}

fn weights(numerator: &[f64], denominator: &[f64], max_lag: usize) -> Result<Vec<f64>> {
    check::at_most("the largest lag", max_lag, check::MAX_ELEMENTS - 1)?;
    let weights = polynomial::divide(numerator, denominator, max_lag + 1);
    check::computed("the weights", &weights)?;
    Ok(weights)
}

stored!(ArmaProcess, |process| {
    ar: Vec<f64> = process.ar.clone(),
    ma: Vec<f64> = process.ma.clone(),
    mean: f64 = process.mean,
    variance: f64 = process.variance,
} => ArmaProcess::new(&ar, &ma)?.with_mean(mean)?.with_variance(variance));
