use std::f64::consts::PI;

use super::NULL_HYPOTHESIS;
use crate::long_memory::Frequencies;
use crate::long_memory::semiparametric::ordinates;
use crate::numeric::{check, fft, scale::Scale, vector};
use crate::stored::Version;
use crate::{NullDistribution, Result, Tail, TestResult};

/// The score test from the local Whittle likelihood (Lobato and Robinson 1998).
///
/// The statistic is −√m Σ νⱼI(λⱼ) / Σ I(λⱼ) over j = 1 … m, with νⱼ = ln j less its mean. It is standard
/// normal, and the test is one-sided. It needs no model of the short run and has more power than the
/// tests on partial sums. It takes O(n log n).
///
/// The authors' automatic bandwidth is (3n/4π)^⅘ |φ/(1 − φ)²|^(−⅖), with φ the first autocorrelation,
/// kept between 0.06n^⅘ and 1.2n^⅘. That minimises the squared error of d and so leaves some bias:
/// on an AR(1) with φ = 0.2 or 0.5 the 5% test rejects about 10% of the time, at any n. The default is
/// therefore ⌊n^0.6⌋, under which the bias dies out; [`LobatoRobinson::automatic`] gives the authors' test.
///
/// | option | default |
/// | --- | --- |
/// | [`frequencies`](Self::frequencies) | ⌊n^0.6⌋ |
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, LobatoRobinson};
///
/// let y = ArfimaProcess::new(0.3)?.simulate(2000, 1)?;
/// let test = LobatoRobinson::new().frequencies(100).test(&y)?;
/// assert!(test.rejects(0.01));
/// assert_eq!(test.bandwidth(), Some(100.0));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct LobatoRobinson {
    version: Version,
    /// None for the automatic bandwidth.
    frequencies: Option<Frequencies>,
}

impl Default for LobatoRobinson {
    fn default() -> Self {
        Self::automatic().frequencies(Frequencies::Power(0.6))
    }
}

impl LobatoRobinson {
    /// The test with its default bandwidth.
    pub fn new() -> Self {
        Self::default()
    }

    /// The test with the authors' automatic bandwidth.
    pub fn automatic() -> Self {
        Self { version: Version, frequencies: None }
    }

    /// Sets the bandwidth.
    pub fn frequencies(mut self, frequencies: impl Into<Frequencies>) -> Self {
        self.frequencies = Some(frequencies.into());
        self
    }

    /// Runs the test.
    ///
    /// # Errors
    /// If the series is not finite, is shorter than twice the bandwidth, or has no noise in the band.
    pub fn test(&self, y: &[f64]) -> Result<TestResult> {
        check::finite("the series", y)?;
        let m = match self.frequencies {
            Some(frequencies) => frequencies.count(y.len())?,
            None => automatic_bandwidth(y)?,
        };
        let power = ordinates(y, m)?;
        let logs: Vec<f64> = (1..=m).map(|j| (j as f64).ln()).collect();
        let shift = vector::mean(&logs) - vector::dot(&logs, &power) / vector::sum(&power);
        let test = TestResult::new(
            "Lobato-Robinson test",
            NULL_HYPOTHESIS,
            (m as f64).sqrt() * shift,
            NullDistribution::Normal,
            Tail::Upper,
        )?;
        Ok(test.with_nobs(y.len()).with_bandwidth(m as f64))
    }
}

fn automatic_bandwidth(y: &[f64]) -> Result<usize> {
    check::min_len("the series", y.len(), 7)?;
    let products = fft::lagged_products(&Scale::varying("the series", y)?.centre(y), 1);
    let phi = products[1] / products[0];
    let factor = (3.0 / (4.0 * PI)).powf(0.8) * (phi / (1.0 - phi).powi(2)).abs().powf(-0.4);
    let count = factor.clamp(0.06, 1.2) * (y.len() as f64).powf(0.8);
    Ok((count as usize).clamp(3, (y.len() - 1) / 2))
}
