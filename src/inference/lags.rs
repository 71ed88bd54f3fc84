use super::Criterion;
use crate::numeric::{check, vector};
use crate::{Error, Result};

/// How many lags a model has: a given number, or the best by a criterion.
///
/// A plain number converts to it, so `.lags(4)` and `.lags(Lags::bic().up_to(12))` both work.
/// Candidates are compared on the same observations, and the winner is fitted again on all of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case", deny_unknown_fields)
)]
#[non_exhaustive]
pub enum Lags {
    /// Exactly this many.
    Fixed(usize),
    /// The number that minimises a criterion.
    #[non_exhaustive]
    Select {
        /// The criterion.
        criterion: Criterion,
        /// The most lags tried. Without it the method chooses a maximum that fits the sample.
        max: Option<usize>,
    },
}

impl Lags {
    /// Chooses by `criterion`, up to the method's default maximum.
    pub const fn by(criterion: Criterion) -> Self {
        Self::Select { criterion, max: None }
    }

    /// Chooses by Akaike's criterion.
    pub const fn aic() -> Self {
        Self::by(Criterion::Aic)
    }

    /// Chooses by Schwarz's criterion.
    pub const fn bic() -> Self {
        Self::by(Criterion::Bic)
    }

    /// Sets the most lags that a search tries. A fixed number is capped at `max`.
    #[must_use]
    pub fn up_to(self, max: usize) -> Self {
        match self {
            Self::Fixed(lags) => Self::Fixed(lags.min(max)),
            Self::Select { criterion, .. } => Self::Select { criterion, max: Some(max) },
        }
    }

    /// The most lags that will be fitted, where `default` stands in for a maximum not given.
    pub(crate) fn largest(self, default: usize) -> Result<usize> {
        let largest = match self {
            Self::Fixed(lags) | Self::Select { max: Some(lags), .. } => lags,
            Self::Select { max: None, .. } => default.min(check::MAX_LAGS),
        };
        check::at_most("the number of lags", largest, check::MAX_LAGS)?;
        Ok(largest)
    }

    /// The order in 0 … `largest` of one equation with `others` further coefficients, where
    /// `variance(p)` is proportional to the residual variance of order p on the same `nobs` rows.
    pub(crate) fn choose(
        self,
        largest: usize,
        nobs: usize,
        others: usize,
        variance: impl Fn(usize) -> f64,
    ) -> Result<usize> {
        let Self::Select { criterion, .. } = self else { return Ok(largest) };
        let score = |p| nobs as f64 * variance(p).ln() + criterion.penalty(p + others, nobs);
        vector::argmin((0..=largest).map(score))
            .ok_or_else(|| Error::numerical("no lag order has a finite criterion"))
    }

    /// How the order was found, for a summary.
    pub(crate) fn describe(self, largest: usize) -> String {
        match self {
            Self::Fixed(_) => "fixed".into(),
            Self::Select { criterion, .. } => format!("{criterion} over 0 to {largest}"),
        }
    }
}

impl From<usize> for Lags {
    fn from(lags: usize) -> Self {
        Self::Fixed(lags)
    }
}
