//! The values that the user fixed or gave as a start, checked and put in the order of a [`Layout`].

use std::collections::BTreeMap;

use super::chain::{ROW_TOLERANCE, stationary};
use super::layout::Layout;
use crate::inference::{Controls, Given};
use crate::numeric::check;
use crate::{Error, Result};

/// One entry for each slot, in the user's units, and then for the whole transition matrix. A
/// probability that follows from the fixed ones counts as fixed.
pub(super) fn resolve(controls: &Controls, layout: &Layout) -> Result<Given> {
    let (k, slots) = (layout.regimes, layout.slots());
    let mut names = layout.names();
    names.splice(slots.., (0..k * k).map(|at| layout.transition_name(at)));
    let (fixed, start) = (by_regime(&controls.fixed, layout), by_regime(&controls.start, layout));
    let mut given = Controls { fixed, start }.resolve(&names)?;
    for (role, values) in [("fixed", &given.fixed), ("starting", &given.start)] {
        for (at, value) in values.iter().enumerate().skip(layout.variance_slots().start) {
            let Some(value) = *value else { continue };
            let what = format!("the {role} value of {:?}", names[at]);
            if at < slots {
                check::positive(&what, value)?;
            } else if !(0.0..=1.0).contains(&value) {
                return Err(Error::invalid(&what, value, "from 0 to 1"));
            }
        }
        for (from, row) in values[slots..].chunks_exact(k).enumerate() {
            let rest = remainder(row);
            if rest < -ROW_TOLERANCE || (rest > ROW_TOLERANCE && !row.contains(&None)) {
                let what = format!("the sum of the {role} probabilities from regime {from}");
                return Err(Error::invalid(&what, 1.0 - rest, "at most 1, and 1 for a whole row"));
            }
        }
    }
    for row in given.fixed[slots..].chunks_exact_mut(k) {
        let rest = remainder(row).max(0.0);
        if rest < 4.0 * f64::EPSILON || row.iter().flatten().count() == k - 1 {
            row.iter_mut().for_each(|entry| *entry = entry.or(Some(rest)));
        }
    }
    let mut evenest = vec![1.0; k * k];
    fill_rows(&given.fixed[slots..], &mut evenest);
    if !stationary(&evenest, k).is_some_and(|shares| shares.iter().all(|share| *share > 0.0)) {
        return Err(Error::invalid(
            "the chain with the fixed probabilities",
            "one that leaves a regime for good",
            "able to reach every regime, since it starts from its stationary distribution",
        ));
    }
    Ok(given)
}

/// Lets the bare name of a switching term stand for its value in each regime that has none given.
fn by_regime(values: &BTreeMap<String, f64>, layout: &Layout) -> BTreeMap<String, f64> {
    let mut values = values.clone();
    for term in layout.terms().filter(|term| term.switches) {
        let Some(value) = values.remove(&term.name) else { continue };
        for regime in 0..layout.regimes {
            values.entry(format!("{}[{regime}]", term.name)).or_insert(value);
        }
    }
    values
}

/// What the given entries of a row leave for the others.
pub(super) fn remainder(row: &[Option<f64>]) -> f64 {
    1.0 - row.iter().flatten().sum::<f64>()
}

/// Writes the `given` entries into a square matrix of weights, and scales the others so that each
/// row adds up to one.
pub(super) fn fill_rows(given: &[Option<f64>], transition: &mut [f64]) {
    let k = given.len().isqrt();
    for (given, row) in given.chunks_exact(k).zip(transition.chunks_exact_mut(k)) {
        let open = given.iter().zip(&*row).filter(|(given, _)| given.is_none());
        let total: f64 = open.map(|(_, weight)| weight).sum();
        let rest = remainder(given).max(0.0);
        for (weight, given) in row.iter_mut().zip(given) {
            *weight = given.unwrap_or(*weight / total * rest);
        }
    }
}
