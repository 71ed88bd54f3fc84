//! The options that every family takes and the results that every family returns.
//!
//! The crate's root re-exports the public ones.

mod bootstrap;
mod controls;
mod covariance;
mod criteria;
pub(crate) mod distribution;
mod estimate;
mod export;
mod forecast;
pub(crate) mod innovations;
mod lags;
pub(crate) mod null;
mod paths;
mod restriction;
pub(crate) mod summary;
mod test_result;
mod trend;
mod var_forecast;
mod variables;
mod warning;

pub use bootstrap::Bootstrap;
pub(crate) use bootstrap::{Progress, percentile_interval};
pub(crate) use controls::{Controls, Given, among_fixed, control_methods};
pub(crate) use covariance::InverseInformation;
pub use criteria::{Criteria, Criterion};
pub use estimate::{Estimate, Estimates, Interval};
pub use forecast::Forecast;
pub(crate) use forecast::MixtureComponent;
pub use lags::Lags;
pub use paths::{Paths, Shocks};
pub use restriction::Restriction;
pub(crate) use summary::Summary;
pub use test_result::{Choice, CriticalValues, NullDistribution, Tail, TestResult};
pub use trend::Trend;
pub use var_forecast::VarForecast;
pub(crate) use variables::check_names;
pub use variables::{Variable, Variables};
pub use warning::Warning;
