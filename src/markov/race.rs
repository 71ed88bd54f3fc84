//! From many starts to a few maxima of the likelihood.
//!
//! All starts run a few EM iterations. Those that have met another, or are too far behind to catch
//! up, drop out, and the rest run on. Newton's method finishes the leaders.

use super::candidate::{Candidate, Kind};
use super::coordinates::Coordinates;
use super::design::Design;
use super::expectation::Evaluator;
use super::layout::Parameters;
use super::maximization;
use crate::Result;
use crate::numeric::optimize::Multistart;
use crate::numeric::{lanes::LANES, parallel};

/// The EM iterations of each round.
const ROUNDS: [usize; 4] = [6, 10, 20, 40];
/// A start has settled when an iteration gains less than this.
const SETTLED: f64 = 1e-3;
/// Below this gain, a sound start is unlikely to turn into another kind.
const STEADY: f64 = 0.05;
/// A start is expected to gain at most this many times its last gain, and [`SLACK`] more.
const PATIENCE: f64 = 50.0;
const SLACK: f64 = 3.0;
/// The most starts that Newton's method finishes, among the sound and among the others.
const SOUND_FINALISTS: usize = 8;
const OTHER_FINALISTS: usize = 2;
/// A maximum has no rival if every other start ended this far below it.
const CLEAR_LEAD: f64 = 20.0;
/// Above this many filtered probabilities, threads would multiply a large need for memory.
const MOST_STORED_IN_PARALLEL: usize = 1 << 20;

pub(super) struct Race<'a> {
    design: &'a Design,
    min_variance_ratio: f64,
    pub(super) maxima: Multistart<Candidate>,
    /// The highest log-likelihood of a start that was given up.
    best_abandoned: f64,
}

impl<'a> Race<'a> {
    pub(super) fn new(design: &'a Design, min_variance_ratio: f64) -> Self {
        let (maxima, best_abandoned) = (Multistart::new(), f64::NEG_INFINITY);
        Self { design, min_variance_ratio, maxima, best_abandoned }
    }

    /// Adds the maxima that these starts lead to.
    pub(super) fn run(&mut self, starts: Vec<Parameters>) {
        let mut behind = self.heat(starts.into_iter().map(Candidate::new).collect(), true);
        // A start that set the pace may have collapsed since, and those behind it have a chance again.
        behind.retain(|candidate| prospect(candidate) >= self.leader());
        self.heat(behind, false);
    }

    /// Whether the best maximum is regular, and far above wherever else a start went.
    pub(super) fn is_decided(&self) -> bool {
        self.maxima.settled().is_some_and(|best| {
            let others = self.maxima.ranked().iter().filter(|end| !end.has_met(best, self.design));
            let rival = others.map(|end| end.log_likelihood).fold(self.best_abandoned, f64::max);
            best.kind == Kind::Regular && rival + CLEAR_LEAD < best.log_likelihood
        })
    }

