//! Calendar effects in monthly and quarterly series: trading days, leap years and holidays.
//!
//! A month with five Saturdays has other sales than a month with four. That movement repeats only
//! after 28 years, so seasonal adjustment leaves it in. This module finds it, measures it and
//! removes it, following Takaoka (2002), *On Statistical Modelling of Trading Day Effects in Economic
//! Seasonality*. The series are flows: sums over the days of a period.
//!
//! | to | use |
//! | --- | --- |
//! | adjust a raw series in one call | [`CalendarAdjustment`] |
//! | split it into trend, cycle, seasonal, calendar and irregular parts | [`Decomposition`] |
//! | let the weekly pattern change over time | [`Dynamics`], [`PaganTwoStep`] |
//! | test for an effect | [`DecompositionFit::trading_day_test`], [`CalendarPeaks`] |
//! | see where a weekly cycle shows in a spectrum | [`CalendarSpectrum`] |
//! | estimate fixed effects by regression | [`CalendarArima`], [`CalendarOls`] |
//! | build regressors for another model | [`regressors`], [`Effect`], [`Holiday`] |
//! | simulate or filter with known parameters | [`DecompositionProcess`] |
//!
//! ```
//! use lagwise::calendar::{CalendarAdjustment, DecompositionProcess, Effect, Period};
//!
//! // Twenty years in which a working day is 0.4 above the mean day, and a weekend day 1 below.
//! let start = Period::month(2000, 1)?;
//! let sales = DecompositionProcess::new(0.25)?
//!     .with_trend(2, 0.01)?
//!     .with_seasonal(12, 0.05)?
//!     .with_calendar(start, [Effect::WorkingDays], &[0.4])?
//!     .simulate(240, 7)?;
//!
//! let fit = CalendarAdjustment::new(start).fit(&sales)?;
//! println!("{fit}");
//! let week = fit.decomposition().weekly_pattern().expect("the model has trading days");
//! assert!(week.named("Sun")?.interval(0.99)?.contains(-1.0));
//! assert_eq!(fit.calendar_adjusted().len(), 240);
//! # Ok::<(), lagwise::Error>(())
//! ```

mod adjustment;
mod arima;
mod arima_filter;
mod days;
mod decomposition;
mod effect;
mod holiday;
mod ols;
mod pagan;
mod pattern;
mod peaks;
mod period;
mod spectrum;

pub use adjustment::{CalendarAdjustment, CalendarAdjustmentFit, Transform};
pub use arima::{CalendarArima, CalendarArimaFit};
pub use arima_filter::{CalendarArimaFilter, CalendarArimaState};
pub use days::Days;
pub use decomposition::{
    Candidate, Component, Components, Decomposition, DecompositionFilter, DecompositionFit,
    DecompositionProcess, DecompositionState, Dynamics,
};
pub use effect::{Effect, regressors};
pub use holiday::Holiday;
pub use ols::CalendarOls;
pub use pagan::{PaganFit, PaganTwoStep};
pub use peaks::{CalendarPeaks, CalendarPeaksTest};
pub use period::{Frequency, Period};
pub use spectrum::CalendarSpectrum;
