//! Which copula joins daily DAX and FTSE returns, does it move, and what is tomorrow's risk?
//!
//! `cargo run --release --example copulas`

#[path = "../tests/support/mod.rs"]
mod support;

use lagwise::Variables;
use lagwise::copula::{Copula, DynamicCopula, Family, Margins};
use lagwise::garch::{Distribution, Garch};

fn main() -> lagwise::Result<()> {
    let table = support::load("p_eu_returns.csv");
    let returns =
        Variables::from_columns([("DAX", table.column("DAX")?), ("FTSE", table.column("FTSE")?)])?;
    let margins = Margins::garch(Garch::new(1, 1).distribution(Distribution::StudentT));

    println!("family       AIC, constant   AIC, dynamic");
    let mut fits = Vec::new();
    for &family in Family::ALL {
        let constant = Copula::new(family).margins(margins.clone()).fit(&returns)?;
        let dynamic = DynamicCopula::new(family).margins(margins.clone()).fit(&returns)?;
        println!(
            "{family:<10} {:>15.1} {:>14.1}",
            constant.criteria().aic(),
            dynamic.criteria().aic()
        );
        fits.push(dynamic);
    }
    fits.sort_by(|a, b| a.criteria().aic().total_cmp(&b.criteria().aic()));
    println!("\n{}\n", fits[0]);

    let mut portfolio: Vec<f64> = fits[0].simulate_next(100_000, 1)?.column_mean().data.into();
    portfolio.sort_by(f64::total_cmp);
    println!("Tomorrow's 1% value at risk of equal holdings: {:.2}%", -portfolio[1000]);
    Ok(())
}
