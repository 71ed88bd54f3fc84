//! The choices that specifications and processes share.

use std::fmt;

use crate::Result;
use crate::inference::summary::number;
use crate::numeric::check;

/// The form of the variance equation. The [module's guide](super) has each recursion.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Volatility {
    /// Linear in squared errors and variances; ARCH where there are no lagged variances.
    Garch,
    /// GARCH whose coefficients add up to one.
    Igarch,
    /// GARCH with further terms for negative errors.
    Gjr,
    /// Linear in the logarithm of the variance.
    Egarch,
    /// Linear in a power of the standard deviation.
    Aparch,
    /// With weights on past squared errors that fall hyperbolically.
    Figarch,
    /// The sum of a permanent and a transitory component.
    Component,
}

/// The measure of risk g(h) in the mean equation's term κ·g(h).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum InMean {
    /// The conditional variance h.
    Variance,
    /// The conditional standard deviation √h.
    StdDev,
}

/// Where the variance recursion starts.
///
/// Each rule gives a value v that stands for every variance and squared error before the first
/// residual. GJR's terms for negative errors get v/2, and EGARCH's terms in z get 0. The rule
/// matters in short or highly persistent series, and is the usual reason why programs disagree.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Startup {
    /// The average of the first 75 squared residuals with weights 0.94ⁱ, from least squares on the
    /// intercept, the AR lags and the regressors. This is the rule of the Python package arch. If those
    /// residuals are all zero, it is the mean square of all of them.
    #[default]
    Backcast,
    /// The mean squared residual at the parameters being evaluated, as in the benchmark of
    /// Fiorentini, Calzolari and Panattoni (1996). It does not go with an in-mean term.
    Sample,
    /// As [`Sample`](Self::Sample), and the first period's variance is v itself.
    SampleFirst,
    /// A given positive v.
    Fixed(f64),
}

impl Startup {
    pub(super) fn check(self, in_mean: Option<InMean>) -> Result<()> {
        match self {
            Self::Fixed(variance) => check::positive("the start-up variance", variance),
            Self::Sample | Self::SampleFirst if in_mean.is_some() => Err(crate::Error::invalid(
                "the start-up",
                self,
                "a backcast or fixed where the residuals depend on the variance",
            )),
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Startup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Backcast => f.write_str("backcast"),
            Self::Sample => f.write_str("the sample's mean square"),
            Self::SampleFirst => f.write_str("the sample's mean square in the first period"),
            Self::Fixed(variance) => write!(f, "fixed at {}", number(*variance)),
        }
    }
}

impl fmt::Display for InMean {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Variance => "variance",
            Self::StdDev => "standard deviation",
        })
    }
}
