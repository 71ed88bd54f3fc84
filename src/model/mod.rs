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
//!
//! # What each fit has
//!
//! Every fit here is [`Estimated`].
//!
//! | fit of | residual tests | `forecast` returns | `append`, `state` | `fix`, `start_at` |
//! | --- | --- | --- | --- | --- |
//! | `Arima`, `CalendarArima`, `Arfima`, `Decomposition`, `MarkovSwitching`, `Star` | [`Residuals`] | `Forecast` | [`Forecaster`] | yes |
//! | `Garch` | [`Residuals`] | `GarchForecast`; the trait's, `Forecast` | [`Forecaster`] | yes |
//! | `Tar` | [`Residuals`] | `Forecast` | [`Forecaster`] | `fix` |
//! | `AutoArima`, `Ar` | [`Residuals`] | `Forecast` | [`Forecaster`] | no |
//! | `Ols`, `CalendarOls` | [`Residuals`] | `Forecast` | no | no |
//! | `Var`, `Vecm` | [`SystemResiduals`] | `VarForecast` | [`SystemForecaster`] | no |
//! | `Varma` | [`SystemResiduals`] | `VarForecast` | [`SystemForecaster`] | yes |
//! | `Ccc`, `Dcc`, `Bekk`, `Vech` | [`SystemResiduals`] | `CovariancePath` | yes | yes |
//! | `DynamicCopula` | no | a copula for each step | yes | yes |
//! | `Copula` | no | no forecast | no | yes |
//!
//! The estimators of d, `PaganTwoStep`, `CalendarAdjustment` and `Gibbs` maximise no likelihood that
//! could be compared, and their results stand outside the contract.
//!
//! After `append`, a fit's criteria and summary are still those of the estimation sample. A fit's own
//! `nobs` and `log_likelihood` say in their docs whether they count the new observations. A resumed
//! filter's residuals and likelihood cover only what is appended to it.
//!
//! # Names of estimates
//!
//! `fix`, `start_at` and [`Estimates::named`](crate::Estimates::named) take the names that a summary prints.
//!
//! | name | is |
//! | --- | --- |
//! | `ar1`, `sma2`, `alpha1` | a coefficient and its lag |
//! | `gdp: intercept` | a coefficient in the equation of one variable of a system |
//! | `dax.omega` | a parameter of the model of one margin |
//! | `intercept[0]`, `p[0->1]`, `a[dax,ftse]` | a parameter of one regime, or an element of a matrix |

mod contract;

pub use contract::{
    Estimated, Forecaster, Residuals, Specification, SystemForecaster, SystemResiduals,
};
pub(crate) use contract::{Sealed, implement, observed_residuals};
