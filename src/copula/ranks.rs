//! Ranks, and the dependence that they show.

use crate::numeric::check;
use crate::{Error, Result};

/// Values in rising order: an empirical distribution.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Sorted(Vec<f64>);

impl Sorted {
    pub(super) fn new(values: &[f64]) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        Self(sorted)
    }

    pub(super) fn values(&self) -> &[f64] {
        &self.0
    }

    fn below(&self, value: f64) -> usize {
        self.0.partition_point(|&x| x < value)
    }

    /// The rank of `value` over n + 1. Ties share their mean rank, and a new value falls halfway
    /// between its neighbours.
    pub(super) fn probability(&self, value: f64) -> f64 {
        let through = self.0.partition_point(|&x| x <= value);
        0.5 * (self.below(value) + through + 1) as f64 / (self.0.len() + 1) as f64
    }

    /// The sizes of the groups of equal values.
    pub(super) fn groups(&self) -> impl Iterator<Item = usize> {
        self.0.chunk_by(|a, b| a == b).map(<[f64]>::len)
    }

    fn untied_pairs(&self) -> f64 {
        let pairs = |count: usize| 0.5 * count as f64 * (count as f64 - 1.0);
        pairs(self.0.len()) - self.groups().map(pairs).sum::<f64>()
    }
}

/// Kendall's rank correlation of two series, in the form τ-b that allows for ties (Kendall 1945).
///
/// It is the concordant pairs of observations less the discordant ones, over the geometric mean of
/// the numbers of pairs not tied in `x` and not tied in `y`. It takes O(n log n) time.
///
/// ```
/// // Five of the six pairs are in the same order.
/// let tau = lagwise::copula::kendall_tau(&[1.0, 2.0, 3.0, 4.0], &[1.0, 3.0, 2.0, 9.0])?;
/// assert!((tau - 4.0 / 6.0).abs() < 1e-15);
/// # Ok::<(), lagwise::Error>(())
/// ```
///
/// # Errors
/// If the series differ in length or have fewer than 2 values, or either is constant or not finite.
pub fn kendall_tau(x: &[f64], y: &[f64]) -> Result<f64> {
    check::same_len("the length of y", x.len(), y.len())?;
    check::min_len("x", x.len(), 2)?;
    check::finite("x", x)?;
    check::finite("y", y)?;
    let (first, second) = (Sorted::new(x), Sorted::new(y));
    let comparable = first.untied_pairs() * second.untied_pairs();
    if comparable == 0.0 {
        return Err(Error::degenerate("a series is constant"));
    }
    let mut ranks: Vec<(usize, usize)> =
        x.iter().zip(y).map(|(&x, &y)| (first.below(x), second.below(y))).collect();
    ranks.sort_unstable();
    // Going up in x, each observation is compared with all those that have a lower x.
    let (mut seen, mut balance) = (Counts(vec![0; x.len() + 1]), 0);
    for group in ranks.chunk_by(|a, b| a.0 == b.0) {
        for &(earlier, rank) in group {
            balance += seen.below(rank) - (earlier as i64 - seen.below(rank + 1));
        }
        group.iter().for_each(|&(_, rank)| seen.add(rank));
    }
    Ok((balance as f64 / comparable.sqrt()).clamp(-1.0, 1.0))
}

/// A count for each rank, in a Fenwick tree.
struct Counts(Vec<i64>);

impl Counts {
    fn add(&mut self, rank: usize) {
        let mut i = rank + 1;
        while i < self.0.len() {
            self.0[i] += 1;
            i += i & i.wrapping_neg();
        }
    }

    fn below(&self, mut rank: usize) -> i64 {
        let mut sum = 0;
        while rank > 0 {
            sum += self.0[rank];
            rank &= rank - 1;
        }
        sum
    }
}
