use lagwise::threshold::Transition::{Exponential, Logistic, QuadraticLogistic};
use lagwise::threshold::{Regime, Star, ThresholdProcess, Transition};

use crate::{Outcome, Region};

/// Each regime is given by its intercept and its one autoregressive coefficient.
fn region(
    name: &str,
    transition: Transition,
    slope: f64,
    thresholds: &[f64],
    regimes: [[f64; 2]; 2],
) -> Region {
    const N: usize = 250;
    let regimes = regimes.map(|[intercept, ar]| Regime::new(intercept, &[ar], 1.0));
    let truth =
        ThresholdProcess::smooth(&regimes, transition, slope, thresholds).expect("a valid process");
    Region::new(&format!("STAR, {transition}, {name}, n = {N}"), 125, move |seed| {
        let y = truth.simulate(N, seed)?;
        let fit = Star::new(1).transition(transition).fit(&y)?;
        Ok(Outcome {
            log_likelihood: fit.log_likelihood(),
            at_truth: truth.filter(&y)?.log_likelihood(),
            warned: !fit.warnings().is_empty(),
        })
    })
}

pub fn regions() -> Vec<Region> {
    let (apart, band) = ([[1.5, 0.7], [-1.5, 0.2]], [[0.0, 1.0], [0.0, 0.2]]);
    vec![
        region("moderate", Logistic, 3.0, &[0.0], apart),
        region("nearly a step", Logistic, 40.0, &[0.0], apart),
        region("nearly linear", Logistic, 0.5, &[0.0], apart),
        region("a rare regime", Logistic, 5.0, &[1.0], [[0.0, 0.5], [-1.0, 0.1]]),
        region("a unit root inside", Exponential, 0.3, &[0.0], band),
        region("narrow", Exponential, 10.0, &[0.3], [[2.0, 0.5], [0.0, 0.3]]),
        region("a unit root inside", QuadraticLogistic, 2.0, &[-1.0, 1.0], band),
        region("steep", QuadraticLogistic, 20.0, &[-0.5, 1.0], [[1.0, 0.8], [-0.5, 0.2]]),
    ]
}
