use lagwise::arima::{Ar, ArEstimator, Arima, ArimaProcess, ArmaProcess, AutoArima, Search};
use rayon::prelude::*;

use super::{Workload, job};

fn mixed(n: usize, seed: u64) -> Vec<f64> {
    let process = ArmaProcess::new(&[0.6, -0.2], &[0.4]);
    process.and_then(|process| process.simulate(n, seed)).expect("a stationary process")
}

fn monthly(n: usize) -> Vec<f64> {
    let simulate =
        || ArimaProcess::new(&[], 1, &[-0.4])?.with_seasonal(&[], 1, &[-0.6], 12)?.simulate(n, 1);
    simulate().expect("a valid process")
}

fn airline() -> Arima {
    Arima::new(0, 1, 1).seasonal(0, 1, 1, 12)
}

pub const WORKLOADS: &[Workload] = &[
    ("ARMA(2,1), n = 10,000", |scale| {
        let y = mixed(10_000 * scale, 1);
        job(move || Arima::new(2, 0, 1).fit(&y))
    }),
    ("airline model, n = 240", |scale| {
        let y = monthly(240 * scale);
        job(move || airline().fit(&y))
    }),
    ("airline model with gaps, n = 240", |scale| {
        let mut y = monthly(240 * scale);
        y.iter_mut().skip(30).step_by(25).for_each(|y| *y = f64::NAN);
        job(move || airline().fit(&y))
    }),
    ("ARIMA(1,1,1)(0,1,0) with period 365, n = 800", |scale| {
        let truth =
            ArimaProcess::new(&[0.6], 1, &[0.3]).and_then(|p| p.with_seasonal(&[], 1, &[], 365));
        let y = truth.and_then(|truth| truth.simulate(800 * scale, 1)).expect("a valid process");
        job(move || Arima::new(1, 1, 1).seasonal(0, 1, 0, 365).fit(&y))
    }),
    ("automatic ARIMA, stepwise, period 12, n = 240", |scale| {
        let y = monthly(240 * scale);
        job(move || AutoArima::new().period(12).fit(&y))
    }),
    ("automatic ARIMA, all 72 models, n = 200", |scale| {
        let y = mixed(200 * scale, 1);
        job(move || AutoArima::new().search(Search::Full).fit(&y))
    }),
    ("AR by Burg, AIC over 50 lags, n = 100,000", |scale| {
        let y = mixed(100_000 * scale, 1);
        job(move || Ar::new().estimator(ArEstimator::Burg).fit(&y))
    }),
    ("ARMA(1,1) in parallel, 10,000 series of 200", |scale| {
        let batch: Vec<Vec<f64>> =
            (0..10_000 * scale as u64).map(|seed| mixed(200, seed)).collect();
        let model = Arima::new(1, 0, 1);
        job(move || {
            batch
                .par_iter()
                .map(|y| Ok(model.fit(y)?.variance()))
                .collect::<lagwise::Result<Vec<f64>>>()
        })
    }),
];
