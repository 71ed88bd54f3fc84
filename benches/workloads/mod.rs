//! The workloads of the criterion benchmark and of the growth table.

mod arima;
mod calendar;
mod causality;
mod cointegration;
mod copula;
mod factorization;
mod garch;
mod long_memory;
mod markov;
mod multivariate_garch;
mod threshold;
mod unit_root;
mod var;
mod wavelet;
mod wavelet_memory;

use std::hint::black_box;

/// Work on inputs that are already prepared.
pub type Job = Box<dyn FnMut()>;

/// A name, and the job for a multiple of the usual size.
pub type Workload = (&'static str, fn(usize) -> Job);

pub fn all() -> Vec<Workload> {
    [
        arima::WORKLOADS,
        calendar::WORKLOADS,
        causality::WORKLOADS,
        cointegration::WORKLOADS,
        copula::WORKLOADS,
        factorization::WORKLOADS,
        garch::WORKLOADS,
        long_memory::WORKLOADS,
        markov::WORKLOADS,
        multivariate_garch::WORKLOADS,
        threshold::WORKLOADS,
        unit_root::WORKLOADS,
        var::WORKLOADS,
        wavelet::WORKLOADS,
        wavelet_memory::WORKLOADS,
    ]
    .concat()
}

/// A job that must succeed, and whose result is not optimised away.
fn job<T>(mut work: impl FnMut() -> lagwise::Result<T> + 'static) -> Job {
    Box::new(move || drop(black_box(work().expect("the workload runs"))))
}
