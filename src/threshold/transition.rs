//! The weight functions of smooth-transition models.

use std::fmt;

use crate::numeric::elementary::exp_nonpositive;

/// The weight G on regime 1, as a function of the driver s with slope γ > 0. Regime 0 has 1 − G.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Transition {
    /// G = 1/(1 + exp(−γ(s − c))): regime 0 below the threshold c, regime 1 above it (LSTAR).
    #[default]
    Logistic,
    /// G = 1/(1 + exp(−γ(s − c₁)(s − c₂))): regime 0 between two thresholds, regime 1 outside them.
    QuadraticLogistic,
    /// G = 1 − exp(−γ(s − c)²): regime 0 near c, regime 1 far from it on either side (ESTAR).
    Exponential,
}

/// A [`Transition`] with its parameters. One that has a single threshold holds it twice.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Curve {
    pub(super) transition: Transition,
    pub(super) slope: f64,
    pub(super) thresholds: [f64; 2],
}

impl Transition {
    /// The number of thresholds.
    pub(super) fn thresholds(self) -> usize {
        if self == Self::QuadraticLogistic { 2 } else { 1 }
    }

    /// The power of the driver that the slope multiplies.
    pub(super) fn degree(self) -> i32 {
        if self == Self::Logistic { 1 } else { 2 }
    }

    pub(super) fn curve(self, slope: f64, thresholds: &[f64]) -> Curve {
        Curve {
            transition: self,
            slope,
            thresholds: [thresholds[0], thresholds[thresholds.len() - 1]],
        }
    }
}

impl Curve {
    #[inline(always)]
    fn exponent(self, s: f64) -> f64 {
        let second = if matches!(self.transition, Transition::Logistic) {
            1.0
        } else {
            s - self.thresholds[1]
        };
        self.slope * (s - self.thresholds[0]) * second
    }

    /// G(s).
    #[inline(always)]
    pub(super) fn weight<const FMA: bool>(self, s: f64) -> f64 {
        let exponent = self.exponent(s);
        let small = exp_nonpositive::<FMA>(-exponent.abs());
        match self.transition {
            Transition::Exponential => 1.0 - small,
            _ => (if exponent >= 0.0 { 1.0 } else { small }) / (1.0 + small),
        }
    }

    /// The derivatives of G(s), which is `weight`, with respect to ln γ and to each threshold.
    #[inline(always)]
    pub(super) fn derivatives(self, s: f64, weight: f64) -> [f64; 3] {
        let [first, second] = self.thresholds.map(|threshold| self.slope * (threshold - s));
        let (outer, inner) = match self.transition {
            Transition::Logistic => (weight * (1.0 - weight), [-self.slope, 0.0]),
            Transition::QuadraticLogistic => (weight * (1.0 - weight), [second, first]),
            Transition::Exponential => (1.0 - weight, [2.0 * first, 0.0]),
        };
        [outer * self.exponent(s), outer * inner[0], outer * inner[1]]
    }
}

impl fmt::Display for Transition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Logistic => "logistic",
            Self::QuadraticLogistic => "quadratic logistic",
            Self::Exponential => "exponential",
        })
    }
}
