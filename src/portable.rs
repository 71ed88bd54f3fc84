//! Whole methods give the same answers on the portable path as with vector instructions.

use approx::assert_relative_eq;

use crate::Result;
use crate::arima::ArimaProcess;
use crate::calendar::Decomposition;
use crate::causality::{Hosoya, Measure};
use crate::garch::GarchProcess;
use crate::long_memory::{ArfimaProcess, fractional_difference};
use crate::numeric::{random::Random, simd::portable};
use crate::var::Var;
use crate::wavelet::Modwt;

/// The portable path is chosen for one thread, so all the work stays on one.
#[track_caller]
fn agree(tolerance: f64, work: impl Fn() -> Result<Vec<f64>> + Sync) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let (vector, plain) = pool.install(|| (work().unwrap(), portable(&work).unwrap()));
    assert_relative_eq!(&vector[..], &plain[..], epsilon = tolerance, max_relative = tolerance);
}

#[test]
fn kalman_filter_smoother_and_score() {
    let process = ArimaProcess::new(&[], 1, &[-0.4])
        .and_then(|p| p.with_seasonal(&[], 1, &[-0.6], 4))
        .unwrap();
    let mut y = process.simulate(120, 1).unwrap();
    y[50] = f64::NAN;
    agree(1e-10, || Ok(vec![process.filter(&y)?.log_likelihood()]));
    agree(1e-4, || {
        let fit = Decomposition::new(4).fit(&y)?;
        Ok([fit.components().trend().unwrap().values(), &[fit.log_likelihood()]].concat())
    });
}

#[test]
fn filters_and_likelihoods() {
    let y = Random::new(1).normals(700);
    agree(1e-10, || fractional_difference(&y, 0.3));
    agree(1e-10, || {
        Ok(vec![ArfimaProcess::new(0.3)?.with_ar(&[0.5])?.filter(&y)?.log_likelihood()])
    });
    agree(1e-10, || Ok(vec![GarchProcess::new(0.1, &[0.1], &[0.8])?.filter(&y)?.log_likelihood()]));
    agree(1e-10, || Ok(Modwt::new().levels(4).transform(&y)?.variance()?.values()));
}

#[test]
fn causal_measures_and_their_errors() {
    let data = nalgebra::DMatrix::from_vec(100, 3, Random::new(2).normals(300));
    agree(1e-8, || {
        let link = Hosoya::new().cause(0).effect(1).measure(&Var::new().lags(2).fit(&data)?)?;
        let curves = link.by_frequency(&[0.1, 1.0, 3.0])?;
        Ok([curves.values(Measure::OneWay), curves.std_errors(Measure::Association).unwrap()]
            .concat())
    });
}
