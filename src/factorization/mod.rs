//! From a spectrum to the moving average that predicts it best.
//!
//! Many filters give white noise the same spectrum. Exactly one of them, the *canonical factor*,
//! starts with the identity and has no zero inside the unit circle:
//!
//! 2π f(λ) = H(z) Σ H(z)*, with z = e^(−iλ), H(0) = I and det H(z) ≠ 0 for |z| < 1.
//!
//! Its noise is the one-step prediction error of the series, so Σ says how well the series can be
//! forecast, and H is its Wold representation. Hosoya's measures of [causality](crate::causality)
//! are built on it.
//!
//! | what you have | start from |
//! | --- | --- |
//! | the autocovariances of a moving average | [`SpectralDensity::scalar`], [`SpectralDensity::moving_average`] |
//! | a ratio of trigonometric polynomials | [`SpectralDensity::rational`] |
//! | an ARMA model that may not be invertible | [`SpectralDensity::arma`] |
//! | values on a grid of frequencies | [`SpectralDensity::scalar_grid`], [`SpectralDensity::grid`] |
//! | a series | [`NonparametricFactor`] |
//!
//! Every factor is multiplied out again and compared with its spectrum. It carries that
//! [error](SpectralFactor::reconstruction_error), and one that fails the comparison is never returned.
//!
//! In Hannan's example, as Hosoya gives it, ηₜ − 3ηₜ₋₁ + 2ηₜ₋₂ with unit variance has the
//! autocovariances 14, −9 and 2. But η cannot be recovered from the past of the series, and the
//! best forecast errs with variance 4, not 1:
//!
//! ```
//! use lagwise::factorization::{Factorization, SpectralDensity};
//!
//! let factor = Factorization::new().factorize(&SpectralDensity::scalar(&[14.0, -9.0, 2.0])?)?;
//! assert!((factor.prediction_variance() - 4.0).abs() < 1e-5);
//! assert!((factor.ma()[0][(0, 0)] + 1.5).abs() < 1e-5);
//! assert!(factor.reconstruction_error() < 1e-12);
//! # Ok::<(), lagwise::Error>(())
//! ```
//!
//! Source: Hosoya, *Spectral canonical factorization and construction of causal measures*,
//! sections 3 to 6.

mod cyclic;
mod density;
mod factor;
mod method;
mod nonparametric;
mod outer;
mod rozanov;
mod wilson;

pub use density::SpectralDensity;
pub use factor::SpectralFactor;
pub use method::{Factorization, Method};
pub use nonparametric::NonparametricFactor;
