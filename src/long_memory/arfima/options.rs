use std::fmt;

/// How an [`Arfima`](super::Arfima) model finds d, φ and θ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum ArfimaEstimator {
    /// The exact Gaussian likelihood of the stationary process (Sowell 1992).
    MaximumLikelihood,
    /// Whittle's approximation ln mean(I/g) + mean(ln g) over the Fourier frequencies strictly
    /// between 0 and π, with g the model's spectrum (Fox and Taqqu 1986). It is by far the fastest.
    Whittle,
    /// The sum of squares of θ(B)⁻¹φ(B)(1 − B)ᵈ(yₜ − μ), with a zero past (Chung and Baillie 1993).
    ConditionalSumOfSquares,
}

impl fmt::Display for ArfimaEstimator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::MaximumLikelihood => "exact maximum likelihood",
            Self::Whittle => "Whittle",
            Self::ConditionalSumOfSquares => "conditional sum of squares",
        })
    }
}

/// How an [`Arfima`](super::Arfima) model finds its mean, or the intercept of its regression.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum ArfimaMean {
    /// The sample mean, which for d ≥ 0 is almost efficient. It does not go with regressors.
    Sample,
    /// Generalised least squares, together with the other parameters.
    Joint,
}

impl fmt::Display for ArfimaMean {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Sample => "sample mean",
            Self::Joint => "generalised least squares",
        })
    }
}
