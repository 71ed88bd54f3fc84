//! Threshold and smooth-transition models of the Canadian lynx trappings, 1821-1934.
//!
//! `cargo run --release --example lynx`
//!
//! The population rises slowly and falls fast, which no linear model with symmetric shocks can do.
//! The series is in common logarithms.

#[path = "../tests/support/mod.rs"]
mod support;

use lagwise::threshold::{Hansen, Star, Tar, Terasvirta};
use lagwise::{Paths, Shocks};

const LAGS: usize = 2;
const HELD_OUT: usize = 14;

fn main() -> lagwise::Result<()> {
    let data = support::load("p_lynx.csv");
    let lynx = data.column("y")?;

    println!("{}\n", Hansen::new(Tar::new(LAGS)).test(lynx)?);
    let sharp = Tar::new(LAGS).fit(lynx)?;
    println!("{sharp}\n");
    let (threshold, delay) = (sharp.process().thresholds()[0], sharp.process().delay());
    println!(
        "The dynamics change {delay} years after the catch reaches {:.0}.\n",
        10f64.powf(threshold)
    );

    let test = Terasvirta::new(Star::new(LAGS)).test(lynx)?;
    println!("{test}\n");
    println!(
        "{}\n",
        Star::new(LAGS).delay(test.delay()).transition(test.suggested_transition()).fit(lynx)?
    );

    let (early, late) = lynx.split_at(lynx.len() - HELD_OUT);
    let paths = Paths::new(20_000, 1821).shocks(Shocks::Residuals);
    let forecast = Tar::new(LAGS).fit(early)?.simulate_forecast(HELD_OUT, &paths)?;
    println!("The last {HELD_OUT} years, forecast by the threshold model of the earlier ones");
    println!("year  actual  forecast  90% interval");
    for (step, band) in forecast.interval(0.9)?.iter().enumerate() {
        let year = 1821 + early.len() + step;
        println!("{year}  {:6.2}  {:8.2}  {band:.2}", late[step], forecast.mean()[step]);
    }
    Ok(())
}
