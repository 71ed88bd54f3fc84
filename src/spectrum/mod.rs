//! How the variance of a series is spread over frequencies.
//!
//! | estimate | call |
//! | --- | --- |
//! | raw, with every Fourier frequency resolved | [`periodogram`] |
//! | consistent, with confidence intervals | [`SmoothedPeriodogram`] |
//! | smooth, with sharp peaks | [`ArSpectrum`] |
//! | at frequency zero only | [`LongRunVariance`] |
//!
//! Frequencies are radians per period, from 0 to π, so λ belongs to a cycle of 2π/λ periods. A
//! density integrates to the variance over −π … π: white noise has σ²/2π.
//!
//! ```
//! use std::f64::consts::TAU;
//!
//! let monthly: Vec<f64> = (0..120).map(|t| (TAU * t as f64 / 12.0).sin()).collect();
//! let peak = lagwise::spectrum::periodogram(&monthly)?.peak_frequency();
//! assert!((TAU / peak - 12.0).abs() < 1e-9);
//! # Ok::<(), lagwise::Error>(())
//! ```

mod autoregressive;
mod density;
mod kernel;
mod long_run;
mod periodogram;

pub use autoregressive::ArSpectrum;
pub use density::Spectrum;
pub use kernel::{Bandwidth, Kernel};
pub(crate) use long_run::Window;
pub use long_run::{LongRunEstimate, LongRunVariance};
pub use periodogram::{SmoothedPeriodogram, periodogram};