    /// The highest log-likelihood of a sound maximum so far.
    fn leader(&self) -> f64 {
        let sound = self.maxima.ranked().iter().filter(|maximum| maximum.is_sound());
        sound.map(|maximum| maximum.log_likelihood).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Runs the rounds and finishes the leaders. Returns the starts that fell behind a maximum or,
    /// if the heat is `paced`, behind another start.
    fn heat(&mut self, mut field: Vec<Candidate>, paced: bool) -> Vec<Candidate> {
        let mut behind = Vec::new();
        for (round, iterations) in ROUNDS.into_iter().enumerate() {
            let advanced = self.advance(std::mem::take(&mut field), iterations);
            let steady =
                |start: &&Candidate| paced && start.is_sound() && start.gain.abs() < STEADY;
            let pace = advanced.iter().find(steady).map(|start| start.log_likelihood);
            let leader = pace.into_iter().fold(self.leader(), f64::max);
            // An early start may still be on a plateau, from which it will speed up again.
            let allowance = if round == 0 { 4.0 * SLACK } else { 0.0 };
            for candidate in advanced {
                let mut known = field.iter().chain(self.maxima.ranked());
                if prospect(&candidate) + allowance < leader {
                    self.best_abandoned = self.best_abandoned.max(candidate.log_likelihood);
                    behind.push(candidate);
                } else if !known.any(|other| other.has_met(&candidate, self.design)) {
                    field.push(candidate);
                }
            }
        }
        self.finish_leaders(field);
        behind
    }

    /// Runs the EM algorithm on the starts that still move, and sorts the field, best first.
    fn advance(&self, field: Vec<Candidate>, iterations: usize) -> Vec<Candidate> {
        let (moving, settled): (Vec<_>, Vec<_>) = field.into_iter().partition(is_moving);
        let groups: Vec<&[Candidate]> = moving.chunks(LANES).collect();
        let run = |group: usize| self.iterate(groups[group].to_vec(), iterations);
        let stored = self.design.nobs() * self.design.histories.count();
        let advanced = match stored <= MOST_STORED_IN_PARALLEL {
            true => parallel::map(groups.len(), run),
            false => (0..groups.len()).map(run).collect(),
        };
        let mut field: Vec<Candidate> = advanced.into_iter().flatten().chain(settled).collect();
        field.retain(|candidate| candidate.log_likelihood.is_finite());
        field.sort_by(|a, b| b.log_likelihood.total_cmp(&a.log_likelihood));
        field
    }

    /// Runs the EM algorithm on up to [`LANES`] candidates.
    fn iterate(&self, mut group: Vec<Candidate>, iterations: usize) -> Vec<Candidate> {
        let (design, mut evaluator) = (self.design, Evaluator::new(self.design));
        for _ in 0..iterations {
            let values = evaluator.smooth(group.iter().map(|candidate| &candidate.parameters));
            for (lane, candidate) in group.iter_mut().enumerate() {
                let (statistics, shares) = evaluator.read(lane);
                candidate.gain = values.0[lane] - candidate.log_likelihood;
                candidate.log_likelihood = values.0[lane];
                candidate.occupancy = statistics.occupancy(design);
                maximization::update(design, &mut candidate.parameters, statistics, shares);
            }
            if !group.iter().any(is_moving) {
                break;
            }
        }
        group.iter_mut().for_each(|candidate| candidate.classify(design, self.min_variance_ratio));
        group
    }

    fn finish_leaders(&mut self, field: Vec<Candidate>) {
        let (mut sound_places, mut other_places) = (SOUND_FINALISTS, OTHER_FINALISTS);
        for candidate in field {
            let (leader, was_sound) = (self.leader(), candidate.is_sound());
            let places = if was_sound { &mut sound_places } else { &mut other_places };
            let is_idle = candidate.kind == Kind::Spike && !self.maxima.ranked().is_empty();
            if *places == 0 || prospect(&candidate) < leader || is_idle {
                self.best_abandoned = self.best_abandoned.max(candidate.log_likelihood);
                continue;
            }
            let end = self.finish(candidate.parameters);
            // A sound start that ends as another kind leaves its place to the next.
            *places -= usize::from(end.as_ref().is_ok_and(|end| end.is_sound() || !was_sound));
            self.maxima.offer(end);
        }
    }

    /// Takes a point to a maximum of the exact likelihood, which is never below it.
    pub(super) fn finish(&self, start: Parameters) -> Result<Candidate> {
        const STAGES: usize = 4;
        const ITERATIONS_PER_STAGE: usize = 25;
        let (design, mut evaluator) = (self.design, Evaluator::new(self.design));
        let (mut candidate, mut iterations) = (Candidate::new(start), 0);
        // A search that has gone far continues in coordinates around its new position.
        for _ in 0..STAGES {
            let coordinates = Coordinates::around(design, &candidate.parameters);
            let found = coordinates.maximize(&mut evaluator, ITERATIONS_PER_STAGE)?;
            iterations += found.iterations;
            candidate.parameters = coordinates.parameters(&found.x);
            candidate.unfinished = (!found.converged).then_some(iterations);
            if found.converged {
                break;
            }
        }
        candidate.log_likelihood = evaluator.smooth([&candidate.parameters]).0[0];
        candidate.occupancy = evaluator.read(0).0.occupancy(design);
        candidate.classify(design, self.min_variance_ratio);
        Ok(candidate)
    }
}

fn is_moving(candidate: &Candidate) -> bool {
    candidate.gain.abs() >= SETTLED
}

/// The most that further iterations are likely to reach.
fn prospect(candidate: &Candidate) -> f64 {
    candidate.log_likelihood + PATIENCE * candidate.gain.abs() + SLACK
}
