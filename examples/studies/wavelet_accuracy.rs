//! The bias, error and coverage of the wavelet estimators of d on fractional noise, n = 4,096.
//!
//! `cargo run --release --example wavelet_accuracy`

use lagwise::long_memory::{ArfimaProcess, MemoryEstimate, WaveletLikelihood, WaveletRegression};
use rayon::prelude::*;

const REPLICATIONS: u64 = 10_000;

fn main() -> lagwise::Result<()> {
    println!("| d | estimator | bias | RMSE | coverage of the 95% interval |");
    println!("| --- | --- | --- | --- | --- |");
    for d in [0.0, 0.2, 0.4] {
        let process = ArfimaProcess::new(d)?;
        let replicate = |seed| {
            let y = process.simulate(4096, seed)?;
            Ok((WaveletLikelihood::new().fit(&y)?, WaveletRegression::new().levels(7).fit(&y)?))
        };
        let (likelihood, regression): (Vec<_>, Vec<_>) =
            (0..REPLICATIONS).into_par_iter().map(replicate).collect::<lagwise::Result<_>>()?;
        report(d, "likelihood (the default)", &likelihood);
        report(d, "regression, Haar, 7 levels", &regression);
    }
    Ok(())
}

fn report(d: f64, name: &str, estimates: &[MemoryEstimate]) {
    let mean = |of: &dyn Fn(&MemoryEstimate) -> f64| {
        estimates.iter().map(of).sum::<f64>() / estimates.len() as f64
    };
    let (bias, mse) =
        (mean(&|estimate| estimate.d() - d), mean(&|estimate| (estimate.d() - d).powi(2)));
    let coverage =
        mean(&|estimate| estimate.interval(0.95).is_ok_and(|ends| ends.contains(d)).into());
    println!("| {d} | {name} | {bias:.4} | {:.4} | {:.1}% |", mse.sqrt(), 100.0 * coverage);
}
