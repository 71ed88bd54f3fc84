//! Bivariate copulas, constant and moving.
//!
//! Any joint distribution is its margins and a copula: F(x, y) = C(F₁(x), F₂(y)) (Sklar 1959). The
//! copula holds the dependence, and can say what a correlation cannot, such as that two returns
//! fall together more often than they rise together.
//!
//! | task | call |
//! | --- | --- |
//! | density, distribution function, draws, Kendall's τ and tail dependence of a known copula | [`CopulaProcess`] |
//! | fit one to two series, and compare the [`Family`] by its criteria | [`Copula`] |
//! | let the dependence move over time, on GARCH margins | [`DynamicCopula`] |
//! | simulate or filter with known dynamics | [`DynamicCopulaProcess`] |
//! | store a fitted dynamic copula, and go on with new data | [`DynamicCopulaState`] |
//! | Kendall's τ of a sample | [`kendall_tau`] |
//!
//! Data come as two columns, a row a period. [`Margins`] says how they become uniform variables.
//!
//! ```
//! use lagwise::copula::{Copula, CopulaProcess, Family};
//!
//! let data = CopulaProcess::clayton(2.0)?.simulate(1000, 1)?;
//! let clayton = Copula::new(Family::Clayton).fit(&data)?;
//! let gaussian = Copula::new(Family::Gaussian).fit(&data)?;
//! assert!(clayton.criteria().aic() < gaussian.criteria().aic());
//! assert!((clayton.process().tail_dependence().lower - 0.707).abs() < 0.05);
//! println!("{clayton}");
//! # Ok::<(), lagwise::Error>(())
//! ```

mod constant;
mod covariance;
mod density;
mod draw;
mod dynamic;
mod dynamic_filter;
mod dynamic_process;
mod estimation;
mod family;
mod margins;
mod process;
mod ranks;
mod recursion;
mod search;
mod student;
mod theory;
mod transform;

pub use constant::{Copula, CopulaFit};
pub use dynamic::{DynamicCopula, DynamicCopulaFit};
pub use dynamic_filter::{DynamicCopulaFilter, DynamicCopulaState};
pub use dynamic_process::DynamicCopulaProcess;
pub use family::Family;
pub use margins::Margins;
pub use process::{CopulaProcess, TailDependence};
pub use ranks::kendall_tau;
