//! A VAR of the growth of West German investment, income and consumption, 1960Q2 to 1978Q4: the
//! running example of Lütkepohl (2005).
//!
//! `cargo run --release --example west_german_var`

#[path = "../tests/support/mod.rs"]
mod support;

use lagwise::var::{
    BreuschGodfrey, Granger, ImpulseResponse, Instantaneous, Normality, Portmanteau, Var,
};
use lagwise::{Bootstrap, Lags};

fn main() -> lagwise::Result<()> {
    let data = support::load("m_west_germany.csv");

    // AIC prefers two lags, where the stricter criteria would take none.
    let model = Var::new().lags(Lags::aic().up_to(4));
    println!("{}\n", model.select_lags(&data)?);
    let fit = model.fit(&data)?;
    println!("{fit}\n");

    // No autocorrelation is left, but the tails are too heavy for normal innovations.
    println!("{}\n", Portmanteau::new().lags(12).test(&fit)?);
    println!("{}\n", BreuschGodfrey::new().test(&fit)?);
    println!("{}\n", Normality::new().test(&fit)?);

    println!("{}\n", Granger::new().cause("income").effect("cons").test(&fit)?);
    println!("{}\n", Granger::new().effect("invest").test(&fit)?);
    println!("{}\n", Instantaneous::new().effect("invest").test(&fit)?);

    // The bootstrap does not rest on normality.
    let responses = ImpulseResponse::new(8).bands(Bootstrap::new(1999, 1)).compute(&fit)?;
    println!("{}\n", responses.of("cons")?.to("income")?);
    println!("{}\n", fit.variance_decomposition(4)?);
    println!("{}", fit.forecast(4)?);
    Ok(())
}
