use lagwise::cointegration::Johansen;

use crate::{Workload, time};

pub const WORKLOADS: &[Workload] = &[("johansen", |inputs| {
    let y = inputs.table("coint");
    time(
        || Johansen::new().lags(4).test(&y),
        |test| {
            vec![
                ("trace_of_rank_zero", vec![test.statistic()]),
                ("largest_eigenvalue", vec![test.eigenvalues()[0]]),
                ("eigenvalues", test.eigenvalues().to_vec()),
            ]
        },
    )
})];
