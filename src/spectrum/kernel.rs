use std::f64::consts::PI;
use std::fmt;

/// How a long-run variance weights the autocovariance at lag j, given a bandwidth b.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Kernel {
    /// 1 − j/b below b, then 0 (Newey and West 1987).
    Bartlett,
    /// 3(sin z / z − cos z)/z² with z = 6πj/5b, over all lags (Andrews 1991).
    QuadraticSpectral,
}

impl Kernel {
    /// The weights of lags 0, 1 … below `nobs`, as far as any is not zero.
    pub(crate) fn weights(self, bandwidth: f64, nobs: usize) -> Vec<f64> {
        if bandwidth < 1e-8 {
            return vec![1.0];
        }
        match self {
            Self::Bartlett => (0..nobs.min(bandwidth.ceil() as usize))
                .map(|j| 1.0 - j as f64 / bandwidth)
                .collect(),
            Self::QuadraticSpectral => {
                (0..nobs).map(|j| quadratic_spectral(1.2 * PI * j as f64 / bandwidth)).collect()
            }
        }
    }
}

fn quadratic_spectral(z: f64) -> f64 {
    // The closed form cancels near 0.
    if z < 0.02 {
        return 1.0 - z * z / 10.0 + z.powi(4) / 280.0;
    }
    let (sin, cos) = z.sin_cos();
    3.0 * (sin / z - cos) / (z * z)
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Bartlett => "Bartlett",
            Self::QuadraticSpectral => "quadratic spectral",
        })
    }
}

/// The bandwidth b of a [`Kernel`], or the rule that chooses it.
///
/// The rules give 1.1447 (αn)^(1/3) for the Bartlett kernel and 1.3221 (αn)^(1/5) for the quadratic
/// spectral one. They differ in how they estimate α, the curvature of the spectrum at 0.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Bandwidth {
    /// A whole number of lags L: Bartlett weights 1 − j/(L + 1), or b = L for the other kernel.
    Lags(usize),
    /// This positive b.
    Fixed(f64),
    /// Andrews (1991): α from the first autocorrelation, as if the series were an AR(1).
    Andrews,
    /// Newey and West (1994): α from the first ⌊4(n/100)^r⌋ autocovariances, where r is 2/9 for the
    /// Bartlett kernel and 2/25 for the other. With the Bartlett kernel it gives whole lags.
    NeweyWest,
    /// Hobijn, Franses and Ooms (2004): as `NeweyWest` with ⌊n^r⌋ autocovariances, in whole lags.
    Hobijn,
}

impl fmt::Display for Bandwidth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Lags(_) | Self::Fixed(_) => "fixed",
            Self::Andrews => "Andrews",
            Self::NeweyWest => "Newey-West",
            Self::Hobijn => "Hobijn-Franses-Ooms",
        })
    }
}
