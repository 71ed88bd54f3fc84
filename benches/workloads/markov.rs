use lagwise::markov::{Form, Gibbs, MarkovChain, MarkovProcess, MarkovSwitching, Switch};

use super::{Workload, job};

fn process() -> MarkovProcess {
    MarkovChain::new(&[[0.95, 0.05], [0.1, 0.9]])
        .and_then(|chain| MarkovProcess::new(chain, &[0.0, 2.0])?.with_variances(&[1.0, 2.0]))
        .expect("a valid process")
}

fn series(n: usize) -> Vec<f64> {
    process().simulate(n, 1).expect("a stable process")
}

fn mean_and_variance() -> MarkovSwitching {
    MarkovSwitching::new(2).switching([Switch::Level, Switch::Variance])
}

pub const WORKLOADS: &[Workload] = &[
    ("Markov switching mean and variance, n = 5,000", |scale| {
        let y = series(5000 * scale);
        job(move || mean_and_variance().fit(&y))
    }),
    ("Markov switching mean-adjusted AR(4), n = 200", |scale| {
        let y = series(200 * scale);
        job(move || MarkovSwitching::new(2).lags(4).form(Form::MeanAdjusted).fit(&y))
    }),
    ("Markov filter, smoother and path, n = 100,000", |scale| {
        let (process, y) = (process(), series(100_000 * scale));
        job(move || process.filter(&y))
    }),
    ("Gibbs sampler, 4 chains of 2,000, n = 300", |scale| {
        let y = series(300 * scale);
        job(move || Gibbs::new(mean_and_variance()).fit(&y, 1))
    }),
];
