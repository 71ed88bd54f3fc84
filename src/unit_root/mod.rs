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
mod tables;
mod zivot_andrews;

pub use adf::Adf;
pub use df_gls::DfGls;
pub(crate) use dickey_fuller::DickeyFuller;
pub use kpss::Kpss;
pub(crate) use mackinnon::{CriticalSurface, PValueSurface};
pub use phillips_perron::{PhillipsPerron, PhillipsPerronTest};
pub use zivot_andrews::{Break, ZivotAndrews, ZivotAndrewsTest};

#[cfg(test)]
mod tests {
    use super::tables::*;

    #[test]
    fn large_samples_have_the_published_critical_values() {
        // Elliott, Rothenberg and Stock (1996), table 1; Zivot and Andrews (1992), tables 2 to 4.
        let published = [
            (&DF_GLS_CONSTANT, -1.95),
            (&DF_GLS_TREND, -2.89),
            (&ZIVOT_ANDREWS_INTERCEPT, -4.80),
            (&ZIVOT_ANDREWS_TREND, -4.42),
            (&ZIVOT_ANDREWS_BOTH, -5.08),
        ];
        for (table, expected) in published {
            let critical =
                table.result("", "", 0.0, 5000).unwrap().critical_values().unwrap().five_percent;
            assert!((critical - expected).abs() < 0.05, "{critical} against {expected}");
            assert!((table.result("", "", critical, 5000).unwrap().p_value() - 0.05).abs() < 1e-12);
        }
    }
}
