//! The choice of how the likelihood deals with missing values.

use super::banded;
use super::gap_likelihood::GapPattern;
use super::order::ArimaOrder;
use crate::numeric::{polynomial, vector};

/// Up to this many gaps for each period that the model reaches, outliers beat the gap filter.
const GAPS_PER_STATE: usize = 12;

/// The longest run of gaps, beyond a period, for which the outliers' cross-products are well
/// conditioned.
const MAX_RUN: usize = 24;

/// The most numbers that a route may record for its pass backwards.
const MAX_RECORD: usize = 1 << 24;

/// The most that a run of gaps may multiply the variance by, for the banded route. Its rounding
/// errors grow by this factor, and those of the gap filter by the square root.
const MAX_GROWTH: f64 = 1e7;

/// All give the same, exact likelihood.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    /// For a few gaps; see [`outliers`](super::outliers).
    Outliers,
    /// For many; see [`banded`].
    Banded,
    /// Slower, but it needs little memory and takes any run of gaps; see [`gaps`](super::gaps).
    GapFilter,
}

impl Route {
    /// The quickest that is accurate and fits in memory.
    pub(super) fn choose(pattern: &GapPattern, order: &ArimaOrder) -> Self {
        let (run, reach) = (pattern.longest_run(), banded::reach(pattern, order));
        let record = order.ar_degree().pow(2) + order.ma_degree() * pattern.len;
        let allows_outliers = run <= MAX_RUN + order.period && record <= MAX_RECORD;
        let growth = vector::sum_squares(&polynomial::divide(&[1.0], &pattern.differencing, run));
        let allows_band = growth <= MAX_GROWTH && reach * pattern.len <= MAX_RECORD;
        let are_few = if allows_band {
            outliers_are_quicker(pattern, reach)
        } else {
            pattern.periods.len() <= GAPS_PER_STATE * reach
        };
        if allows_outliers && are_few {
            Self::Outliers
        } else if allows_band {
            Self::Banded
        } else {
            Self::GapFilter
        }
    }
}

/// Compares the costs of the outliers and of the band, with weights fitted to timings.
fn outliers_are_quicker(pattern: &GapPattern, reach: usize) -> bool {
    let (gaps, reach) = (pattern.periods.len() as f64, reach as f64);
    let per_period = 1.0 + reach / 3.0 + reach * reach / 200.0;
    gaps * gaps * (1.0 + gaps / 200.0) <= pattern.len as f64 * per_period
}
