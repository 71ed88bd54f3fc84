use lagwise::Variables;
use lagwise::cointegration::{EngleGranger, Johansen, Vecm};
use lagwise::nalgebra::DMatrix;

use super::{Workload, job};
use crate::support::walk;

fn walks(n: usize) -> Variables {
    DMatrix::from_iterator(n, 6, (0..6).flat_map(|seed| walk(n, seed))).into()
}

pub const WORKLOADS: &[Workload] = &[
    ("Johansen, 6 series, 4 lags, n = 5,000", |scale| {
        let y = walks(5_000 * scale);
        job(move || Johansen::new().lags(4).test(&y))
    }),
    ("VECM of rank 3, 6 series, 4 lags, n = 5,000", |scale| {
        let y = walks(5_000 * scale);
        job(move || Vecm::new(3).lags(4).fit(&y))
    }),
    ("Engle-Granger, 6 series, n = 5,000", |scale| {
        let y = walks(5_000 * scale);
        job(move || EngleGranger::new().test(&y))
    }),
];
