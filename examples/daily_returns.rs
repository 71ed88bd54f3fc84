//! Volatility and risk of daily DAX and FTSE returns, 1991-1998.
//!
//! `cargo run --release --example daily_returns`
//!
//! It tests for ARCH effects, picks a variance equation by BIC, checks the residuals, backtests the
//! value at risk on a held-out sample, and follows the two markets' correlation.

#[path = "../tests/support/mod.rs"]
mod support;

use lagwise::describe::ArchLm;
use lagwise::garch::{Distribution, Garch, GarchFit};
use lagwise::multivariate_garch::Dcc;
use lagwise::{Paths, Result, Variables};

const HELD_OUT: usize = 500;

fn main() -> Result<()> {
    let data = support::load("u_eu_stocks.csv");
    let dax = data.column("dax")?;
    println!("{}\n", ArchLm::new().test(dax)?);

    let (model, fit) = choose(dax)?;
    println!("\n{fit}\n");
    let left = ArchLm::new().test(&fit.standardized_residuals())?;
    println!("ARCH-LM on the standardized residuals: p = {:.2}", left.p_value());
    let curve = fit.process().news_impact(&[-3.0, 3.0], 1.0)?;
    println!(
        "From a variance of 1, a 3% fall leads to {:.2} and a 3% rise to {:.2}.",
        curve[0], curve[1]
    );

    let tomorrow = fit.forecast(1)?;
    let paths = fit.simulate_forecast(10, &Paths::new(100_000, 1))?;
    println!("\n99% risk, in percent   value at risk   expected shortfall");
    let (risk, shortfall) =
        (tomorrow.value_at_risk(0.99)?[0], tomorrow.expected_shortfall(0.99)?[0]);
    println!("next day {risk:27.2} {shortfall:20.2}");
    let (risk, shortfall) =
        (paths.total_value_at_risk(0.99)?, paths.total_expected_shortfall(0.99)?);
    println!("next ten days {risk:22.2} {shortfall:20.2}\n");
    backtest(&model, dax)?;

    let both = Variables::from_columns([("dax", dax), ("ftse", data.column("ftse")?)])?;
    let joint = Dcc::new().margins(Garch::gjr(1, 1, 1)).fit(both)?;
    println!("\n{joint}\n");
    let mut correlations = joint.covariances().correlations("dax", "ftse")?;
    correlations.sort_by(f64::total_cmp);
    println!(
        "The correlation ranged from {:.2} to {:.2}.",
        correlations[0],
        correlations[joint.nobs() - 1]
    );
    let variance = joint.forecast(1)?.portfolio_variances(&[0.5, 0.5])?[0];
    println!("An equal mix has a volatility of {:.2}% on the next day.", variance.sqrt());
    Ok(())
}

/// Prints each variance equation's BIC under t errors, and returns the best.
fn choose(returns: &[f64]) -> Result<(Garch, GarchFit)> {
    let candidates = [
        ("GARCH", Garch::new(1, 1)),
        ("IGARCH", Garch::igarch(1, 1)),
        ("GJR", Garch::gjr(1, 1, 1)),
        ("EGARCH", Garch::egarch(1, 1, 1)),
        ("APARCH", Garch::aparch(1, 1)),
        ("FIGARCH", Garch::figarch(1, 1)),
    ];
    let mut fits = Vec::new();
    for (name, model) in candidates {
        let model = model.distribution(Distribution::StudentT);
        let fit = model.fit(returns)?;
        println!("{name:8} BIC {:.1}", fit.criteria().bic());
        fits.push((model, fit));
    }
    fits.sort_by(|(_, a), (_, b)| a.criteria().bic().total_cmp(&b.criteria().bic()));
    Ok(fits.swap_remove(0))
}

/// Fits once on the earlier days, then walks through the later ones without a refit.
fn backtest(model: &Garch, returns: &[f64]) -> Result<()> {
    let (past, future) = returns.split_at(returns.len() - HELD_OUT);
    let (mut fit, mut breaches) = (model.fit(past)?, 0);
    for &today in future {
        breaches += usize::from(-today > fit.forecast(1)?.value_at_risk(0.99)?[0]);
        fit.append(&[today])?;
    }
    let expected = HELD_OUT / 100;
    println!(
        "On the last {HELD_OUT} days, {breaches} losses exceeded the value at risk; {expected} should."
    );
    Ok(())
}
