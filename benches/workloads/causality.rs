use std::f64::consts::PI;

use lagwise::Variables;
use lagwise::causality::{Hosoya, ThirdSeries};
use lagwise::nalgebra::{DMatrix, dmatrix};
use lagwise::var::Var;
use lagwise::varma::{Varma, VarmaProcess};

use super::{Job, Workload, job};

pub const WORKLOADS: &[Workload] = &[
    ("Hosoya, 3-variable VAR(4), 512 frequencies", |scale| {
        curves(Hosoya::new().std_errors(false), scale)
    }),
    ("Hosoya with standard errors, 512 frequencies", |scale| curves(Hosoya::new(), scale)),
    ("Hosoya, simple, with standard errors, 512 frequencies", |scale| {
        curves(Hosoya::new().third_series(ThirdSeries::Ignored), scale)
    }),
    ("VARMA(1, 1), 3 variables, n = 2,000", |scale| {
        let data = sample(2_000 * scale);
        job(move || Varma::new(1, 1).fit(&data))
    }),
];

fn sample(n: usize) -> Variables {
    let (ar, identity) =
        (dmatrix![0.4, 0.3, 0.2; 0.2, 0.5, 0.1; 0.1, 0.3, 0.4], DMatrix::identity(3, 3));
    let process = VarmaProcess::new(vec![ar], vec![&identity * 0.4], identity);
    process.and_then(|process| process.simulate(n, 1)).expect("a valid process")
}

/// All four measures, overall and by frequency, of a VAR that is already fitted.
fn curves(hosoya: Hosoya, scale: usize) -> Job {
    let var = Var::new().lags(4).fit(sample(200)).expect("a fit");
    let (hosoya, count) = (hosoya.cause(1).effect(0), 512 * scale);
    let frequencies: Vec<f64> = (0..count).map(|j| PI * (j as f64 + 0.5) / count as f64).collect();
    job(move || hosoya.measure(&var)?.by_frequency(&frequencies))
}
