use std::fmt;

use super::quantity::{Quantity, Span};
use crate::inference::distribution::normal_critical;
use crate::inference::summary::{number, text};
use crate::numeric::{check, vector};
use crate::{Error, Interval, Result};

/// The value of a measure, with its delta-method standard error.
///
/// Unlike an [`Estimate`](crate::Estimate) it has no p-value: a measure's ratio to its standard
/// error does not test that it is zero. [`zero_test`](super::HosoyaMeasures::zero_test) does.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct MeasureEstimate {
    pub(super) name: String,
    pub(super) quantity: Quantity,
    pub(super) value: f64,
    pub(super) std_error: Option<f64>,
}

impl MeasureEstimate {
    /// What was measured, such as "m1 → gdp over periods 6 to 32".
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The point estimate.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The standard error, unless the model's parameters are known or none was asked for.
    pub fn std_error(&self) -> Option<f64> {
        self.std_error
    }

    /// The confidence interval at `level`, such as 0.95, for a measure that is truly positive.
    ///
    /// A measure is close to a squared length, so the delta method is applied to its square root:
    /// the ends are (√M ± z·s/2√M)², and never below 0. Hosoya's M ± z·s is the same to first order,
    /// but is symmetric, and often reaches below 0. A share gets the plain interval, cut to 0 … 1.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1, or there is no standard error.
    pub fn interval(&self, level: f64) -> Result<Interval> {
        check::level(level)?;
        let radius = normal_critical(level) * self.std_error.ok_or_else(no_sampling_error)?;
        Ok(match self.quantity.span {
            Span::Share(_) => Interval {
                lower: (self.value - radius).max(0.0),
                upper: (self.value + radius).min(1.0),
            },
            _ => root_interval(self.value, radius),
        })
    }
}

impl fmt::Display for MeasureEstimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", text(&self.name), number(self.value))?;
        self.std_error.map_or(Ok(()), |std_error| write!(f, " ({})", number(std_error)))
    }
}

/// The interval `value` ± `radius`, taken on the scale of the square root.
pub(super) fn root_interval(value: f64, radius: f64) -> Interval {
    let root = value.sqrt();
    let step = if root > 0.0 { 0.5 * radius / root } else { radius };
    Interval { lower: (root - step).max(0.0).powi(2), upper: (root + step).powi(2) }
}

pub(super) fn no_sampling_error() -> Error {
    let expected = "a fitted one, measured with standard errors (see also the warnings)";
    Error::invalid("the model", "without a sampling error", expected)
}

/// A value and its loadings on independent errors of unit variance, which are empty if the
/// parameters are taken as known.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Linearized {
    pub(super) value: f64,
    pub(super) loadings: Vec<f64>,
}

impl Linearized {
    /// Adds `weight` times `other`.
    pub(super) fn plus(mut self, weight: f64, other: &Self) -> Self {
        self.value += weight * other.value;
        self.loadings.resize(other.loadings.len(), 0.0);
        vector::axpy(weight, &other.loadings, &mut self.loadings);
        self
    }

    pub(super) fn times(&self, weight: f64) -> Self {
        Self::default().plus(weight, self)
    }

    pub(super) fn std_error(&self) -> Option<f64> {
        (!self.loadings.is_empty()).then(|| vector::sum_squares(&self.loadings).sqrt())
    }
}
