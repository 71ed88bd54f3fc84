use std::f64::consts::TAU;
use std::fmt;

use super::band::{Domain, centre, ordinates};
use super::gph::GphRegressor;
use super::local_whittle::fit_power_law;
use crate::Result;
use crate::long_memory::self_similar::spectral_shape;
use crate::long_memory::{MemoryEstimate, MemoryMethod};
use crate::model::implement;
use crate::numeric::{check, optimize, vector};
use crate::stored::Version;

/// The one-parameter spectrum that [`Whittle`] fits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum WhittleModel {
    /// ARFIMA(0,d,0).
    #[default]
    FractionalNoise,
    /// Fractional Gaussian noise, with H = d + ½.
    FractionalGaussianNoise,
}

impl fmt::Display for WhittleModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::FractionalNoise => "ARFIMA(0,d,0)",
            Self::FractionalGaussianNoise => "fractional Gaussian noise",
        })
    }
}

/// Whittle's estimator for a model in which d sets the whole spectrum g (Fox and Taqqu 1986).
///
/// It minimises ln mean(I/g) + mean(ln g) over j = 1 … ⌊(n − 1)/2⌋ and −½ < d < ½. The second term is
/// that finite mean and not its integral, which some programs use. The standard error comes from the
/// information at the same frequencies. The estimate is efficient if the model is right, and biased
/// by any short-run dynamics: for those see [`Arfima`](crate::long_memory::Arfima). It takes
/// O(n log n).
///
/// | option | default |
/// | --- | --- |
/// | [`model`](Self::model) | ARFIMA(0,d,0) |
///
/// ```
/// use lagwise::long_memory::{FgnProcess, Whittle, WhittleModel};
///
/// let y = FgnProcess::new(0.8)?.simulate(2048, 1)?;
/// let memory = Whittle::new().model(WhittleModel::FractionalGaussianNoise).fit(&y)?;
/// assert!((memory.hurst() - 0.8).abs() < 0.05);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Whittle {
    version: Version,
    model: WhittleModel,
}

const DOMAIN: Domain = Domain { searched: [-0.4999, 0.4999], normal: [-0.5, 0.5] };

impl Whittle {
    /// The estimator for ARFIMA(0,d,0).
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the model.
    pub fn model(mut self, model: WhittleModel) -> Self {
        self.model = model;
        self
    }

    /// Estimates d.
    ///
    /// # Errors
    /// If the series is not finite, has fewer than 7 values, or is a constant or an exact cycle.
    pub fn fit(&self, y: &[f64]) -> Result<MemoryEstimate> {
        check::series(y, 7)?;
        let (n, m) = (y.len(), (y.len() - 1) / 2);
        let power = ordinates(y, m)?;
        let (d, information) = match self.model {
            WhittleModel::FractionalNoise => {
                let mut z: Vec<f64> = (1..=m).map(|j| GphRegressor::Sine.at(j, n)).collect();
                let information = centre(&mut z);
                (fit_power_law(&power, &z, DOMAIN.searched)?, information)
            }
            WhittleModel::FractionalGaussianNoise => gaussian_noise(&power, n)?,
        };
        let estimate = DOMAIN.result(MemoryMethod::Whittle, d, information.sqrt().recip(), m, n)?;
        Ok(estimate.with_setting("Model", self.model))
    }
}

implement!(Whittle: Specification<[f64]> => MemoryEstimate);

/// The estimate of d and the information about it.
fn gaussian_noise(power: &[f64], nobs: usize) -> Result<(f64, f64)> {
    let spectrum = |d: f64| -> Vec<f64> {
        (1..=power.len()).map(|j| spectral_shape(d + 0.5, TAU * j as f64 / nobs as f64)).collect()
    };
    let mut objective = |d: f64| {
        let shape = spectrum(d);
        let total: f64 = power.iter().zip(&shape).map(|(power, g)| power / g).sum();
        total.ln() + vector::sum_ln(&shape) / power.len() as f64
    };
    let [lower, upper] = DOMAIN.searched;
    let d = optimize::minimize_scalar(&mut objective, lower, upper, 1e-8)?.x[0];
    const STEP: f64 = 1e-5;
    let pairs = spectrum(d + STEP).into_iter().zip(spectrum(d - STEP));
    let mut scores: Vec<f64> = pairs.map(|(up, down)| (up / down).ln() / (2.0 * STEP)).collect();
    Ok((d, centre(&mut scores)))
}
