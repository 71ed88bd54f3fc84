use lagwise::Lags;
use lagwise::unit_root::Adf;

use crate::{Workload, time};

pub const WORKLOADS: &[Workload] = &[("adf_aic", |inputs| {
    let y = inputs.series("walk");
    time(
        || Adf::new().lags(Lags::aic().up_to(68)).test(&y),
        |test| vec![("statistic", vec![test.statistic()])],
    )
})];
