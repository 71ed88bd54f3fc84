//! Tests for a unit root, and for stationarity.
//!
//! | test | null hypothesis | use it |
//! | --- | --- | --- |
//! | [`Adf`] | a unit root | first; with no lags it is the Dickey-Fuller test |
//! | [`DfGls`] | a unit root | for more power against a root near one |
//! | [`PhillipsPerron`] | a unit root | to avoid choosing lags |
//! | [`ZivotAndrews`] | a unit root | where the series may have one break |
//! | [`Kpss`] | stationarity | beside any of the others, for the opposite null |
//!
//! Choose [`Trend::Linear`](crate::Trend::Linear) for a series that grows. Without it a trend is
//! mistaken for a unit root; with it the tests lose power.
//!
//! ```
//! use lagwise::unit_root::{Adf, Kpss};
//!
//! let noise: Vec<f64> = (0..300).map(|t| ((t * t) as f64).sin()).collect();
//! assert!(Adf::new().test(&noise)?.rejects(0.05));
//! assert!(!Kpss::new().test(&noise)?.rejects(0.05));
//! # Ok::<(), lagwise::Error>(())
//! ```

mod adf;
mod df_gls;
mod dickey_fuller;
mod kpss;
mod mackinnon;
mod phillips_perron;
mod quantile_table;
mod tables;
mod zivot_andrews;

pub use adf::Adf;
pub use df_gls::DfGls;
pub(crate) use dickey_fuller::DickeyFuller;
pub use kpss::Kpss;
pub(crate) use mackinnon::{CriticalSurface, PValueSurface};
pub use phillips_perron::{PhillipsPerron, PhillipsPerronTest};
pub use zivot_andrews::{Break, ZivotAndrews, ZivotAndrewsTest};
