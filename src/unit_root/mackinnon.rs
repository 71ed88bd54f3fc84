//! MacKinnon's response surfaces for the Dickey-Fuller t-ratio. The coefficients are those of
//! MacKinnon (1994) and (2010), as statsmodels carries them.

use crate::inference::distribution;
use crate::{CriticalValues, Result, Tail, TestResult, Trend};

/// The asymptotic distribution function: Φ of a quadratic up to `split`, and of a cubic above it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PValueSurface {
    /// Below this the quadratic turns, and the p-value is 0.
    pub(crate) min: f64,
    pub(crate) split: f64,
    /// Above this the cubic turns, and the p-value is 1.
    pub(crate) max: f64,
    pub(crate) small: [f64; 3],
    pub(crate) large: [f64; 4],
}

impl PValueSurface {
    pub(crate) fn p_value(&self, statistic: f64) -> f64 {
        match statistic {
            tau if tau < self.min => 0.0,
            tau if tau > self.max => 1.0,
            tau if tau <= self.split => distribution::normal_cdf(horner(&self.small, tau)),
            tau => distribution::normal_cdf(horner(&self.large, tau)),
        }
    }
}

/// The critical values at 1%, 5% and 10%, each a cubic in 1/T.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CriticalSurface(pub(crate) [[f64; 4]; 3]);

impl CriticalSurface {
    pub(crate) fn at(&self, nobs: usize) -> CriticalValues {
        self.0.map(|cubic| horner(&cubic, (nobs as f64).recip())).into()
    }
}

fn horner(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c)
}

/// The result of a test whose statistic has the Dickey-Fuller distribution.
pub(super) fn result(name: &str, statistic: f64, trend: Trend, nobs: usize) -> Result<TestResult> {
    let p_value = P_VALUES[trend.terms()].p_value(statistic);
    Ok(TestResult::nonstandard(name, "a unit root", statistic, p_value, Tail::Lower)?
        .with_critical_values(CRITICAL[trend.terms()].at(nobs))
        .with_choice("Deterministic terms", trend)
        .with_choice("Inference", "asymptotic p-value, finite-sample critical values"))
}

/// By the number of deterministic terms.
const P_VALUES: [PValueSurface; 3] = [
    PValueSurface {
        min: -19.04,
        split: -1.04,
        max: f64::INFINITY,
        small: [0.6344, 1.2378, 0.032496],
        large: [0.4797, 0.93557, -0.06999, 0.033066],
    },
    PValueSurface {
        min: -18.83,
        split: -1.61,
        max: 2.74,
        small: [2.1659, 1.4412, 0.038269],
        large: [1.7339, 0.93202, -0.12745, -0.010368],
    },
    PValueSurface {
        min: -16.18,
        split: -2.89,
        max: 0.7,
        small: [3.2512, 1.6047, 0.049588],
        large: [2.5261, 0.61654, -0.37956, -0.060285],
    },
];

/// By the number of deterministic terms.
const CRITICAL: [CriticalSurface; 3] = [
    CriticalSurface([
        [-2.56574, -2.2358, -3.627, 0.0],
        [-1.941, -0.2686, -3.365, 31.223],
        [-1.61682, 0.2656, -2.714, 25.364],
    ]),
    CriticalSurface([
        [-3.43035, -6.5393, -16.786, -79.433],
        [-2.86154, -2.8903, -4.234, -40.04],
        [-2.56677, -1.5384, -2.809, 0.0],
    ]),
    CriticalSurface([
        [-3.95877, -9.0531, -28.428, -134.155],
        [-3.41049, -4.3904, -9.036, -45.374],
        [-3.12705, -2.5856, -3.925, -22.38],
    ]),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_asymptotic_critical_value_has_a_p_value_of_five_percent() {
        for (surface, critical) in P_VALUES.iter().zip(CRITICAL) {
            assert!((surface.p_value(critical.at(usize::MAX).five_percent) - 0.05).abs() < 5e-4);
        }
    }
}
