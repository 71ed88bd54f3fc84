//! Does money move output in the United States, once prices are allowed for, and at which horizons?
//!
//! `cargo run --release --example money_and_output`
//!
//! The data are the quarterly growth rates of real GDP, M1 and the CPI from 1959 to 2009.

#[path = "../tests/support/mod.rs"]
mod support;

use std::f64::consts::TAU;

use lagwise::causality::{Band, BreitungCandelon, Geweke, Hosoya, Measure, ThirdSeries};
use lagwise::var::Var;
use lagwise::{Bootstrap, Criterion, varma::Varma};

fn main() -> lagwise::Result<()> {
    let growth = support::load("p_macro_growth.csv");
    let var = Var::new().lags(4).fit(&growth)?;
    let money_to_output = Hosoya::new().cause("m1").effect("realgdp");
    let link = money_to_output.measure(&var)?;
    println!("{link}\n");

    let periods = [80.0, 32.0, 16.0, 8.0, 6.0, 4.0, 3.0, 2.0];
    let frequencies = periods.map(|quarters| TAU / quarters);
    println!("{}\n", link.by_frequency(&frequencies)?);

    println!("quarters  p-value: no partial effect  no direct effect  partial coherence");
    let geweke = Geweke::new().cause("m1").effect("realgdp").measure(&var)?;
    for (quarters, frequency) in periods.into_iter().zip(frequencies) {
        let partial = link.zero_test(Measure::OneWay.at(frequency))?.p_value();
        let direct = BreitungCandelon::new(frequency).cause("m1").effect("realgdp").test(&var)?;
        let (direct, coherence) = (direct.p_value(), geweke.coherence(frequency)?);
        println!("{quarters:8}  {partial:26.3}  {direct:16.3}  {coherence:17.3}");
    }

    let (cycle, noise) = (Band::periods(6.0, 32.0), Band::periods(2.0, 6.0));
    let bands = link.joint(&[Measure::OneWay.mean(cycle), Measure::OneWay.mean(noise)])?;
    println!("\nThe business cycle against the short run\n{bands}");
    println!("That they are equal has a p-value of {:.3}.\n", bands.equality_test()?.p_value());

    let quantities = [Measure::OneWay.into(), Measure::OneWay.share(cycle)];
    println!("{}\n", money_to_output.bootstrap(&var, &quantities, &Bootstrap::new(999, 1))?);

    let varma = Varma::select(Criterion::Bic, 3, 2).fit(&growth)?;
    let (p, q) = (varma.process().ar().len(), varma.process().ma().len());
    let simple = money_to_output.clone().third_series(ThirdSeries::Ignored).measure(&var)?;
    println!("For comparison, with standard errors in brackets");
    println!("ignoring prices:     {}", simple.estimate(Measure::OneWay)?);
    println!(
        "from a VARMA({p}, {q}):  {}",
        money_to_output.measure(&varma)?.estimate(Measure::OneWay)?
    );
    println!("Geweke's feedback:   {:.5}", geweke.value(Measure::OneWay));
    Ok(())
}
