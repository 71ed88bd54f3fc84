use nalgebra::DMatrix;

use super::band::{Bandwidths, Domain, Frequencies, centre};
use super::gph::GphRegressor;
use crate::Result;
use crate::long_memory::{MemoryEstimate, MemoryMethod};
use crate::model::implement;
use crate::numeric::optimize::{self, Bounds, Curvature, Stopping};
use crate::stored::Version;

/// Where the local Whittle estimators look for d.
pub(super) const SEARCHED: [f64; 2] = [-1.0, 2.2];

/// Their default bandwidth.
pub(super) const BANDWIDTH: Frequencies = Frequencies::Power(0.65);

/// The local Whittle estimator (Künsch 1987; Robinson 1995).
///
/// It minimises ln mean(λⱼ²ᵈ I(λⱼ)) − 2d mean(ln λⱼ) over j = 1 … m and −1 ≤ d ≤ 2.2. The standard
/// error is the asymptotic 1/(2√m), which is too small at narrow bandwidths: the 95% interval covers
/// about 89% at m = 36, and 93% from m = 150 on. The estimate is normal for −½ < d < ¾, carries a warning elsewhere, and tends to
/// 1 for any d above 1: use [`TwoStepLocalWhittle`](super::TwoStepLocalWhittle) for a series that may
/// not be stationary. It takes O(n log n).
///
/// | option | default |
/// | --- | --- |
/// | [`frequencies`](Self::frequencies) | ⌊n^0.65⌋ |
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, LocalWhittle};
///
/// let y = ArfimaProcess::new(-0.3)?.simulate(4096, 1)?;
/// // An estimate that drifts with the bandwidth is a sign of short-run dynamics or of breaks.
/// let estimates = LocalWhittle::new().fit_each(&y, (100..=500).step_by(100))?;
/// assert!(estimates.iter().all(|memory| (memory.d() + 0.3).abs() < 0.15));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct LocalWhittle {
    version: Version,
    frequencies: Frequencies,
}

impl Default for LocalWhittle {
    fn default() -> Self {
        Self { version: Version, frequencies: BANDWIDTH }
    }
}

impl LocalWhittle {
    /// The estimator with its default bandwidth.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the bandwidth.
    pub fn frequencies(mut self, frequencies: impl Into<Frequencies>) -> Self {
        self.frequencies = frequencies.into();
        self
    }

    /// Estimates d.
    ///
    /// # Errors
    /// If the series is not finite, is shorter than twice the bandwidth, or has no noise in the band.
    pub fn fit(&self, y: &[f64]) -> Result<MemoryEstimate> {
        Ok(self.fit_each(y, [self.frequencies])?.swap_remove(0))
    }

    /// Estimates d at each of up to 100,000 bandwidths in place of the one set, from one periodogram.
    ///
    /// # Errors
    /// As [`LocalWhittle::fit`], or if there is no bandwidth.
    pub fn fit_each(
        &self,
        y: &[f64],
        bandwidths: impl IntoIterator<Item = impl Into<Frequencies>>,
    ) -> Result<Vec<MemoryEstimate>> {
        over(y, &Bandwidths::new(y, &mut bandwidths.into_iter().map(Into::into))?)
    }
}

implement!(LocalWhittle: Specification<[f64]> => MemoryEstimate);

fn over(y: &[f64], bandwidths: &Bandwidths) -> Result<Vec<MemoryEstimate>> {
    const DOMAIN: Domain = Domain { searched: SEARCHED, normal: [-0.5, 0.75] };
    let power = bandwidths.ordinates(y)?.power;
    let regressor: Vec<f64> =
        (1..=power.len()).map(|j| GphRegressor::Frequency.at(j, y.len())).collect();
    let estimate = |&m: &usize| {
        let mut centred = regressor[..m].to_vec();
        centre(&mut centred);
        let d = fit_power_law(&power[..m], &centred, SEARCHED)?;
        DOMAIN.result(MemoryMethod::LocalWhittle, d, 0.5 / (m as f64).sqrt(), m, y.len())
    };
    bandwidths.counts.iter().map(estimate).collect()
}

/// The d that minimises the convex function ln Σ Iⱼ exp(d zⱼ), for z with mean zero.
pub(super) fn fit_power_law(power: &[f64], z: &[f64], [lower, upper]: [f64; 2]) -> Result<f64> {
    let mut objective = |d: &[f64], slope: &mut [f64], curvature: Option<&mut DMatrix<f64>>| {
        let (mut total, mut first, mut second) = (0.0, 0.0, 0.0);
        for (power, z) in power.iter().zip(z) {
            let ratio = power * (d[0] * z).exp();
            (total, first, second) = (total + ratio, first + ratio * z, second + ratio * z * z);
        }
        slope[0] = first / total;
        if let Some(curvature) = curvature {
            curvature[0] = second / total - slope[0] * slope[0];
        }
        total.ln()
    };
    let stopping = Stopping { tolerance: 1e-15, max_iterations: 200 };
    let bounds = Bounds::uniform(1, lower, upper);
    Ok(optimize::newton(&mut objective, &[0.25], &bounds, Curvature::Always, stopping)?.x[0])
}
