//! What an error distribution must supply.

use super::families::Distribution;
use crate::numeric::dual::Dual;
use crate::numeric::random::Random;

/// The most parameters that a distribution has.
pub(crate) const MAX_SHAPES: usize = 2;
/// The place of `nu`, which governs the tails, among a distribution's parameters.
pub(super) const NU: usize = 0;
/// The place of `lambda`, which governs the skew.
pub(super) const LAMBDA: usize = 1;

/// One parameter of a distribution.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ShapeParameter {
    pub(crate) name: &'static str,
    /// The open interval of the values that it may take.
    pub(crate) valid: [f64; 2],
    /// The closed interval that a search keeps to.
    pub(crate) searched: [f64; 2],
    pub(crate) start: f64,
    /// Whether a search runs in its reciprocal, in which the likelihood stays curved as it grows.
    pub(crate) inverted: bool,
}

impl ShapeParameter {
    /// The coordinate of the search for a value, and also the value for a coordinate.
    pub(crate) fn exchange(&self, x: f64) -> f64 {
        if self.inverted { x.recip() } else { x }
    }
}

/// What the members of a family have in common.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Family {
    pub(crate) label: &'static str,
    pub(crate) parameters: &'static [ShapeParameter],
    /// Whether the log-density may have no second derivative at its mode.
    pub(crate) kinked: bool,
    /// The smaller family that this one becomes at some value of its last parameter.
    pub(crate) nests: Option<Nested>,
}

/// A family within another.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Nested {
    pub(crate) distribution: Distribution,
    pub(crate) at: f64,
}

/// A log-density with its derivatives in z and in the distribution's parameters.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Score {
    pub(crate) value: f64,
    pub(crate) z: f64,
    pub(crate) shape: [f64; MAX_SHAPES],
}

/// A constant of a density, with its derivatives in the distribution's parameters.
#[derive(Debug, Clone, Copy)]
pub(super) struct Constant {
    pub(super) value: f64,
    pub(super) by_nu: f64,
    pub(super) by_lambda: f64,
}

impl From<Dual> for Constant {
    fn from(x: Dual) -> Self {
        Self { value: x.value, by_nu: x.slope.0[NU], by_lambda: x.slope.0[LAMBDA] }
    }
}

/// The parts of an expectation that come from negative and from positive z.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Halves {
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Halves {
    /// Those of a symmetric distribution.
    pub(super) fn of(whole: f64) -> Self {
        Self { lower: 0.5 * whole, upper: 0.5 * whole }
    }
}

/// A distribution with mean 0 and variance 1, with its constants worked out for use at many points.
pub(super) trait Law {
    const FAMILY: Family;

    /// From valid values of the family's parameters.
    fn new(shape: &[f64]) -> Self;

    fn score(&self, z: f64) -> Score;

    /// Σ ln f(e/√h) over errors and their variances.
    fn sum_ln(&self, errors: &[f64], variances: &[f64]) -> f64 {
        errors.iter().zip(variances).map(|(e, h)| self.score(e / h.sqrt()).value).sum()
    }

    fn cdf(&self, z: f64) -> f64;

    fn quantile(&self, probability: f64) -> f64;

    /// The mean of z below its quantile at `probability`.
    fn tail_mean(&self, probability: f64) -> f64;

    /// E|z|^`power` by the sign of z. It is infinite where the moment does not exist.
    fn half_moments(&self, power: f64) -> Halves;

    fn draw(&self, random: &mut Random) -> f64;
}

/// The probability of a value up to `z`, from that of the `tail` beyond `z` on its side of zero.
pub(super) fn from_tail(tail: f64, z: f64) -> f64 {
    if z < 0.0 { tail } else { 1.0 - tail }
}
