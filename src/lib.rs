//! Econometric time series: estimation, tests, forecasts and simulation, on one numerical core.
//!
//! ```
//! use lagwise::arima::{Arima, ArimaProcess};
//! use lagwise::unit_root::Adf;
//!
//! let y = ArimaProcess::new(&[0.6], 1, &[])?.simulate(400, 7)?;
//! assert!(!Adf::new().test(&y)?.rejects(0.01));
//!
//! let fit = Arima::new(1, 1, 0).fit(&y)?;
//! println!("{fit}");
//! assert!(fit.estimates().named("ar1")?.interval(0.99)?.contains(0.6));
//! let band = fit.forecast(12)?.interval(0.95)?;
//! assert!(band[11].upper - band[11].lower > band[0].upper - band[0].lower);
//! # Ok::<(), lagwise::Error>(())
//! ```
//!
//! # Where to look
//!
//! Each module opens with a guide to its methods.
//!
//! | subject | modules |
//! | --- | --- |
//! | a first look | [`describe`], [`spectrum`], [`regression`], [`unit_root`] |
//! | one series | [`arima`], [`long_memory`], [`wavelet`], [`calendar`] |
//! | several series | [`var`], [`cointegration`], [`varma`], [`causality`], [`factorization`] |
//! | volatility and dependence | [`garch`], [`multivariate_garch`], [`copula`] |
//! | regimes | [`markov`], [`threshold`] |
//!
//! # What every family shares
//!
//! - **Data.** A series is a `&[f64]`, oldest first. Several are [`Variables`] or a plain matrix,
//!   with one row a period. NaN is an error, except where a method says that it means "missing".
//! - **Specifications**, such as [`Arima`](arima::Arima) or [`Adf`](unit_root::Adf), have a default
//!   for every option. They are checked when `fit` or `test` is called, and can be used again.
//! - **Fits** give [`Estimates`] and [`Warning`]s, and most give [`Criteria`], residuals and forecasts:
//!   the table in [`model`] says which, and its traits let code be written once for all of them.
//!   **Tests** give a [`TestResult`]. All print as a table.
//! - **In service**, `append` takes new observations without a refit, and `state()` gives all that is
//!   needed to store a model and `resume` it.
//! - **Control.** A specification that is fitted by a search has `fix`, `start_at` and `start_from`.
//! - **Processes**, such as [`ArimaProcess`](arima::ArimaProcess), hold known parameters. They give
//!   the theory, `simulate`, and `filter` data without estimating anything.
//! - **Trouble** is an [`Error`] that names its cause, or a [`Warning`] in the result. Estimates do
//!   not depend on the units of the data, which may be up to 10¹⁰⁰ in magnitude.
//! - **Randomness** comes from a `u64` seed, and gives the same bits on any number of threads.
//!   Different CPUs may differ in the last digits, since the vector instructions are chosen at run time.
//! - **Units.** Confidence and significance levels are fractions, such as 0.95 and 0.05. Frequencies
//!   are radians per period unless a name says otherwise. Indices start at 0.
//!
//! # Features
//!
//! | feature | adds |
//! | --- | --- |
//! | `parallel` (default) | threads for bootstraps, multi-starts, rolling windows and order searches, from rayon's current pool |
//! | `csv` | the module `csv`, which reads tables as offices and spreadsheets export them |
//! | `plot` | the module `plot`, which draws results as SVG |
//! | `serde` | `Serialize` for results; `Serialize` and `Deserialize` for specifications, processes and states |
//! | `ndarray`, `chrono`, `jiff1` | the module `convert`, for those crates' arrays and dates |
//! | `cli` | the command `lagwise` |
//!
//! # Storing
//!
//! A stored specification, process or state carries `"version": 1`, and every later release will load
//! it **from JSON**. An earlier release may not. Processes and states are checked on loading.
//!
//! - Turn on serde_json's feature `float_roundtrip`. Without it, loading changes the last digit of some
//!   numbers, and a resumed model agrees with the original only to rounding.
//! - In [`Variables`], JSON has `null` for a missing value, and `"inf"` or `"-inf"` for infinity.
//! - Binary formats such as postcard work too, but have no room for new fields: load them with the
//!   release that wrote them.
//! - Results are for export only. Their fields may grow, and their matrices take nalgebra's form,
//!   `[values by column, rows, columns]`.

#![warn(missing_docs, unreachable_pub, unnameable_types)]

mod error;
mod inference;
mod numeric;
#[cfg(test)]
mod portable;
mod stored;
mod text;
mod timeline;

pub mod arima;
pub mod calendar;
pub mod causality;
pub mod cointegration;
#[cfg(any(feature = "ndarray", feature = "chrono", feature = "jiff1"))]
pub mod convert;
pub mod copula;
#[cfg(feature = "csv")]
pub mod csv;
pub mod describe;
pub mod factorization;
pub mod garch;
pub mod long_memory;
pub mod markov;
pub mod model;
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
/// The linear algebra crate whose matrices appear in this crate's signatures. Its `dmatrix!` macro
/// needs the crate itself in scope: `use lagwise::nalgebra::{self, dmatrix}`.
pub use nalgebra;
pub use timeline::{Spacing, Timeline};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "csv", feature = "plot", feature = "serde"))]
#[doc = include_str!("../docs/recipes.md")]
struct Recipes;
