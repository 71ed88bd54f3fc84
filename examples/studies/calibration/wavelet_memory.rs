use lagwise::long_memory::{ArfimaProcess, WaveletLikelihood, WaveletRegression};
use lagwise::wavelet::Filter;

use crate::experiment::Experiment;

pub fn experiments() -> Vec<Experiment> {
    let experiment = |d: f64| {
        Experiment::new(&format!("fractional noise, d = {d}"), [512, 4096], 2000, move |draw| {
            let y = ArfimaProcess::new(d)?.simulate(draw.n, draw.seed)?;
            let estimates = [
                WaveletLikelihood::new().fit(&y)?,
                WaveletLikelihood::new().filter(Filter::Haar).fit(&y)?,
                WaveletLikelihood::new().first_level(3).fit(&y)?,
                WaveletRegression::new().fit(&y)?,
            ];
            let covers = |interval: lagwise::Interval| interval.contains(d);
            Ok(estimates.iter().map(|estimate| estimate.interval(0.95).is_ok_and(covers)).collect())
        })
        .interval("d, wavelet likelihood")
        .interval("d, wavelet likelihood, Haar")
        .interval("d, wavelet likelihood from level 3")
        .interval("d, wavelet regression")
        .distorted("Its power law fails at the finest levels, and its standard error is too small.")
    };
    [-0.3, 0.0, 0.4, 1.0].map(experiment).into()
}
