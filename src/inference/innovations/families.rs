//! The names of the families.

/// A family of error distributions, each with mean 0 and variance 1.
///
/// With c = Γ((ν+1)/2) / (Γ(ν/2) √(π(ν−2))), the densities are as below.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Distribution {
    /// The standard normal.
    #[default]
    Normal,
    /// Student's t with `nu` degrees of freedom: c (1 + z²/(ν−2))^(−(ν+1)/2).
    StudentT,
    /// The generalized error distribution, ∝ exp(−½|z/k|^ν): Laplace at `nu` = 1, normal at 2.
    Ged,
    /// Hansen's (1994) skewed t, whose left tail is the longer where `lambda` < 0:
    /// b c (1 + x²/(ν−2))^(−(ν+1)/2) with x = (bz + a)/(1 ± λ), taking the sign of bz + a,
    /// a = 4λc(ν−2)/(ν−1) and b² = 1 + 3λ² − a².
    SkewedT,
    /// Johnson's SU: sinh((N + λ)/ν) for a standard normal N, brought to mean 0 and variance 1. All
    /// its moments exist. It nears the normal as `nu` grows, and its left tail is the longer where
    /// `lambda` < 0. These are rugarch's `shape` and `skew`, and SciPy's b and −a.
    JohnsonSu,
}
