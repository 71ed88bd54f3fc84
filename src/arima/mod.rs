//! Autoregressive and moving-average models of one series.
//!
//! | task | type |
//! | --- | --- |
//! | choose a model and forecast | [`AutoArima`] |
//! | fit given orders, with seasons, drift, regressors and missing values | [`Arima`] |
//! | hold coefficients fixed, as in a subset model, or choose the start | [`Arima::fix`], [`Arima::start_from`] |
//! | store a model in service, and resume it | [`ArimaState`] |
//! | fit an autoregression by least squares, Yule-Walker or Burg | [`Ar`] |
//! | roots, weights, autocovariances, spectrum and simulation at known parameters | [`ArmaProcess`] |
//! | likelihood, forecasts and simulation at known parameters | [`ArimaProcess`] |
//!
//! B is the lag operator. The signs are φ(B) = 1 − φ₁B − … and θ(B) = 1 + θ₁B + …, as in R and
//! statsmodels. The *mean* μ and the *intercept* φ(1)μ each go by their own name, and *variance* is that
//! of the innovations.
//!
//! ```
//! use lagwise::arima::{Arima, ArimaProcess};
//!
//! let y = ArimaProcess::new(&[0.6], 1, &[])?.with_mean(0.5)?.simulate(400, 7)?;
//!
//! let fit = Arima::new(1, 1, 0).constant(true).fit(&y)?;
//! println!("{fit}");
//! assert!(fit.estimates().named("drift")?.interval(0.99)?.contains(0.5));
//!
//! let band = fit.forecast(8)?.interval(0.95)?;
//! assert!(band[7].upper - band[7].lower > band[0].upper - band[0].lower);
//! # Ok::<(), lagwise::Error>(())
//! ```

mod ar;
mod ar_fit;
mod arma;
mod auto;
mod auto_fit;
mod banded;
mod coordinates;
mod differencing;
mod estimation;
mod filter;
mod fit;
mod gap_likelihood;
#[cfg(test)]
mod gap_tests;
mod gaps;
mod innovations;
mod lag;
mod likelihood;
mod model;
mod order;
mod outliers;
mod process;
mod recursions;
mod route;
mod sample;
mod search;
mod solution;
mod start;
mod state;
mod whitening;

pub use ar::{Ar, ArEstimator};
pub use ar_fit::ArFit;
pub use arma::ArmaProcess;
pub use auto::AutoArima;
pub use auto_fit::AutoArimaFit;
pub use filter::ArimaFilter;
pub use fit::ArimaFit;
pub use model::{Arima, ArimaEstimator};
pub use order::ArimaOrder;
pub use process::ArimaProcess;
pub use search::{Candidate, Search};
pub use state::ArimaState;
