use std::fmt;

use super::innovations::Innovations;
use super::summary::{Summary, number};
use super::{Interval, Warning, distribution};
use crate::Result;
use crate::numeric::{check, optimize, scale::Scale, vector};

/// The predictive distribution of one series at steps 1, 2 … after the sample.
///
/// Intervals come from the model's own distribution: normal, heavy-tailed, a mixture of normals,
/// or simulated paths. They take the parameters as known.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Forecast {
    mean: Vec<f64>,
    std_errors: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    predictive: Predictive,
    warnings: Vec<Warning>,
}

#[derive(Debug, Clone, PartialEq)]
enum Predictive {
    Normal,
    /// This distribution, stretched to each step's mean and standard error.
    Scaled(Innovations),
    /// The sorted draws of each step.
    Draws(Vec<Vec<f64>>),
    /// The components of each step.
    Mixture(Vec<Vec<MixtureComponent>>),
}

/// A normal distribution and its probability. The standard deviation is positive.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct MixtureComponent {
    pub(crate) weight: f64,
    pub(crate) mean: f64,
    pub(crate) std_dev: f64,
}

impl Forecast {
    pub(crate) fn normal(mean: Vec<f64>, std_errors: Vec<f64>) -> Result<Self> {
        check::computed("the forecast", &mean)?;
        check::computed("the standard error of the forecast", &std_errors)?;
        Ok(Self { mean, std_errors, predictive: Predictive::Normal, warnings: Vec::new() })
    }

    pub(crate) fn with_warnings(mut self, warnings: &[Warning]) -> Self {
        self.warnings.extend_from_slice(warnings);
        self
    }

    /// Keeps the moments, but takes quantiles from the distribution of `innovations`.
    pub(crate) fn with_innovations(self, innovations: Innovations) -> Self {
        Self { predictive: Predictive::Scaled(innovations), ..self }
    }

    /// The sorted draws of each step, if the forecast was simulated.
    pub(crate) fn draws(&self) -> Option<&[Vec<f64>]> {
        if let Predictive::Draws(steps) = &self.predictive { Some(steps) } else { None }
    }

    /// From the simulated values of each step, in any order.
    pub(crate) fn from_draws(steps: Vec<Vec<f64>>) -> Result<Self> {
        let moments = steps.iter().map(|draws| Scale::of(draws));
        let (mean, std_errors) = moments.map(|scale| (scale.mean, scale.std_dev)).unzip();
        Ok(Self::normal(mean, std_errors)?.with_draws(steps))
    }

    /// Keeps the moments, but takes quantiles from the finite simulated values of each step.
    pub(crate) fn with_draws(self, mut steps: Vec<Vec<f64>>) -> Self {
        steps.iter_mut().for_each(|draws| draws.sort_unstable_by(f64::total_cmp));
        Self { predictive: Predictive::Draws(steps), ..self }
    }

    /// From the components of each step, whose weights add up to one.
    pub(crate) fn from_mixtures(steps: Vec<Vec<MixtureComponent>>) -> Result<Self> {
        let moments = |parts: &Vec<MixtureComponent>| {
            let mean: f64 = parts.iter().map(|part| part.weight * part.mean).sum();
            let spread =
                |part: &MixtureComponent| part.std_dev.powi(2) + (part.mean - mean).powi(2);
            (mean, parts.iter().map(|part| part.weight * spread(part)).sum::<f64>().sqrt())
        };
        let (mean, std_errors) = steps.iter().map(moments).unzip();
        Ok(Self { predictive: Predictive::Mixture(steps), ..Self::normal(mean, std_errors)? })
    }

    /// The number of steps.
    pub fn horizon(&self) -> usize {
        self.mean.len()
    }

    /// The point forecasts. Element 0 is one step ahead.
    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// The standard deviation of the forecast error at each step.
    pub fn std_errors(&self) -> &[f64] {
        &self.std_errors
    }

    /// Reasons to read the forecast with care, including those of the fit that it comes from.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// At each step, the value that the series stays below with this probability.
    ///
    /// # Errors
    /// If `probability` is not strictly between 0 and 1.
    pub fn quantile(&self, probability: f64) -> Result<Vec<f64>> {
        check::between("the probability", probability, 0.0, 1.0)?;
        let z = match self.predictive {
            Predictive::Scaled(innovations) => innovations.quantile(probability)?,
            _ => distribution::normal_quantile(probability),
        };
        let at = |step: usize| match &self.predictive {
            Predictive::Normal | Predictive::Scaled(_) => {
                self.mean[step] + z * self.std_errors[step]
            }
            Predictive::Draws(steps) => vector::quantile(&steps[step], probability),
            Predictive::Mixture(steps) => mixture_quantile(&steps[step], probability, z),
        };
        Ok((0..self.horizon()).map(at).collect())
    }

    /// The prediction interval at each step, with equal tails, at a `level` such as 0.95.
    ///
    /// # Errors
    /// If `level` is not strictly between 0 and 1.
    pub fn interval(&self, level: f64) -> Result<Vec<Interval>> {
        check::level(level)?;
        let (lower, upper) = (self.quantile(0.5 - 0.5 * level)?, self.quantile(0.5 + 0.5 * level)?);
        Ok(lower.into_iter().zip(upper).map(|(lower, upper)| Interval { lower, upper }).collect())
    }
}

/// The quantile lies between the smallest and the largest of the components' own.
fn mixture_quantile(parts: &[MixtureComponent], probability: f64, z: f64) -> f64 {
    let own = || parts.iter().map(|part| part.mean + z * part.std_dev);
    let (low, high) =
        (own().fold(f64::INFINITY, f64::min), own().fold(f64::NEG_INFINITY, f64::max));
    let mut excess = |share: f64| {
        let x = low + share * (high - low);
        let below =
            |part: &MixtureComponent| distribution::normal_cdf((x - part.mean) / part.std_dev);
        parts.iter().map(|part| part.weight * below(part)).sum::<f64>() - probability
    };
    // Without a change of sign, rounding has put the root just beyond an end.
    let share =
        optimize::root(&mut excess, 0.0, 1.0).unwrap_or_else(|| f64::from(excess(0.0) < -1e-12));
    low + share * (high - low)
}

impl fmt::Display for Forecast {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let band = self.interval(0.95).map_err(|_| fmt::Error)?;
        let rows = band.iter().enumerate().map(|(i, band)| {
            let values = [self.mean[i], self.std_errors[i], band.lower, band.upper];
            std::iter::once((i + 1).to_string()).chain(values.map(number)).collect()
        });
        let header = ["step", "forecast", "std. error", "lower 95%", "upper 95%"];
        Summary::untitled().table(&header, rows).warnings(&self.warnings).fmt(f)
    }
}
