//! Measures how closely each method of spectral factorization recovers a known factor.
//!
//! `cargo run --release --example factorization_accuracy`
//!
//! For 50 random moving averages of each shape it prints, as Markdown, the largest error in a
//! coefficient and how many were refused. The radius is the inverse modulus of the zero nearest to
//! the unit circle.

#[path = "../../tests/support/models.rs"]
mod models;
#[path = "../../tests/support/mod.rs"]
mod support;

use lagwise::factorization::{Factorization, Method, SpectralDensity};

const SHAPES: [(usize, usize); 8] =
    [(1, 4), (1, 20), (2, 2), (2, 8), (3, 2), (3, 4), (4, 2), (5, 2)];

fn main() -> lagwise::Result<()> {
    println!(
        "| variables | lags | radius | iterative: error | refused | Rozanov: error | refused |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for (size, order) in SHAPES {
        for radius in [0.8, 0.95, 1.0] {
            print!("| {size} | {order} | {radius} |");
            for method in [Method::Iterative, Method::Rozanov] {
                let mut errors = Vec::new();
                for seed in 0..50 {
                    let ma = models::lags(size, order, radius, -1.0, seed);
                    let density =
                        SpectralDensity::arma(vec![], &ma, &models::covariance(size, seed))?;
                    if let Ok(factor) = Factorization::new().method(method).factorize(&density) {
                        let gaps = factor.ma().iter().zip(&ma).map(|(a, b)| (a - b).amax());
                        errors.push(gaps.fold(0.0, f64::max));
                    }
                }
                let worst = errors.iter().copied().reduce(f64::max);
                print!(
                    " {} | {} |",
                    worst.map_or("-".into(), |e| format!("{e:.0e}")),
                    50 - errors.len()
                );
            }
            println!();
        }
    }
    Ok(())
}
