//! The search for the maximum of the likelihood that serves as the estimate.
//!
//! The usual starts come first. Unless they agree on one clear maximum, the nested models are fitted
//! in the same way, and the search goes on from their maxima and from regimes made of outliers.

use super::MarkovSwitching;
use super::candidate::{Candidate, Kind};
use super::design::Design;
use super::expectation::Evaluator;
use super::nested::{Known, neighbours};
use super::race::Race;
use super::starts::Starts;
use crate::numeric::optimize::{Multistart, SearchEnd};
use crate::{Error, Result};

/// A smaller difference of log-likelihoods may come from where two searches stopped.
const NOTICEABLE: f64 = 1e-5;

/// The chosen maximum, and a higher but unsound one that the user should hear of.
#[derive(Debug)]
pub(super) struct Outcome {
    pub(super) best: Candidate,
    pub(super) passed_over: Option<Candidate>,
    pub(super) starts: usize,
}

pub(super) fn search(model: &MarkovSwitching, y: &[f64], design: &Design) -> Result<Outcome> {
    Family { y, lags: model.lags, fitted: Vec::new() }.search(model, design)
}

/// A model's data, and the fits so far of the models that it nests.
struct Family<'a> {
    y: &'a [f64],
    lags: usize,
    fitted: Vec<(MarkovSwitching, Option<Known>)>,
}

impl Family<'_> {
    fn search(&mut self, model: &MarkovSwitching, design: &Design) -> Result<Outcome> {
        let (count, starts) = (model.start_count(design)?, Starts::new(design));
        let mut race = Race::new(design, model.min_variance_ratio);
        if design.given.has_start() {
            race.run(vec![starts.given()]);
            return choose(design, race.maxima, f64::NEG_INFINITY, 1);
        }
        race.run(starts.usual(count));
        let is_free = design.given.fixed_count() == 0;
        if is_free && race.is_decided() {
            return choose(design, race.maxima, f64::NEG_INFINITY, count);
        }

        let nested: Vec<Known> = neighbours(model).iter().filter_map(|m| self.fit(m)).collect();
        let points: Vec<_> = nested.iter().flat_map(|known| known.embed(design)).collect();
        let mut further = points.clone();
        match nested.iter().find(|known| known.regimes() < model.regimes) {
            Some(fewer) => further.extend(starts.with_new_regime(&fewer.path)),
            None => further.extend(starts.with_new_regime(&vec![0; design.nobs()])),
        }
        race.run(further);

        let (mut evaluator, mut highest_nested) = (Evaluator::new(design), f64::NEG_INFINITY);
        for point in points {
            let log_likelihood = evaluator.filter([&point]).0[0];
            highest_nested = highest_nested.max(log_likelihood);
            // The race may have dropped this start, or taken it past a maximum to a collapse.
            if race.maxima.settled().is_none_or(|best| -best.value() < log_likelihood) {
                let end = race.finish(point);
                race.maxima.offer(end);
            }
        }
        choose(design, race.maxima, highest_nested, count)
    }

    /// The estimate of a nested model on the same rows, if it has a usable one.
    fn fit(&mut self, model: &MarkovSwitching) -> Option<Known> {
        if let Some((_, known)) = self.fitted.iter().find(|(other, _)| other == model) {
            return known.clone();
        }
        let known = Design::after(model, self.y, self.lags - model.lags).ok().and_then(|design| {
            let best = self.search(model, &design).ok()?.best;
            best.is_usable().then(|| Known::new(&design, &best.parameters))
        });
        self.fitted.push((model.clone(), known.clone()));
        known
    }
}

fn choose(
    design: &Design,
    maxima: Multistart<Candidate>,
    highest_nested: f64,
    starts: usize,
) -> Result<Outcome> {
    let ends = maxima.ranked();
    let is_exact =
        |end: &Candidate| (0..design.layout.regimes).all(|j| end.has_collapsed(design, j));
    if ends.iter().any(is_exact) {
        return Err(Error::degenerate("the regimes fit the data exactly"));
    }
    // Equal regimes are a stationary point for any data, and no answer while there is a higher one.
    // Nor is a spike.
    let single = design.pooled_log_likelihood() + NOTICEABLE;
    let is_answer = |end: &&Candidate| end.kind != Kind::Spike && !end.regimes_coincide(design);
    let best = match ends.iter().find(is_answer).filter(|end| end.log_likelihood > single) {
        Some(answer) => answer.clone(),
        None => maxima.clone().into_best()?,
    };
    // There is always a spike, so one is news only if it keeps the fit below a nested model.
    let is_below_nested = best.log_likelihood + NOTICEABLE < highest_nested;
    let higher = ends.iter().filter(|end| {
        end.log_likelihood > best.log_likelihood + NOTICEABLE
            && !end.is_sound()
            && (end.kind != Kind::Spike || is_below_nested)
    });
    let passed_over = higher.max_by(|a, b| a.log_likelihood.total_cmp(&b.log_likelihood)).cloned();
    Ok(Outcome { best, passed_over, starts })
}
