use lagwise::Variables;
use lagwise::multivariate_garch::{Bekk, Dcc, VechProcess};
use lagwise::nalgebra::DMatrix;

use super::{Workload, job};

pub const WORKLOADS: &[Workload] = &[
    ("DCC, 4 × 2,000", |scale| {
        let data = returns(4, 2000 * scale);
        job(move || Dcc::new().fit(&data))
    }),
    ("DCC, 20 × 2,000", |scale| {
        let data = returns(20, 2000 * scale);
        job(move || Dcc::new().fit(&data))
    }),
    ("BEKK, 2 × 2,000", |scale| {
        let data = returns(2, 2000 * scale);
        job(move || Bekk::new().fit(&data))
    }),
];

fn returns(k: usize, n: usize) -> Variables {
    let intercept = DMatrix::from_fn(k, k, |i, j| if i == j { 0.03 } else { 0.015 });
    let unit = DMatrix::identity(k, k);
    let process = VechProcess::bekk(intercept, &unit * 0.25, &unit * 0.95);
    process.and_then(|process| process.simulate(n, 1)).expect("a stationary process")
}
