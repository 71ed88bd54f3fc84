//! Econometric time series.

#![warn(missing_docs)]
// The core lands ahead of the families that use it.
#![allow(dead_code, unused_imports)]

mod error;
mod inference;
mod numeric;
mod stored;
mod timeline;

pub mod arima;
pub mod calendar;
pub mod causality;
pub mod cointegration;
pub mod copula;
#[cfg(feature = "csv")]
pub mod csv;
pub mod describe;
pub mod factorization;
pub mod garch;
pub mod long_memory;
pub mod markov;
pub mod multivariate_garch;
#[cfg(feature = "plot")]
pub mod plot;
pub mod regression;
pub mod spectrum;
pub mod threshold;
pub mod unit_root;
pub mod var;
pub mod varma;
pub mod wavelet;

pub use error::{Error, Result};
pub use inference::{
    Bootstrap, Choice, Criteria, Criterion, CriticalValues, Estimate, Estimates, Forecast,
    Interval, Lags, NullDistribution, Paths, Restriction, Shocks, Tail, TestResult, Trend,
    Variable, Variables, Warning,
};
/// A day of the Gregorian calendar, from the jiff crate.
pub use jiff::civil::Date;
/// The linear algebra crate whose matrices appear in this crate's signatures.
pub use nalgebra;
pub use timeline::{Spacing, Timeline};
