//! The null distributions that are not among the standard ones.

pub(crate) mod bridge;
pub(crate) mod integrated_square;
pub(crate) mod quantile_table;
pub(crate) mod weighted_chi_squared;
