use lagwise::wavelet::{Decomposition, Dwt, Filter, Modwt, Transform};

use crate::experiment::Experiment;
use crate::support::noise;

/// White noises of unit variance with correlation 0.6, of which level j has the share 2⁻ʲ.
fn pair(n: usize, seed: u64, heavy_tails: bool) -> [Vec<f64>; 2] {
    let (mut x, mut y) = (noise(n, seed), noise(n, seed + 1));
    for (t, z) in noise(n, seed + 2).into_iter().enumerate() {
        // A common log-normal scale with mean square 1, for a kurtosis of 3e^0.64 = 5.7.
        let scale = if heavy_tails { (0.4 * z - 0.16).exp() } else { 1.0 };
        (x[t], y[t]) = (scale * x[t], scale * (0.6 * x[t] + 0.8 * y[t]));
    }
    [x, y]
}

fn decompose(transform: Transform, y: &[f64]) -> lagwise::Result<Decomposition> {
    if transform == Transform::Dwt {
        Dwt::new().filter(Filter::La8).levels(4).transform(y)
    } else {
        Modwt::new().filter(Filter::La8).levels(4).transform(y)
    }
}

pub fn experiments() -> Vec<Experiment> {
    let designs = [
        (Transform::Modwt, false, "Gaussian white noises"),
        (Transform::Modwt, true, "white noises with kurtosis 5.7"),
        (Transform::Dwt, false, "Gaussian white noises"),
    ];
    let experiment = |(transform, heavy_tails, design): (Transform, bool, &str)| {
        let mut experiment = Experiment::new(design, [512, 4096], 4000, move |draw| {
            let [x, y] = pair(draw.n, draw.seed, heavy_tails);
            let (x, y) = (decompose(transform, &x)?, decompose(transform, &y)?);
            let (variance, covariance, correlation) =
                (x.variance()?, x.covariance(&y)?, x.correlation(&y)?);
            let mut covered = Vec::new();
            for (j, share) in [(0, 0.5), (3, 0.0625)] {
                covered.push(variance[j].interval(0.95)?.contains(share));
                covered.push(covariance[j].interval(0.95)?.contains(0.6 * share));
                covered.push(correlation[j].interval(0.95)?.contains(0.6));
            }
            covered.push(variance[0].band_pass_interval(0.95)?.contains(0.5));
            Ok(covered)
        });
        for level in [1, 4] {
            for moment in ["variance", "covariance", "correlation"] {
                experiment = experiment.interval(&format!("{transform} {moment}, level {level}"));
            }
        }
        experiment = experiment.interval(&format!("{transform} variance, level 1, band-pass"));
        if heavy_tails {
            experiment.distorted("It assumes Gaussian data, and is not the default.")
        } else {
            experiment
        }
    };
    designs.map(experiment).into()
}
