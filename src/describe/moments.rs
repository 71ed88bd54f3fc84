use std::fmt;

use crate::Result;
use crate::inference::{Summary, summary::number};
use crate::numeric::{check, scale::Scale};

/// The first four moments and the range of a series. See [`moments`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Moments {
    nobs: usize,
    mean: f64,
    variance: f64,
    skewness: f64,
    excess_kurtosis: f64,
    min: f64,
    max: f64,
}

/// The mean, variance, skewness, kurtosis and range, from the central moments mₖ = Σ (yₜ − ȳ)ᵏ / n.
///
/// # Errors
/// If there are fewer than two values, one is not finite, or all are the same.
///
/// ```
/// let moments = lagwise::describe::moments(&[1.0, 2.0, 3.0, 6.0])?;
/// assert_eq!(moments.mean(), 3.0);
/// assert!(moments.skewness() > 0.0);
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn moments(y: &[f64]) -> Result<Moments> {
    check::series(y, 2)?;
    let scale = Scale::varying("the series", y)?;
    let n = y.len() as f64;
    let (mut third, mut fourth) = (0.0, 0.0);
    for z in scale.standardize(y) {
        third += z * z * z;
        fourth += (z * z) * (z * z);
    }
    Ok(Moments {
        nobs: y.len(),
        mean: scale.mean,
        variance: scale.std_dev.powi(2) * n / (n - 1.0),
        skewness: third / n,
        excess_kurtosis: fourth / n - 3.0,
        min: y.iter().copied().fold(f64::INFINITY, f64::min),
        max: y.iter().copied().fold(f64::NEG_INFINITY, f64::max),
    })
}

impl Moments {
    /// The number of observations.
    pub fn nobs(&self) -> usize {
        self.nobs
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The variance, with divisor n − 1.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The square root of the variance.
    pub fn std_dev(&self) -> f64 {
        self.variance.sqrt()
    }

    /// m₃ / m₂^1.5, with no small-sample correction.
    pub fn skewness(&self) -> f64 {
        self.skewness
    }

    /// m₄ / m₂² − 3, with no small-sample correction.
    pub fn excess_kurtosis(&self) -> f64 {
        self.excess_kurtosis
    }

    /// The smallest value.
    pub fn min(&self) -> f64 {
        self.min
    }

    /// The largest value.
    pub fn max(&self) -> f64 {
        self.max
    }
}

impl fmt::Display for Moments {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::untitled()
            .field("Observations", self.nobs)
            .field("Mean", number(self.mean))
            .field("Standard deviation", number(self.std_dev()))
            .field("Skewness", number(self.skewness))
            .field("Excess kurtosis", number(self.excess_kurtosis))
            .field("Range", format!("{} to {}", number(self.min), number(self.max)))
            .fmt(f)
    }
}
