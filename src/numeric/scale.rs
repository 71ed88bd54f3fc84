//! The location and size of a series: what makes estimates independent of units, and what tells
//! variation from rounding error.

use super::vector;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Scale {
    pub(crate) mean: f64,
    /// With divisor n.
    pub(crate) std_dev: f64,
    /// The largest absolute value, which sets the rounding error of the data.
    pub(crate) magnitude: f64,
}

impl Scale {
    /// Measures finite values, of which there is at least one.
    pub(crate) fn of(values: &[f64]) -> Self {
        let mean = vector::mean(values);
        let variance = vector::sum_squares_about(values, mean) / values.len() as f64;
        Self { mean, std_dev: variance.sqrt(), magnitude: vector::max_abs(values) }
    }

    /// As [`Scale::of`], but refuses values that are constant up to rounding.
    pub(crate) fn varying(what: &str, values: &[f64]) -> Result<Self> {
        let scale = Self::of(values);
        if scale.magnitude > 0.0 && scale.magnitude < 1e-100 {
            let name = format!("the largest value of {what}");
            let value = format!("{:e}", scale.magnitude);
            return Err(Error::invalid(&name, value, "at least 1e-100 in magnitude"));
        }
        // The mean of many equal values is itself rounded, so the range is the surer sign.
        if scale.is_rounding(scale.std_dev) || values.iter().all(|&x| x == values[0]) {
            return Err(Error::degenerate(format!("{what} is constant")));
        }
        Ok(scale)
    }

    /// Whether residuals of this root mean square are no more than rounding error in the data.
    ///
    /// The first term covers the data's own representation, the second the arithmetic that made an
    /// exact line or cycle and the regression that removed it.
    pub(crate) fn is_rounding(&self, root_mean_square: f64) -> bool {
        !(root_mean_square > 1e-13 * self.magnitude + 1e-11 * self.std_dev)
    }

    /// Refuses a fit whose residuals, in the units of the data, are rounding error.
    pub(crate) fn check_residuals(&self, root_mean_square: f64) -> Result<()> {
        if self.is_rounding(root_mean_square) {
            return Err(Error::degenerate("the model fits the data exactly"));
        }
        Ok(())
    }

    /// (x − mean) / standard deviation.
    pub(crate) fn standardize(&self, values: &[f64]) -> Vec<f64> {
        let inverse = self.std_dev.recip();
        values.iter().map(|x| (x - self.mean) * inverse).collect()
    }

    /// x − mean.
    pub(crate) fn centre(&self, values: &[f64]) -> Vec<f64> {
        values.iter().map(|x| x - self.mean).collect()
    }
}
