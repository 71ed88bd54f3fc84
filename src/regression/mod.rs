//! Least squares, with standard errors that hold under heteroskedasticity and autocorrelation.
//!
//! Fit with [`Ols`], choose the errors with [`Covariance`], and test linear restrictions with
//! [`Estimates::test`](crate::Estimates::test).
//!
//! ```
//! use lagwise::regression::{Covariance, Ols};
//! use lagwise::Variables;
//!
//! let income: Vec<f64> = (0..40).map(|t| t as f64 + (t as f64).sin()).collect();
//! let spending: Vec<f64> = income.iter().map(|y| 3.0 + 0.8 * y + (y * y).sin()).collect();
//! let fit = Ols::new()
//!     .regressors(Variables::from_columns([("income", &income)])?)
//!     .covariance(Covariance::newey_west(3))
//!     .fit(&spending)?;
//! assert!(fit.estimates().named("income")?.interval(0.99)?.contains(0.8));
//! # Ok::<(), lagwise::Error>(())
//! ```

mod covariance;
mod fit;
mod ols;

pub use covariance::Covariance;
pub use fit::OlsFit;
pub use ols::Ols;
