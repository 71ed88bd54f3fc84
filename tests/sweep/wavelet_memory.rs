use lagwise::long_memory::{MemoryEstimate, RollingMemory, WaveletLikelihood, WaveletRegression};
use lagwise::wavelet::{Filter, Transform};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};
use crate::support::ar1;

fn numbers(estimate: &MemoryEstimate) -> Vec<f64> {
    [estimate.d()].into_iter().chain(estimate.std_error()).collect()
}

#[test]
fn estimators() {
    let sweep = Sweep::series(&ar1(0.4, 256, 1));
    let (likelihood, regression) = (WaveletLikelihood::new(), WaveletRegression::new());
    for estimator in [likelihood.clone(), likelihood.filter(Filter::Haar).without_outliers(2.5)] {
        sweep.run(|y| estimator.fit(y), numbers);
        sweep.run(|y| estimator.fit_each(y, 1..=2), |path| numbers(&path[1]));
    }
    for estimator in [regression.clone(), regression.transform(Transform::Modwt)] {
        sweep.run(|y| estimator.fit(y), numbers);
        sweep.run(|y| estimator.fit_each(y, 1..=2), |path| numbers(&path[1]));
    }
}

#[test]
fn rolling() {
    // More windows than one job takes.
    let sweep = Sweep::series(&ar1(0.4, 700, 2));
    let shown = |rolling: RollingMemory| (rolling.to_string(), rolling);
    sweep
        .run(|y| WaveletLikelihood::new().rolling(y, 32).map(shown), |(_, path)| path.d().to_vec());
    sweep
        .run(|y| WaveletRegression::new().rolling(y, 32).map(shown), |(_, path)| path.d().to_vec());
}

#[test]
fn options() {
    let y = ar1(0.4, 256, 1);
    refuses_absurd(|level| WaveletLikelihood::new().levels(level).fit(&y));
    refuses_absurd(|level| WaveletLikelihood::new().first_level(level).fit(&y));
    refuses_absurd(|level| WaveletLikelihood::new().fit_each(&y, 1..=level));
    refuses_absurd(|window| WaveletLikelihood::new().rolling(&y, window));
    refuses_non_finite(|threshold| WaveletLikelihood::new().without_outliers(threshold).fit(&y));
    refuses_absurd(|level| WaveletRegression::new().levels(level).fit(&y));
    refuses_absurd(|level| WaveletRegression::new().first_level(level).fit(&y));
    refuses_absurd(|window| WaveletRegression::new().rolling(&y, window));
    assert!(WaveletLikelihood::new().first_level(0).fit(&y).is_err());
    assert!(WaveletLikelihood::new().rolling(&y, 0).is_err());
    let rolling = WaveletRegression::new().rolling(&y, 128).unwrap();
    refuses_absurd(|span| rolling.moving_average(span));
}
