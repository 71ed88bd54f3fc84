//! The limits on missing values.
//!
//! Over a gap the trend's variance grows as a power of the time, and then cancels in the smoother,
//! the more so while the start is diffuse. At these limits the standard errors keep two digits.

use super::system::Orders;
use crate::numeric::check;
use crate::{Error, Result};

/// Checks the number of observed values, and the gaps between them.
pub(super) fn check_observed(y: &[f64], orders: Orders, needed: usize) -> Result<()> {
    let observed: Vec<usize> = (0..y.len()).filter(|&t| !y[t].is_nan()).collect();
    let what = if observed.len() == y.len() { "the series" } else { "the series without its gaps" };
    check::min_len(what, observed.len(), needed)?;
    observed.windows(2).enumerate().try_for_each(|(seen, pair)| {
        check_gap(pair[0], pair[1] - pair[0] - 1, orders, seen < orders.diffuse())
    })
}

/// Checks the gaps that end in `new`, which starts at period `first` after `gap` missing values, and
/// returns the gap at its end.
pub(super) fn check_appended(
    new: &[f64],
    orders: Orders,
    first: usize,
    gap: usize,
) -> Result<usize> {
    (first..).zip(new).try_fold(gap, |gap, (period, y)| match y.is_nan() {
        true => Ok(gap + 1),
        false => check_gap(period.saturating_sub(gap + 1), gap, orders, false).map(|()| 0),
    })
}

fn check_gap(after: usize, gap: usize, orders: Orders, in_start: bool) -> Result<()> {
    let limit = match (orders.trend, in_start) {
        (2, true) => 60,
        (2, false) => 500,
        (3, true) => 12,
        (3, false) => 24,
        _ => usize::MAX,
    };
    if gap <= limit {
        return Ok(());
    }
    let name = format!("the gap after index {after}");
    let expected = format!("at most {limit}; start after it, or lower the trend's order");
    Err(Error::invalid(&name, format!("{gap} periods long"), expected))
}
