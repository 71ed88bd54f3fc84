use lagwise::factorization::{Factorization, Method, NonparametricFactor, SpectralDensity};
use lagwise::nalgebra::DMatrix;

use super::{Job, Workload, job};
use crate::support::{ar1, noise};

pub const WORKLOADS: &[Workload] = &[
    ("Spectral factor of a 3 × 3 MA(4), iterative", |scale| factorize(Method::Iterative, scale)),
    ("Spectral factor of a 3 × 3 MA(4), Rozanov", |scale| factorize(Method::Rozanov, scale)),
    ("Nonparametric spectral factor, n = 10,000", |scale| {
        let y = ar1(0.7, 10_000 * scale, 1);
        job(move || NonparametricFactor::new().fit(&y))
    }),
];

fn factorize(method: Method, scale: usize) -> Job {
    let size = 0.15 / (scale as f64).sqrt();
    let lag = |seed| DMatrix::from_vec(3, 3, noise(9, seed)) * size;
    let ma: Vec<_> = (0..4 * scale as u64).map(lag).collect();
    let density = SpectralDensity::arma(vec![], &ma, &DMatrix::identity(3, 3)).expect("a spectrum");
    job(move || Factorization::new().method(method).factorize(&density))
}
