use lagwise::nalgebra::DMatrix;
use lagwise::var::{ImpulseResponse, Var};
use lagwise::{Bootstrap, Lags, Variables};

use super::{Workload, job};
use crate::support::ar1;

fn series(n: usize, k: usize) -> Variables {
    DMatrix::from_iterator(n, k, (0..k as u64).flat_map(|seed| ar1(0.5, n, seed))).into()
}

pub const WORKLOADS: &[Workload] = &[
    ("VAR(4), 10 series, n = 10,000", |scale| {
        let y = series(10_000 * scale, 10);
        job(move || Var::new().lags(4).fit(&y))
    }),
    ("VAR, AIC over 24 lags, 10 series, n = 10,000", |scale| {
        let y = series(10_000 * scale, 10);
        job(move || Var::new().lags(Lags::aic().up_to(24)).fit(&y))
    }),
    ("Responses of a VAR(4), 3 series, n = 200, 1,000 replications", |scale| {
        let y = series(200, 3);
        let responses = ImpulseResponse::new(20).bands(Bootstrap::new(1000 * scale, 1));
        job(move || responses.compute(&Var::new().lags(4).fit(&y)?)?.interval(0.95))
    }),
];
