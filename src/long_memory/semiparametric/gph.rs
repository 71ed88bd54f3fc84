use std::f64::consts::PI;
use std::fmt;

use super::band::{Bandwidths, Domain, Frequencies, centre};
use crate::long_memory::{MemoryEstimate, MemoryMethod};
use crate::model::implement;
use crate::numeric::vector;
use crate::stored::Version;
use crate::{Error, Result};

/// What [`Gph`] regresses the log periodogram on. The two agree near frequency 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum GphRegressor {
    /// ln 4 sin²(λ/2), which is exact for fractional noise (Geweke and Porter-Hudak 1983).
    Sine,
    /// 2 ln λ, the power law itself (Robinson 1995).
    Frequency,
}

impl GphRegressor {
    /// The regressor at Fourier frequency `j` of `nobs`.
    pub(super) fn at(self, j: usize, nobs: usize) -> f64 {
        let half = PI * j as f64 / nobs as f64;
        2.0 * (2.0 * if self == Self::Sine { half.sin() } else { half }).ln()
    }
}

impl fmt::Display for GphRegressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Sine => "ln 4 sin²(λ/2)",
            Self::Frequency => "2 ln λ",
        })
    }
}

/// The log-periodogram regression of Geweke and Porter-Hudak (1983).
///
/// It regresses ln I(λⱼ) on a constant and zⱼ for j = 1 … m, and d is minus the slope. The standard
/// error is π/√(6 Σ(zⱼ − z̄)²), from the known variance of a log ordinate. The estimate is normal for
/// −½ < d < ¾ (Velasco 1999), and carries a warning elsewhere. It takes O(n log n).
///
/// | option | default |
/// | --- | --- |
/// | [`frequencies`](Self::frequencies) | ⌊√n⌋; Hurvich, Deo and Brodsky (1998) argue for the order n^0.8 |
/// | [`regressor`](Self::regressor) | ln 4 sin²(λ/2) |
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, Frequencies, Gph};
///
/// let y = ArfimaProcess::new(0.2)?.simulate(4096, 1)?;
/// let memory = Gph::new().frequencies(Frequencies::Power(0.8)).fit(&y)?;
/// assert!(memory.interval(0.99)?.contains(0.2));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Gph {
    version: Version,
    frequencies: Frequencies,
    regressor: GphRegressor,
}

impl Default for Gph {
    fn default() -> Self {
        Self {
            version: Version,
            frequencies: Frequencies::Power(0.5),
            regressor: GphRegressor::Sine,
        }
    }
}

impl Gph {
    /// The estimator with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the bandwidth.
    pub fn frequencies(mut self, frequencies: impl Into<Frequencies>) -> Self {
        self.frequencies = frequencies.into();
        self
    }

    /// Sets the regressor.
    pub fn regressor(mut self, regressor: GphRegressor) -> Self {
        self.regressor = regressor;
        self
    }

    /// Estimates d.
    ///
    /// # Errors
    /// If the series is not finite, constant or shorter than twice the bandwidth, or its periodogram
    /// is zero at a frequency of the band.
    pub fn fit(&self, y: &[f64]) -> Result<MemoryEstimate> {
        Ok(self.fit_each(y, [self.frequencies])?.swap_remove(0))
    }

    /// Estimates d at each of up to 100,000 bandwidths in place of the one set, from one periodogram.
    ///
    /// # Errors
    /// As [`Gph::fit`], or if there is no bandwidth.
    pub fn fit_each(
        &self,
        y: &[f64],
        bandwidths: impl IntoIterator<Item = impl Into<Frequencies>>,
    ) -> Result<Vec<MemoryEstimate>> {
        self.over(y, &Bandwidths::new(y, &mut bandwidths.into_iter().map(Into::into))?)
    }

    fn over(&self, y: &[f64], bandwidths: &Bandwidths) -> Result<Vec<MemoryEstimate>> {
        const DOMAIN: Domain =
            Domain { searched: [f64::NEG_INFINITY, f64::INFINITY], normal: [-0.5, 0.75] };
        let periodogram = bandwidths.ordinates(y)?;
        // A true ordinate can be very small by chance, so the test is far stricter than for a band.
        if let Some(j) =
            periodogram.power.iter().position(|power| periodogram.is_rounding(1e4 * power))
        {
            let reason = format!("the periodogram is zero at Fourier frequency {}", j + 1);
            return Err(Error::degenerate(reason));
        }
        let logs: Vec<f64> = periodogram.power.iter().map(|power| power.ln()).collect();
        let regressor: Vec<f64> = (1..=logs.len()).map(|j| self.regressor.at(j, y.len())).collect();
        let estimate = |&m: &usize| {
            let mut centred = regressor[..m].to_vec();
            let spread = centre(&mut centred);
            let (d, std_error) =
                (-vector::dot(&centred, &logs) / spread, PI / (6.0 * spread).sqrt());
            let estimate = DOMAIN.result(MemoryMethod::Gph, d, std_error, m, y.len())?;
            Ok(estimate.with_setting("Regressor", self.regressor))
        };
        bandwidths.counts.iter().map(estimate).collect()
    }
}

implement!(Gph: Specification<[f64]> => MemoryEstimate);
