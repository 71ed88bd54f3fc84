//! The contract that models share, for code that is written once for all of them.
//!
//! | trait | of | gives |
//! | --- | --- | --- |
//! | [`Specification`] | specifications | `fit` |
//! | [`Estimated`] | fits that have a likelihood | estimates, criteria, warnings |
//! | [`Forecaster`] | fits and filters of one series | `forecast`, `append` |
//! | [`SystemForecaster`] | those of several series | the same, for all of them |
//! | [`Residuals`], [`SystemResiduals`] | fits | the input of each test's `test_residuals` |
//!
//! No trait needs importing to use one model: each type has these methods itself, sometimes with a
//! richer result. The traits are sealed, so that later releases can add to them.
//!
//! ```
//! use lagwise::arima::{Arima, ArimaProcess};
//! use lagwise::garch::Garch;
//! use lagwise::model::{Forecaster, Specification};
//!
//! /// The root mean squared error of one-step forecasts after the first 200 values.
//! fn score(model: &impl Specification<Fit: Forecaster>, y: &[f64]) -> lagwise::Result<f64> {
//!     let (past, future) = y.split_at(200);
//!     let (mut fit, mut squares) = (model.fit(past)?, 0.0);
//!     for &value in future {
//!         squares += (value - fit.forecast(1)?.mean()[0]).powi(2);
//!         fit.append(&[value])?;
//!     }
//!     Ok((squares / future.len() as f64).sqrt())
//! }
//!
//! let y = ArimaProcess::new(&[0.8], 0, &[])?.simulate(300, 1)?;
//! assert!(score(&Arima::new(1, 0, 0), &y)? < score(&Garch::new(1, 1), &y)?);
//! # Ok::<(), lagwise::Error>(())
//! ```

mod contract;

pub use contract::{
    Estimated, Forecaster, Residuals, Specification, SystemForecaster, SystemResiduals,
};
pub(crate) use contract::{Sealed, implement, observed_residuals};
