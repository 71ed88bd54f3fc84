//! The date of a change, by Gaussian likelihood with a variance for each side.

use std::ops::RangeInclusive;

use crate::long_memory::arfima::{ArfimaShape, Css};
use crate::numeric::vector;

/// For every date, the least sum of squares on each side among the models seen so far.
///
/// The models are the estimates at the dates of a grid. They change slowly with the date, so these
/// sums are close to the least of all, and one pass over them is a global search.
pub(super) struct DateSearch {
    residuals: Css,
    /// By the last period before the change.
    before: Vec<f64>,
    /// By the first period after it.
    after: Vec<f64>,
}

impl DateSearch {
    pub(super) fn new(series: &[f64]) -> Self {
        let none = vec![f64::INFINITY; series.len()];
        Self { residuals: Css::new(series), before: none.clone(), after: none }
    }

    pub(super) fn include(&mut self, [before, after]: &[ArfimaShape; 2]) {
        let lower = |sum: f64, (least, error): (&mut f64, f64)| {
            let sum = sum + error * error;
            *least = least.min(sum);
            sum
        };
        self.before.iter_mut().zip(self.residuals.errors(before)).fold(0.0, lower);
        self.after.iter_mut().zip(self.residuals.errors(after)).rev().fold(0.0, lower);
    }

    /// The allowed date with the highest likelihood.
    pub(super) fn best(&self, allowed: RangeInclusive<usize>) -> usize {
        let side = |sum: f64, len: usize| len as f64 * (sum / len as f64).ln();
        let deviance = |date: usize| {
            side(self.before[date - 1], date) + side(self.after[date], self.after.len() - date)
        };
        allowed.start() + vector::argmin(allowed.clone().map(deviance)).unwrap_or(0)
    }
}
