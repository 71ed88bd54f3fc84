use lagwise::long_memory::{
    Arfima, ArfimaEstimator, ArfimaProcess, ExactLocalWhittle, LocalWhittle, MemoryChange,
    ShortMemoryTests,
};

use super::{Workload, job};

fn process() -> ArfimaProcess {
    let process = ArfimaProcess::new(0.3).and_then(|process| process.with_ar(&[0.3]));
    process.and_then(|process| process.with_ma(&[0.4])).expect("valid parameters")
}

fn series(n: usize) -> Vec<f64> {
    process().simulate(n, 1).expect("a length within the limit")
}

pub const WORKLOADS: &[Workload] = &[
    ("Local Whittle, n = 100,000", |scale| {
        let y = series(100_000 * scale);
        job(move || LocalWhittle::new().fit(&y))
    }),
    ("Exact local Whittle, n = 10,000", |scale| {
        let y = series(10_000 * scale);
        job(move || ExactLocalWhittle::new().fit(&y))
    }),
    ("ARFIMA(1,d,1), Whittle, n = 5,000", |scale| {
        let y = series(5000 * scale);
        job(move || Arfima::new(1, 1).estimator(ArfimaEstimator::Whittle).fit(&y))
    }),
    ("ARFIMA(1,d,1), exact, n = 5,000", |scale| {
        let y = series(5000 * scale);
        job(move || Arfima::new(1, 1).fit(&y))
    }),
    ("ARFIMA(1,d,1), simulation, n = 10,000", |scale| {
        job(move || process().simulate(10_000 * scale, 1))
    }),
    ("Ten tests of short memory, n = 10,000", |scale| {
        let y = series(10_000 * scale);
        job(move || ShortMemoryTests::new().test(&y))
    }),
    ("Change in memory at an unknown date, n = 2,000", |scale| {
        let y = series(2000 * scale);
        job(move || MemoryChange::new().test(&y))
    }),
];
