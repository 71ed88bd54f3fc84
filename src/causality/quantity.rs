use std::f64::consts::{PI, TAU};
use std::fmt;

use crate::{Error, Result};

/// One of Hosoya's four measures. On its own it stands for the overall measure.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Measure {
    /// From the cause to the effect.
    OneWay,
    /// From the effect to the cause.
    Reverse,
    /// Within a period: ln(det V₁₁ det V₂₂ / det V), for the covariance V of the pair's prediction
    /// errors. It is the same at every frequency.
    Reciprocal,
    /// The sum of the other three. It is not −ln(1 − coherence), although it resembles that.
    Association,
}

impl Measure {
    pub(super) const ALL: [Self; 4] =
        [Self::OneWay, Self::Reverse, Self::Reciprocal, Self::Association];

    /// M(λ), at a frequency from 0 to π in radians. A cycle of t periods has λ = 2π/t.
    pub fn at(self, frequency: f64) -> Quantity {
        Quantity { measure: self, span: Span::At(frequency) }
    }

    /// (1/π) ∫ M(λ) dλ over a band. Bands that cover 0 … π add up to the overall measure.
    pub fn over(self, band: Band) -> Quantity {
        Quantity { measure: self, span: Span::Over(band) }
    }

    /// The average of M(λ) within a band, which makes bands of different widths comparable.
    pub fn mean(self, band: Band) -> Quantity {
        Quantity { measure: self, span: Span::Mean(band) }
    }

    /// The fraction of the overall measure that falls within a band.
    pub fn share(self, band: Band) -> Quantity {
        Quantity { measure: self, span: Span::Share(band) }
    }

    /// The positions in [`Measure::ALL`] of the measures that add up to this one.
    pub(super) fn parts(self) -> std::ops::Range<usize> {
        match self {
            Self::Association => 0..3,
            single => single as usize..single as usize + 1,
        }
    }
}

/// A [`Measure`] overall, at a frequency or in a [`Band`]. The methods of `Measure` make one.
///
/// ```
/// use lagwise::causality::{Band, Measure, Quantity};
///
/// let long_run = Measure::OneWay.mean(Band::periods(32.0, f64::INFINITY));
/// assert_ne!(long_run, Quantity::from(Measure::OneWay));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Quantity {
    pub(super) measure: Measure,
    pub(super) span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub(super) enum Span {
    Overall,
    At(f64),
    Over(Band),
    Mean(Band),
    Share(Band),
}

impl From<Measure> for Quantity {
    fn from(measure: Measure) -> Self {
        Self { measure, span: Span::Overall }
    }
}

/// What follows the name of the measure.
impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Overall => Ok(()),
            Self::At(frequency) => write!(f, " at frequency {}", rounded(*frequency)),
            Self::Over(band) => write!(f, " over {band}"),
            Self::Mean(band) => write!(f, ", mean over {band}"),
            Self::Share(band) => write!(f, ", share of {band}"),
        }
    }
}

/// A range of frequencies. It is checked when it is used.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Band(Ends);

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
enum Ends {
    Frequencies(f64, f64),
    Periods(f64, f64),
}

impl Band {
    /// The frequencies from `lower` to `upper`, in radians within 0 … π.
    pub fn frequencies(lower: f64, upper: f64) -> Self {
        Self(Ends::Frequencies(lower, upper))
    }

    /// The cycles that last from `shortest` to `longest` periods, between 2 and infinity. In
    /// quarterly data the business cycle is commonly taken as 6 to 32.
    pub fn periods(shortest: f64, longest: f64) -> Self {
        Self(Ends::Periods(shortest, longest))
    }

    /// The lower and the upper frequency.
    pub(super) fn ends(self) -> Result<[f64; 2]> {
        let (lower, upper, expected) = match self.0 {
            Ends::Frequencies(lower, upper) => (lower, upper, "rising frequencies within 0 to π"),
            Ends::Periods(short, long) => (TAU / long, TAU / short, "rising periods from 2 up"),
        };
        if lower < upper && lower.is_sign_positive() && check_frequency(upper).is_ok() {
            Ok([lower, upper])
        } else {
            Err(Error::invalid("the band", self, expected))
        }
    }
}

impl fmt::Display for Band {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Ends::Frequencies(a, b) => write!(f, "frequencies {} to {}", rounded(a), rounded(b)),
            Ends::Periods(a, f64::INFINITY) => write!(f, "periods above {}", rounded(a)),
            Ends::Periods(a, b) => write!(f, "periods {} to {}", rounded(a), rounded(b)),
        }
    }
}

fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

/// The slack lets through a grid whose last point has been rounded past π.
pub(super) fn check_frequency(frequency: f64) -> Result<()> {
    if (0.0..=PI + 1e-12).contains(&frequency) {
        return Ok(());
    }
    let expected = "from 0 to π, in radians (2π over the length of the cycle)";
    Err(Error::invalid("the frequency", frequency, expected))
}
