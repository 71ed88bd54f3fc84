//! Long memory in the yearly minima of the Nile, and in the size of daily exchange-rate returns.
//!
//! `cargo run --release --example long_memory`

#[path = "../tests/support/mod.rs"]
mod support;

use lagwise::Result;
use lagwise::long_memory::{
    Arfima, ChangeMethod, EqualMemory, Gph, LocalWhittle, MemoryChange, MemoryEstimate, Samples,
    ShortMemoryTests, TwoStepLocalWhittle, WaveletLikelihood, Whittle,
};

fn main() -> Result<()> {
    nile()?;
    returns()
}

fn print_estimates(estimates: &[MemoryEstimate]) -> Result<()> {
    for memory in estimates {
        let (method, band, d) = (memory.method(), memory.band(), memory.d());
        println!("{method:30} {band:>16}   d = {d:6.3}   {:.3}", memory.interval(0.95)?);
    }
    Ok(())
}

fn nile() -> Result<()> {
    const FIRST_YEAR: usize = 622;
    let data = support::load("m_nile_minima.csv");
    let y = data.column("level")?;
    println!("# Yearly minima of the Nile at Roda, from {FIRST_YEAR}\n");
    print_estimates(&[
        Gph::new().fit(y)?,
        LocalWhittle::new().fit(y)?,
        TwoStepLocalWhittle::new().fit(y)?,
        Whittle::new().fit(y)?,
        WaveletLikelihood::new().fit(y)?,
    ])?;
    println!("\n{}", ShortMemoryTests::new().test(y)?);

    let mut best = Arfima::new(0, 0).fit(y)?;
    for (p, q) in [(1, 0), (0, 1), (1, 1)] {
        let fit = Arfima::new(p, q).fit(y)?;
        if fit.criteria().bic() < best.criteria().bic() {
            best = fit;
        }
    }
    println!("\nThe model with the lowest BIC:\n\n{best}\n\n{}", best.forecast(5)?);

    // The first century looks like white noise, and the rest does not (Beran and Terrin 1996).
    let change = MemoryChange::new().method(ChangeMethod::ConditionalSumOfSquares).test(y)?;
    println!(
        "\n{change}\n\nThe change is dated to the year {}.",
        FIRST_YEAR + change.break_index()
    );
    Ok(())
}

/// Returns have no memory, but their size has (Ding, Granger and Engle 1993).
fn returns() -> Result<()> {
    let data = support::load("m_dem2gbp.csv");
    let (returns, sizes) = (data.column("ret")?, data.column("abs_ret")?);
    for (name, y) in [("Daily DEM/GBP returns", returns), ("Their absolute values", sizes)] {
        println!("\n# {name}\n");
        print_estimates(&LocalWhittle::new().fit_each(y, [50, 100, 200, 400])?)?;
    }
    println!("\n{}", ShortMemoryTests::new().test(sizes)?);
    println!("\n{}", EqualMemory::new().samples(Samples::Correlated).test(sizes, returns)?);
    Ok(())
}
