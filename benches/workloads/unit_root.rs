use lagwise::Lags;
use lagwise::regression::{Covariance, Ols};
use lagwise::unit_root::{Adf, ZivotAndrews};

use super::{Workload, job};
use crate::support::{noise, walk};

pub const WORKLOADS: &[Workload] = &[
    ("ADF, AIC over 68 lags, n = 100,000", |scale| {
        let y = walk(100_000 * scale, 1);
        job(move || Adf::new().lags(Lags::aic().up_to(68)).test(&y))
    }),
    ("Zivot-Andrews, 4 lags, n = 10,000", |scale| {
        let y = walk(10_000 * scale, 1);
        job(move || ZivotAndrews::new().lags(4).test(&y))
    }),
    ("OLS, 10 regressors, HAC errors, n = 10,000", |scale| {
        let n = 10_000 * scale;
        let x = lagwise::nalgebra::DMatrix::from_vec(n, 10, noise(10 * n, 1));
        let (model, y) =
            (Ols::new().regressors(x).covariance(Covariance::newey_west(10)), noise(n, 2));
        job(move || model.fit(&y))
    }),
];
