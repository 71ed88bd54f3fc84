//! The demand for money in Denmark, 1974Q1 to 1987Q3, after Johansen and Juselius (1990).
//!
//! The series are the logs of real money (LRM) and real income (LRY), the bond rate (IBO) and the
//! deposit rate (IDE).
//!
//! `cargo run --release --example danish_money_demand`

#[path = "../tests/support/mod.rs"]
mod support;

use lagwise::Bootstrap;
use lagwise::cointegration::{Deterministic, Johansen, Vecm};
use lagwise::nalgebra::{DMatrix, dmatrix};
use lagwise::var::{BreuschGodfrey, ImpulseResponse};

fn main() -> lagwise::Result<()> {
    let data = support::load("m_denmark.csv");

    // None of the series drifts, so the constant belongs inside the relation.
    let terms = Deterministic::RestrictedConstant;
    let tests = Johansen::new().lags(2).deterministic(terms).seasons(4).test(&data)?;
    println!("{tests}\n");

    // The trace test finds no relation in so short a sample. The other test finds one, as theory expects.
    let rank = tests.rank_by_max_eigenvalue(0.05)?;
    let fit = Vecm::new(rank).lags(2).deterministic(terms).seasons(4).fit(&data)?;
    println!("{fit}\n");
    println!("{}\n", BreuschGodfrey::new().lags(1).test(&fit)?);

    // Money moves one for one with income, and only the spread between the two rates matters.
    let theory = dmatrix![
         1.0,  0.0, 0.0;
        -1.0,  0.0, 0.0;
         0.0,  1.0, 0.0;
         0.0, -1.0, 0.0;
         0.0,  0.0, 1.0
    ];
    println!("{}\n", fit.test_beta(&theory)?);

    println!("Does the variable stay put when money is out of equilibrium?");
    for (row, name) in fit.names().iter().enumerate() {
        let test = fit.test_alpha(&DMatrix::identity(4, 4).remove_column(row))?;
        println!("  {name}: χ²(1) = {:5.2}, p-value {:.4}", test.statistic(), test.p_value());
    }

    let responses = ImpulseResponse::new(12).bands(Bootstrap::new(999, 1)).compute(&fit)?;
    println!("\n{}\n", responses.of("LRM")?.to("IBO")?);
    println!("Forecast of LRM\n{}", fit.forecast(8)?.of("LRM")?);
    Ok(())
}
