//! Each family's workloads. The Python file of the same name has its peers and its checks.

mod arima;
mod calendar;
mod causality;
mod cointegration;
mod garch;
mod long_memory;
mod markov;
mod multivariate_garch;
mod unit_root;
mod var;
mod wavelet;

pub fn all() -> Vec<crate::Workload> {
    [
        arima::WORKLOADS,
        calendar::WORKLOADS,
        causality::WORKLOADS,
        cointegration::WORKLOADS,
        garch::WORKLOADS,
        long_memory::WORKLOADS,
        markov::WORKLOADS,
        multivariate_garch::WORKLOADS,
        unit_root::WORKLOADS,
        var::WORKLOADS,
        wavelet::WORKLOADS,
    ]
    .concat()
}
