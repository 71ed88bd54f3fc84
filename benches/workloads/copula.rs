use lagwise::copula::{
    Copula, CopulaProcess, DynamicCopula, DynamicCopulaProcess, Family, Margins,
};
use lagwise::nalgebra::DMatrix;

use super::{Workload, job};

pub const WORKLOADS: &[Workload] = &[
    ("Gumbel copula from ranks, n = 2,000", |scale| {
        let data = sample(2000 * scale);
        job(move || Copula::new(Family::Gumbel).fit(&data))
    }),
    ("Student t copula from ranks, n = 2,000", |scale| {
        let data = sample(2000 * scale);
        job(move || Copula::new(Family::StudentT).fit(&data))
    }),
    ("Dynamic Student t copula from ranks, n = 2,000", |scale| {
        let data = sample(2000 * scale);
        job(move || DynamicCopula::new(Family::StudentT).margins(Margins::Ranks).fit(&data))
    }),
];

fn sample(n: usize) -> DMatrix<f64> {
    CopulaProcess::student_t(0.6, 5.0)
        .and_then(|long_run| DynamicCopulaProcess::new(long_run, 0.05, 0.95)?.simulate(n, 1))
        .expect("valid parameters")
}
