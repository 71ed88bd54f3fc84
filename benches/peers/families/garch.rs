use lagwise::garch::{Distribution, Garch, GarchFit};

use crate::{Answer, Workload, time};

pub const WORKLOADS: &[Workload] = &[
    ("garch_fit", |inputs| {
        let y = inputs.series("returns");
        time(|| Garch::new(1, 1).fit(&y), answer)
    }),
    ("gjr_t_fit", |inputs| {
        let y = inputs.series("returns");
        time(|| Garch::gjr(1, 1, 1).distribution(Distribution::StudentT).fit(&y), answer)
    }),
];

fn answer(fit: &GarchFit) -> Answer {
    vec![
        ("backcast_log_likelihood", vec![fit.log_likelihood()]),
        ("robust_std_errors", fit.estimates().std_errors().unwrap_or_default()),
    ]
}
