//! A regression on the calendar with ARIMA errors, in service.

use nalgebra::DVector;

use super::{Effect, Period, regressors};
use crate::arima::{ArimaFilter, ArimaProcess, ArimaState};
use crate::model::implement;
use crate::numeric::check;
use crate::stored::stored;
use crate::{Forecast, Result, Variables};

/// The [`ArimaState`] of a [`CalendarArimaFit`](super::CalendarArimaFit), with its calendar and its
/// place in it. It can be stored in the same way.
///
/// ```
/// use lagwise::arima::ArimaProcess;
/// use lagwise::calendar::{CalendarArima, Period};
///
/// let y = ArimaProcess::new(&[], 1, &[-0.4])?.with_seasonal(&[], 1, &[-0.6], 12)?.simulate(121, 1)?;
/// let mut fit = CalendarArima::new(Period::month(2010, 1)?).fit(&y[..120])?;
/// let mut resumed = fit.state().resume();
///
/// fit.append(&y[120..])?;
/// resumed.append(&y[120..])?;
/// assert_eq!(resumed.forecast(12)?, fit.forecast(12)?);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct CalendarArimaState {
    pub(super) effects: Vec<Effect>,
    /// The first period of the series, and how many have passed.
    pub(super) start: Period,
    pub(super) periods: usize,
    pub(super) arima: ArimaState,
}

impl CalendarArimaState {
    /// A filter that forecasts exactly as the original does, also after the same appends.
    pub fn resume(&self) -> CalendarArimaFilter {
        CalendarArimaFilter {
            effects: self.effects.clone(),
            start: self.start,
            periods: self.periods,
            arima: self.arima.resume(),
            calendar_effect: Vec::new(),
            calendar_adjusted: Vec::new(),
        }
    }
}

stored!(CalendarArimaState, |state| {
    effects: Vec<Effect> = state.effects.clone(),
    start: Period = state.start,
    periods: usize = state.periods,
    arima: ArimaState = state.arima.clone(),
} => {
    check::count("the number of periods", periods, 1, check::MAX_ELEMENTS)?;
    regressors_after(&effects, start, periods - 1, 1)?.check_continues("the calendar", arima.regressors())?;
    Ok(CalendarArimaState { effects, start, periods, arima })
});

/// A resumed [`CalendarArimaState`]. Its histories cover only what has been appended since.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CalendarArimaFilter {
    effects: Vec<Effect>,
    start: Period,
    periods: usize,
    arima: ArimaFilter,
    calendar_effect: Vec<f64>,
    calendar_adjusted: Vec<f64>,
}

impl CalendarArimaFilter {
    /// The underlying filter, for its process, residuals, likelihood and warnings.
    pub fn arima(&self) -> &ArimaFilter {
        &self.arima
    }

    /// The regressors times their coefficients.
    pub fn calendar_effect(&self) -> &[f64] {
        &self.calendar_effect
    }

    /// The series less the calendar effect; NaN where it is missing.
    pub fn calendar_adjusted(&self) -> &[f64] {
        &self.calendar_adjusted
    }

    /// Forecasts the series, with the calendar of the periods ahead.
    ///
    /// # Errors
    /// If `horizon` is not from 1 to 100,000, or the regressors cannot be built that far.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        check::horizon(horizon)?;
        let columns = regressors_after(&self.effects, self.start, self.periods, horizon)?;
        self.arima.forecast_with(horizon, columns)
    }

    /// Takes in the next observations.
    ///
    /// # Errors
    /// If a value is infinite, or the regressors cannot be built that far. Nothing has changed then.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        let columns = regressors_after(&self.effects, self.start, self.periods, new.len())?;
        self.arima.append_with(new, &columns)?;
        self.periods += new.len();
        adjust(
            new,
            &columns,
            self.arima.process(),
            &mut self.calendar_effect,
            &mut self.calendar_adjusted,
        );
        Ok(())
    }

    /// All that is needed to go on forecasting and appending, without the history.
    pub fn state(&self) -> CalendarArimaState {
        let Self { start, periods, .. } = *self;
        CalendarArimaState {
            effects: self.effects.clone(),
            start,
            periods,
            arima: self.arima.state(),
        }
    }
}

implement!(CalendarArimaFilter: Forecaster);

/// The regressors of the `count` periods that follow the first `passed`.
pub(super) fn regressors_after(
    effects: &[Effect],
    start: Period,
    passed: usize,
    count: usize,
) -> Result<Variables> {
    regressors(effects, start.offset(passed as i64)?, count)
}

/// Extends the calendar's `effect` and the `adjusted` series by the periods of `y`.
pub(super) fn adjust(
    y: &[f64],
    columns: &Variables,
    process: &ArimaProcess,
    effect: &mut Vec<f64>,
    adjusted: &mut Vec<f64>,
) {
    let new = columns.matrix() * DVector::from_column_slice(process.coefficients());
    adjusted.extend(y.iter().zip(&new).map(|(y, effect)| y - effect));
    effect.extend(&new);
}
