use lagwise::threshold::{Hansen, Regime, Star, Tar, ThresholdProcess};

use super::{Workload, job};

fn series(n: usize) -> Vec<f64> {
    let regimes = [
        Regime::new(1.0, &[0.6, -0.2], 1.0),
        Regime::new(-1.0, &[-0.4], 1.0),
        Regime::new(0.0, &[0.5], 1.0),
    ];
    let process = ThresholdProcess::new(&regimes, &[-0.7, 0.7]);
    process.and_then(|process| process.simulate(n, 1)).expect("a stable process")
}

pub const WORKLOADS: &[Workload] = &[
    ("SETAR(2), two delays, n = 100,000", |scale| {
        let y = series(100_000 * scale);
        job(move || Tar::new(2).fit(&y))
    }),
    ("SETAR(2), three regimes, n = 10,000", |scale| {
        let y = series(10_000 * scale);
        job(move || Tar::new(2).regimes(3).delay(1).fit(&y))
    }),
    ("Hansen test, 999 replications, n = 300", |scale| {
        let y = series(300 * scale);
        job(move || Hansen::new(Tar::new(2)).test(&y))
    }),
    ("Logistic STAR(2), two delays, n = 1,000", |scale| {
        let y = series(1000 * scale);
        job(move || Star::new(2).fit(&y))
    }),
];
