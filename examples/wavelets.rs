//! The steps of Inada (2006) on daily DAX returns: the wavelet variance, the memory parameter, its
//! path through time, and the outliers that disturb it.
//!
//! `cargo run --release --example wavelets`

#[path = "../tests/support/mod.rs"]
mod support;

use lagwise::long_memory::{WaveletLikelihood, WaveletRegression};
use lagwise::wavelet::{Modwt, WaveletOutliers};

fn main() -> lagwise::Result<()> {
    let table = support::load("p_eu_returns.csv");
    let dax = table.column("DAX")?;
    let modwt = Modwt::new().levels(6);
    let parts = modwt.transform(dax)?;
    println!("DAX returns\n\n{}\n", parts.variance()?);
    println!(
        "DAX and FTSE returns\n\n{}\n",
        parts.correlation(&modwt.transform(table.column("FTSE")?)?)?
    );
    println!("DAX returns\n\n{}\n", WaveletLikelihood::new().fit(dax)?);

    // Absolute returns are volatility plus noise, and the noise hides the memory at fine levels.
    let sizes: Vec<f64> = dax.iter().map(|r| r.abs()).collect();
    println!("Absolute DAX returns");
    for estimate in WaveletLikelihood::new().fit_each(&sizes, 1..=5)? {
        println!("{}: {}", estimate.band(), estimate.estimate());
    }

    println!("\n{}\n", WaveletOutliers::new().fit(dax)?);
    let regression = WaveletRegression::new();
    let with = regression.rolling(dax, 1024)?;
    let without = regression.without_outliers(3.3).rolling(dax, 1024)?;
    println!("{with}\n\nThe moving average of d over {} windows", with.cycle());
    println!("first window   with outliers   without");
    let averages =
        with.moving_average(with.cycle())?.into_iter().zip(without.moving_average(with.cycle())?);
    for (start, (with, without)) in averages.enumerate().step_by(128) {
        println!("{start:>12}   {with:>13.3}   {without:>7.3}");
    }
    Ok(())
}
