//! Simulates the null distributions of the DF-GLS and Zivot-Andrews statistics.
//!
//! `cargo run --release --example unit_root_tables > tables.rs && mv tables.rs src/unit_root/`

#[path = "../../../tests/support/mod.rs"]
mod support;

use lagwise::Trend;
use lagwise::unit_root::{Break, DfGls, ZivotAndrews};
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

const SIZES: [usize; 7] = [15, 25, 50, 100, 200, 500, 2000];
const REPLICATIONS: u64 = 100_000;

fn main() {
    println!("//! Quantiles from {REPLICATIONS} Gaussian random walks of each size, with no lags.");
    println!("//! Written by `examples/studies/tables/unit_root.rs`.\n");
    println!("#![allow(clippy::approx_constant, reason = \"simulated values\")]\n");
    println!("use crate::inference::null::quantile_table::QuantileTable;");
    for (name, trend) in [("CONSTANT", Trend::Constant), ("TREND", Trend::Linear)] {
        let test = DfGls::new().trend(trend).lags(0);
        table(&format!("DF_GLS_{name}"), |y| Ok(test.test(y)?.statistic()));
    }
    for (name, break_in) in
        [("INTERCEPT", Break::Intercept), ("TREND", Break::Trend), ("BOTH", Break::Both)]
    {
        let test = ZivotAndrews::new().break_in(break_in).lags(0);
        table(&format!("ZIVOT_ANDREWS_{name}"), |y| Ok(test.test(y)?.statistic()));
    }
}

fn table(name: &str, statistic: impl Fn(&[f64]) -> lagwise::Result<f64> + Sync) {
    println!("\n#[rustfmt::skip]\npub(super) const {name}: QuantileTable = QuantileTable([");
    for n in SIZES {
        let draw =
            |seed| statistic(&support::walk(n, seed)).expect("a statistic for a random walk");
        let mut draws: Vec<f64> = (0..REPLICATIONS).into_par_iter().map(draw).collect();
        draws.sort_unstable_by(f64::total_cmp);
        let quantile = |half_sigmas: i32| {
            let probability = Normal::standard().cdf(0.5 * f64::from(half_sigmas));
            format!("{:.3}", draws[(probability * draws.len() as f64) as usize])
        };
        println!("    [{}],", (-6..=6).map(quantile).collect::<Vec<_>>().join(", "));
    }
    println!("]);");
}
