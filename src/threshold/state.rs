//! What a threshold filter needs in order to go on.

use super::{Driver, ThresholdFilter, ThresholdProcess};
use crate::stored::stored;
use crate::{Interval, Warning};

/// A stretch of the series, with what decides its regimes.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Observed {
    pub(super) values: Vec<f64>,
    /// The outside variable in the same periods, if that is the driver.
    pub(super) outside: Vec<f64>,
    /// The index of the first value, if time is the driver, and otherwise 0.
    pub(super) start: usize,
}

impl Observed {
    /// The last periods, as many as a step of `process` looks back.
    pub(super) fn recent(&self, process: &ThresholdProcess) -> Self {
        let first = self.values.len() - process.memory();
        Self {
            values: self.values[first..].to_vec(),
            outside: self.outside.get(first..).unwrap_or_default().to_vec(),
            start: if process.driver() == Driver::Time { self.start + first } else { 0 },
        }
    }
}

/// A [`ThresholdFilter`] without its history: the process, the last max(p, d) observations of the
/// series and of its driver, and from a fit its warnings and the range of its data.
///
/// Its size does not depend on the length of the series. With the `serde` feature it can be stored
/// and loaded, and loading checks every value.
///
/// ```
/// use lagwise::threshold::{Regime, ThresholdProcess};
///
/// let regimes = [Regime::new(0.0, &[0.9], 1.0), Regime::new(0.0, &[-0.5], 1.0)];
/// let filter = ThresholdProcess::new(&regimes, &[0.0])?.filter(&[-1.0, 2.0, 4.0])?;
/// let resumed = filter.state().resume();
/// assert_eq!(resumed.forecast(3)?, filter.forecast(3)?);
/// assert_eq!(resumed.nobs(), 0);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ThresholdState {
    pub(super) process: ThresholdProcess,
    pub(super) recent: Observed,
    pub(super) range: Option<Interval>,
    pub(super) warnings: Vec<Warning>,
}

impl ThresholdState {
    /// The process.
    pub fn process(&self) -> &ThresholdProcess {
        &self.process
    }

    /// A filter that forecasts exactly as the one that gave this state, also after both take in
    /// the same observations.
    ///
    /// Its likelihood and residuals cover only those. So a forecast whose shocks are
    /// [`Shocks::Residuals`](crate::Shocks::Residuals) draws on them alone.
    pub fn resume(&self) -> ThresholdFilter {
        ThresholdFilter::resumed(self.clone())
    }

    #[cfg(feature = "serde")]
    fn checked(self) -> crate::Result<Self> {
        use crate::numeric::check;

        let (process, Observed { values, outside, start }) = (&self.process, &self.recent);
        check::same_len("the number of recent values", process.memory(), values.len())?;
        check::finite("the recent values", values)?;
        let is_given = process.driver() == Driver::Outside || !outside.is_empty();
        process.check_outside("the outside variable", values.len(), is_given.then_some(outside))?;
        let latest = if process.driver() == Driver::Time { usize::MAX / 2 } else { 0 };
        check::at_most("the index of the first recent value", *start, latest)?;
        match self.range {
            Some(range) if !(range.lower < range.upper) => {
                Err(crate::Error::invalid("the range of the data", range, "increasing"))
            }
            _ => Ok(self),
        }
    }
}

stored!(ThresholdState, |state| {
    process: ThresholdProcess = state.process.clone(),
    recent: Vec<f64> = state.recent.values.clone(),
    outside: Vec<f64> = state.recent.outside.clone(),
    start: usize = state.recent.start,
    range: Option<[f64; 2]> = state.range.map(|range| [range.lower, range.upper]),
    warnings: Vec<Warning> = state.warnings.clone(),
} => ThresholdState {
    process,
    recent: Observed { values: recent, outside, start },
    range: range.map(|[lower, upper]| Interval { lower, upper }),
    warnings,
}
.checked());
