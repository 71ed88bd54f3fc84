//! The values of one series.

use std::sync::OnceLock;

use crate::{Error, Result};

/// A series without the missing values at its ends, which in a table of many series are most cells.
#[derive(Debug, Clone)]
pub(super) struct Column {
    /// The slot of the first value.
    pub(super) start: usize,
    pub(super) values: Vec<f64>,
    /// The first cell that could not be read.
    pub(super) fault: Option<Box<Error>>,
    padded: OnceLock<Vec<f64>>,
}

impl Column {
    pub(super) fn missing(slots: std::ops::Range<usize>) -> Self {
        let values = vec![f64::NAN; slots.len()];
        Self { start: slots.start, values, fault: None, padded: OnceLock::new() }
    }

    /// The slots and values that are not missing.
    pub(super) fn present(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        (self.start..).zip(self.values.iter().copied()).filter(|(_, value)| !value.is_nan())
    }

    /// Keeps only some slots, which are in order.
    pub(super) fn retain(&mut self, kept: &[usize]) {
        let [first, end] = [self.start, self.start + self.values.len()]
            .map(|slot| kept.partition_point(|&other| other < slot));
        self.values = kept[first..end].iter().map(|slot| self.values[slot - self.start]).collect();
        self.start = first;
    }

    /// A value for each of the table's periods.
    pub(super) fn full(&self, nobs: usize) -> Result<&[f64]> {
        let pad = || {
            let mut padded = vec![f64::NAN; nobs];
            padded[self.start..][..self.values.len()].copy_from_slice(&self.values);
            padded
        };
        match &self.fault {
            Some(fault) => Err(Error::clone(fault)),
            None if self.values.len() == nobs => Ok(&self.values),
            None => Ok(self.padded.get_or_init(pad)),
        }
    }
}
