use lagwise::markov::{MarkovSwitching, Switch};

use crate::{Workload, time};

pub const WORKLOADS: &[Workload] = &[("markov_fit", |inputs| {
    let y = inputs.series("regimes");
    time(
        || MarkovSwitching::new(2).switching([Switch::Level, Switch::Variance]).fit(&y),
        |fit| {
            let mut std_errors = fit.estimates().std_errors().expect("standard errors");
            std_errors.sort_by(f64::total_cmp);
            vec![("log_likelihood", vec![fit.log_likelihood()]), ("sorted_std_errors", std_errors)]
        },
    )
})];
