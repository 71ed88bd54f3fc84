//! Hamilton's (1989) model of the business cycle, on his series of US real GNP growth.
//!
//! `cargo run --release --example business_cycle`
//!
//! Growth switches between a low and a high mean. The model is told nothing of recessions, and
//! dates them from the growth rates alone.

#[path = "../tests/support/mod.rs"]
mod support;

use lagwise::markov::{Form, Gibbs, MarkovSwitching, Prior};

const LAGS: usize = 4;
/// Regimes come in the order of their means.
const RECESSION: usize = 0;

/// The quarter of the observation at `index`. The series starts in the second quarter of 1951.
fn quarter(index: usize) -> String {
    format!("{}Q{}", 1951 + (index + 1) / 4, (index + 1) % 4 + 1)
}

fn main() -> lagwise::Result<()> {
    let data = support::load("m_hamilton_gnp.csv");
    let growth = data.column("growth")?;
    let fit = MarkovSwitching::new(2).lags(LAGS).form(Form::MeanAdjusted).fit(growth)?;
    println!("{fit}\n");

    println!("Recessions: runs of quarters with a smoothed probability above one half");
    let probabilities: Vec<f64> = fit.smoothed().column(RECESSION).iter().copied().collect();
    let mut start = LAGS;
    for run in probabilities.chunk_by(|a, b| (*a > 0.5) == (*b > 0.5)) {
        if run[0] > 0.5 {
            let peak = run.iter().copied().fold(0.0, f64::max);
            println!(
                "  {} to {}, at most {peak:.3}",
                quarter(start),
                quarter(start + run.len() - 1)
            );
        }
        start += run.len();
    }

    let horizon = 6;
    println!("\nGrowth from {} on\n{}\n", quarter(growth.len()), fit.forecast(horizon)?);
    let outlook = fit.regime_forecast(horizon)?;
    for step in 0..horizon {
        let risk = 100.0 * outlook[(step, RECESSION)];
        println!("Probability of a recession in {}: {risk:.0}%", quarter(growth.len() + step));
    }

    // How sure is all this? The posterior of the model without lags, given that regimes last.
    let sampler =
        Gibbs::new(MarkovSwitching::new(2)).prior(Prior::new().stay_weight(8.0).move_weight(2.0));
    println!("\n{}", sampler.draws(5000).fit(growth, 1989)?);
    Ok(())
}
