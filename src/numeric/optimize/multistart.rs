//! The best of several searches. Every family ranks its local optima here, and brings its own starts.
//!
//! A family begins with the fits of the models that it nests. No search ends above its start, so the
//! result is then never worse than they are.

use super::problem::Minimum;
use crate::{Error, Result};

/// Values closer than this count as equal, so that rounding cannot reorder them.
const TIE: f64 = 1e-6;
/// A search that did not converge must lead one that did by more than this.
const UNCONVERGED_LEAD: f64 = 1e-5;

/// Where one search ended.
pub(crate) trait SearchEnd {
    /// The objective, in units of minus a log-likelihood.
    fn value(&self) -> f64;

    fn converged(&self) -> bool;

    /// Whether the point can serve as an estimate. One that cannot, such as a filter that explodes
    /// or a variance that has collapsed, loses to any that can, whatever its value.
    fn is_usable(&self) -> bool {
        true
    }
}

impl SearchEnd for Minimum {
    fn value(&self) -> f64 {
        self.value
    }

    fn converged(&self) -> bool {
        self.converged
    }
}

/// The ends of the searches so far, the best first.
#[derive(Debug, Clone)]
pub(crate) struct Multistart<T = Minimum> {
    ranked: Vec<T>,
    first_failure: Option<Error>,
}

impl<T: SearchEnd> Multistart<T> {
    pub(crate) fn new() -> Self {
        Self { ranked: Vec::new(), first_failure: None }
    }

    /// Searches from each start in turn. `search` sees the ranking so far, and returns `None` for a
    /// start that it skips or gives up because it can add nothing to that.
    pub(crate) fn run<S>(
        &mut self,
        starts: impl IntoIterator<Item = S>,
        mut search: impl FnMut(S, &Self) -> Result<Option<T>>,
    ) {
        for start in starts {
            if let Some(outcome) = search(start, self).transpose() {
                self.offer(outcome);
            }
        }
    }

    /// Ranks the end of one search. Among equals the earlier stays ahead.
    pub(crate) fn offer(&mut self, outcome: Result<T>) {
        match outcome {
            Ok(found) if found.value().is_nan() || found.value() == f64::INFINITY => {}
            Ok(found) => {
                let place = self.ranked.iter().position(|known| beats(&found, known));
                self.ranked.insert(place.unwrap_or(self.ranked.len()), found);
            }
            Err(error) => {
                self.first_failure.get_or_insert(error);
            }
        }
    }

    pub(crate) fn ranked(&self) -> &[T] {
        &self.ranked
    }

    /// The best so far, if it converged and is usable: a search that is bound for it can stop.
    pub(crate) fn settled(&self) -> Option<&T> {
        self.ranked.first().filter(|best| best.converged() && best.is_usable())
    }

    /// The lowest unusable point, if it lies below the best. The user should hear of it.
    pub(crate) fn passed_over(&self) -> Option<&T> {
        let best = self.ranked.first()?;
        let unusable = self.ranked.iter().find(|found| !found.is_usable())?;
        (unusable.value() < best.value() - UNCONVERGED_LEAD).then_some(unusable)
    }

    /// The best end.
    ///
    /// # Errors
    /// That of the first search, if all of them failed.
    pub(crate) fn into_best(self) -> Result<T> {
        let no_start = || Error::numerical("no starting value has a finite likelihood");
        self.ranked.into_iter().next().ok_or_else(|| self.first_failure.unwrap_or_else(no_start))
    }
}

/// For searches that ran apart, as on several threads.
impl<T: SearchEnd> FromIterator<Result<T>> for Multistart<T> {
    fn from_iter<I: IntoIterator<Item = Result<T>>>(outcomes: I) -> Self {
        let mut ranking = Self::new();
        outcomes.into_iter().for_each(|outcome| ranking.offer(outcome));
        ranking
    }
}

fn beats<T: SearchEnd>(found: &T, known: &T) -> bool {
    if found.is_usable() != known.is_usable() {
        return found.is_usable();
    }
    let lead = match (found.converged(), known.converged()) {
        (true, false) => -UNCONVERGED_LEAD,
        (false, true) => UNCONVERGED_LEAD,
        _ => TIE,
    };
    known.value() - found.value() > lead
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Clone, Copy, PartialEq)]
    enum End {
        Converged(f64),
        Stalled(f64),
        Unusable(f64),
    }
    use End::*;

    impl SearchEnd for End {
        fn value(&self) -> f64 {
            let (Converged(value) | Stalled(value) | Unusable(value)) = *self;
            value
        }

        fn converged(&self) -> bool {
            !matches!(self, Stalled(_))
        }

        fn is_usable(&self) -> bool {
            !matches!(self, Unusable(_))
        }
    }

    fn rank(ends: &[End]) -> Multistart<End> {
        ends.iter().copied().map(Ok).collect()
    }

    #[test]
    fn usable_comes_before_low_and_converged_before_a_tie() {
        let ranking = rank(&[Unusable(-9.0), Stalled(1.0), Converged(1.000_001), Converged(3.0)]);
        assert_eq!(ranking.settled(), Some(&Converged(1.000_001)));
        assert_eq!(ranking.passed_over(), Some(&Unusable(-9.0)));
        assert_eq!(rank(&[Converged(1.0), Stalled(0.5)]).into_best(), Ok(Stalled(0.5)));
        assert_eq!(rank(&[Converged(1e-7), Converged(0.0)]).into_best(), Ok(Converged(1e-7)));
        assert_eq!(rank(&[Converged(1.0), Unusable(2.0)]).passed_over(), None);
    }

    #[test]
    fn a_failure_counts_only_if_every_search_fails() {
        let failure = Error::numerical("first");
        let mut ranking: Multistart<End> =
            [Err(failure.clone()), Ok(Stalled(f64::NAN))].into_iter().collect();
        assert_eq!(ranking.clone().into_best(), Err(failure));
        ranking.run([2.0, 1.0], |value, so_far| {
            Ok(so_far.settled().is_none().then_some(Converged(value)))
        });
        assert_eq!(ranking.into_best(), Ok(Converged(2.0)));
    }
}
