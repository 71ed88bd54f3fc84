//! A first look at a series: moments, correlograms, transformations, and tests for residuals.
//!
//! | question | call |
//! | --- | --- |
//! | How large, how variable, how skewed? | [`moments`] |
//! | How does it depend on its past, or on another series? | [`acf`], [`pacf`], [`cross_correlation`] |
//! | Is it white noise? | [`LjungBox`], [`BoxPierce`] |
//! | Is it normal? | [`JarqueBera`] |
//! | Does its volatility cluster? | [`ArchLm`] |
//! | What are its changes? | [`difference`], [`seasonal_difference`], [`log_returns`] |
//!
//! A missing value is an error throughout.
//!
//! ```
//! use lagwise::describe::{acf, log_returns};
//!
//! let prices = [100.0, 101.5, 100.8, 102.2, 101.9, 103.4, 102.7, 104.1];
//! let returns = log_returns(&prices)?;
//! assert!(acf(&returns, 2)?.values()[1] < 0.0);
//! # Ok::<(), lagwise::Error>(())
//! ```

mod arch_lm;
mod correlogram;
mod cross_correlation;
mod jarque_bera;
mod moments;
mod portmanteau;
mod transform;

pub use arch_lm::ArchLm;
pub use correlogram::{Correlogram, acf, autocovariances, pacf};
pub use cross_correlation::{CrossCorrelation, cross_correlation};
pub use jarque_bera::JarqueBera;
pub use moments::{Moments, moments};
pub use portmanteau::{BoxPierce, LjungBox};
pub use transform::{difference, log_returns, seasonal_difference};
