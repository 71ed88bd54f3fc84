//! The null distributions that are not among the standard ones.
//!
//! Three files find tails of weighted sums of χ² variables, each by the method that its weights
//! allow: finitely many positive ones in [`weighted_chi_squared`], those of both signs for the ratio
//! in [`bridge`], and infinitely many with a known determinant in [`integrated_square`].

pub(crate) mod bridge;
pub(crate) mod integrated_square;
pub(crate) mod quantile_table;
pub(crate) mod upper_quantiles;
pub(crate) mod weighted_chi_squared;
