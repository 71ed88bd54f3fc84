//! The states that the filter runs on: the current regime with the regimes of the last few periods.

use crate::Result;
use crate::numeric::check;

/// The most regimes of a switching model.
pub(super) const MAX_REGIMES: usize = 10;
/// The most lags of a switching model.
pub(super) const MAX_LAGS: usize = 50;
const MAX_HISTORIES: usize = 4096;

/// The tuples (sₜ, …, sₜ₋ₔ) of k regimes, where d is the depth.
///
/// A tuple's number has sₜ as its lowest digit in base k. At depth 0 a tuple is a regime.
#[derive(Debug, Clone)]
pub(super) struct Histories {
    pub(super) regimes: usize,
    pub(super) depth: usize,
    /// The digits of each tuple in turn.
    digits: Vec<usize>,
    /// The tuple that follows each if the next regime is 0. Regime j leads to that plus j.
    pub(super) successors: Vec<usize>,
}

impl Histories {
    /// Refuses more histories than the filter takes.
    pub(super) fn check(regimes: usize, depth: usize) -> Result<()> {
        let count = (0..=depth).fold(1usize, |count, _| count.saturating_mul(regimes));
        check::at_most("the number of regime histories, regimes^(lags + 1),", count, MAX_HISTORIES)
    }

    /// The sizes have passed [`check`](Self::check).
    pub(super) fn new(regimes: usize, depth: usize) -> Self {
        let count = regimes.pow(depth as u32 + 1);
        let digits = |tuple| (0..=depth).map(move |lag| tuple / regimes.pow(lag as u32) % regimes);
        let digits = (0..count).flat_map(digits).collect();
        let successors = (0..count).map(|tuple| tuple * regimes % count).collect();
        Self { regimes, depth, digits, successors }
    }

    pub(super) fn count(&self) -> usize {
        self.successors.len()
    }

    /// The regimes of `tuple`, newest first.
    #[inline(always)]
    pub(super) fn history(&self, tuple: usize) -> &[usize] {
        &self.digits[tuple * (self.depth + 1)..][..=self.depth]
    }

    /// The newest regime of `tuple`.
    #[inline(always)]
    pub(super) fn regime(&self, tuple: usize) -> usize {
        self.digits[tuple * (self.depth + 1)]
    }

    /// The tuple of each period of a path of regimes. Earlier periods share the first one's regime.
    pub(super) fn along(&self, path: &[usize]) -> impl Iterator<Item = usize> {
        let before = (0..self.depth).fold(0, |tuple, _| self.successors[tuple] + path[0]);
        path.iter().scan(before, |tuple, regime| {
            *tuple = self.successors[*tuple] + regime;
            Some(*tuple)
        })
    }

    /// The moves inside `tuple`, as positions in a transition matrix that is stored by rows.
    pub(super) fn moves(&self, tuple: usize) -> impl Iterator<Item = usize> {
        self.history(tuple).windows(2).map(|pair| pair[1] * self.regimes + pair[0])
    }

    /// The probability of `tuple` under a stationary chain.
    pub(super) fn probability(&self, tuple: usize, stationary: &[f64], transition: &[f64]) -> f64 {
        let moves = self.moves(tuple).map(|position| transition[position]);
        stationary[self.history(tuple)[self.depth]] * moves.product::<f64>()
    }
}
