//! Every public entry point on hard inputs: no panic, no hang, no NaN inside `Ok`, and no dependence
//! on units or threads.

#[path = "../support/mod.rs"]
mod support;

mod harness;

mod arima;
mod calendar;
mod causality;
mod cointegration;
mod copula;
mod describe;
mod factorization;
mod garch;
mod long_memory;
mod markov;
mod multivariate_garch;
mod threshold;
mod unit_root;
mod var;
mod varma;
mod wavelet;
mod wavelet_memory;
