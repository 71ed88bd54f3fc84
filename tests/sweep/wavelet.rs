use lagwise::nalgebra::DMatrix;
use lagwise::wavelet::{
    Boundary, Decomposition, Dwt, Filter, Modwt, ScaleEstimates, WaveletOutliers,
};
use lagwise::{Interval, Result};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};
use crate::support::{ar1, noise};

/// Some details, in units of the first of them.
fn shape(details: &[f64]) -> Vec<f64> {
    details
        .iter()
        .take(5)
        .map(|value| if details[0] == 0.0 { 0.0 } else { value / details[0] })
        .collect()
}

/// The estimates with all their intervals, so that a NaN in any of them shows.
fn with_intervals(estimates: ScaleEstimates) -> Result<(ScaleEstimates, Vec<Interval>, String)> {
    let intervals =
        estimates.iter().flat_map(|at| [at.interval(0.95), at.band_pass_interval(0.95)]);
    let (intervals, text) = (intervals.collect::<Result<_>>()?, estimates.to_string());
    Ok((estimates, intervals, text))
}

#[test]
fn transforms() {
    let sweep = Sweep::series(&ar1(0.5, 160, 1)).constant_allowed();
    let everything = |parts: Decomposition| {
        let aligned = (parts.aligned_wavelet(parts.levels())?, parts.aligned_scaling());
        Ok((parts.multiresolution()?, parts.inverse()?, aligned, parts.to_string()))
    };
    for boundary in [Boundary::Periodic, Boundary::Reflected] {
        sweep.run(
            |y| everything(Dwt::new().boundary(boundary).transform(y)?),
            |all| shape(all.0.detail(1).unwrap()),
        );
        sweep.run(
            |y| everything(Modwt::new().boundary(boundary).transform(y)?),
            |all| shape(all.0.detail(1).unwrap()),
        );
    }
}

#[test]
fn moments() {
    let sweep = Sweep::series(&ar1(0.5, 160, 1));
    sweep.run(
        |y| with_intervals(Modwt::new().transform(y)?.variance()?),
        |all| shape(&all.0.values()),
    );
    sweep.run(
        |y| with_intervals(Dwt::new().filter(Filter::Haar).transform(y)?.variance()?),
        |all| shape(&all.0.values()),
    );
    let pair = Sweep::matrix(DMatrix::from_vec(160, 2, noise(320, 2))).collinear_allowed();
    let both = |data: &DMatrix<f64>| -> Result<_> {
        let (x, y) = data.as_slice().split_at(data.nrows());
        Ok((Modwt::new().transform(x)?, Modwt::new().transform(y)?))
    };
    pair.run_matrix(
        |data| both(data).and_then(|(x, y)| with_intervals(x.covariance(&y)?)),
        |all| shape(&all.0.values()),
    );
    pair.run_matrix(
        |data| both(data).and_then(|(x, y)| with_intervals(x.correlation(&y)?)),
        |all| all.0.iter().flat_map(|at| [at.value(), at.std_error()]).collect(),
    );
}

#[test]
fn outliers() {
    let mut y = noise(200, 3);
    y[77] += 9.0;
    Sweep::series(&y).run(
        |y| WaveletOutliers::new().fit(y).map(|fit| (fit.to_string(), fit)),
        |(_, fit)| {
            fit.outliers()
                .iter()
                .flat_map(|o| [o.period() as f64, o.size()])
                .chain(fit.d_after())
                .collect()
        },
    );
}

#[test]
fn options() {
    let y = noise(256, 1);
    refuses_absurd(|levels| Dwt::new().levels(levels).transform(&y));
    refuses_absurd(|levels| Modwt::new().levels(levels).transform(&y));
    refuses_absurd(|levels| WaveletOutliers::new().levels(levels).fit(&y));
    refuses_non_finite(|threshold| WaveletOutliers::new().threshold(threshold).fit(&y));
    assert!([0, 9].into_iter().all(|levels| Modwt::new().levels(levels).transform(&y).is_err()));
    let parts = Modwt::new().transform(&y).unwrap();
    refuses_absurd(|level| parts.aligned_wavelet(level));
    refuses_absurd(|level| parts.interior(level));
    let variance = parts.variance().unwrap();
    refuses_non_finite(|confidence| variance[0].interval(confidence));
    refuses_non_finite(|confidence| variance[0].band_pass_interval(confidence));
}
