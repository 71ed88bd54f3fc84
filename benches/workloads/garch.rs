use lagwise::Paths;
use lagwise::garch::{Distribution, Garch, GarchProcess, Innovations};

use super::{Job, Workload, job};

pub const WORKLOADS: &[Workload] = &[
    ("GARCH(1,1), n = 5,000", |scale| fit(Garch::new(1, 1), scale)),
    ("GJR with t errors, n = 5,000", |scale| {
        fit(Garch::gjr(1, 1, 1).distribution(Distribution::StudentT), scale)
    }),
    ("AR(1)-EGARCH with skewed t errors, n = 5,000", |scale| {
        fit(Garch::egarch(1, 1, 1).arma(1, 0).distribution(Distribution::SkewedT), scale)
    }),
    ("FIGARCH(1,d,1), n = 5,000", |scale| fit(Garch::figarch(1, 1), scale)),
    ("GARCH forecast, 10,000 paths of 250 steps", |scale| {
        let filter = process().filter(&[1.0]).expect("a finite series");
        job(move || filter.simulate_forecast(250, &Paths::new(10_000 * scale, 1)))
    }),
];

fn process() -> GarchProcess {
    let errors = Innovations::student_t(8.0).expect("a valid distribution");
    GarchProcess::gjr(0.02, &[0.05], &[0.06], &[0.9])
        .expect("a valid process")
        .with_innovations(errors)
}

fn fit(model: Garch, scale: usize) -> Job {
    let y = process().simulate(5000 * scale, 1).expect("a stationary process");
    job(move || model.fit(&y))
}
