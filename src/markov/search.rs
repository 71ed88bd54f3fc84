//! The search for the best regular maximum of the likelihood.
//!
//! All starts run a few EM iterations. Those that have met another, or are too far behind to catch
//! up, drop out, and the rest run on. Newton's method finishes the leaders.

use super::coordinates::Coordinates;
use super::design::Design;
use super::expectation::Evaluator;
use super::layout::Parameters;
use super::maximization::{self, LOG_VARIANCE_FLOOR};
use super::starts::starts;
use crate::numeric::{lanes::LANES, parallel};
use crate::{Error, Result};

/// The EM iterations of each round.
const ROUNDS: [usize; 4] = [6, 10, 20, 40];
/// A start has settled when an iteration gains less than this.
const SETTLED: f64 = 1e-3;
/// A start is expected to gain at most this many times its last gain, and [`SLACK`] more.
const PATIENCE: f64 = 50.0;
const SLACK: f64 = 3.0;
/// The most starts that Newton's method finishes, among the regular and among the others.
const FINALISTS: [usize; 2] = [8, 2];
/// A regular regime holds more observations than this.
pub(super) const FEWEST_OBSERVATIONS: f64 = 5.0;
/// The lead in log-likelihood that an irregular maximum needs over a regular one.
const OVERWHELMING: f64 = 20.0;
/// Above this many filtered probabilities, threads would multiply a large need for memory.
const MOST_STORED_IN_PARALLEL: usize = 1 << 20;

#[derive(Debug, Clone, Copy)]
pub(super) struct Rules {
    pub(super) starts: usize,
    pub(super) min_variance_ratio: f64,
}

/// What kind of maximum a point is heading for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Regular,
    /// A regime holds few observations, or has a very small variance.
    Irregular,
    /// A variance is at its floor, and the likelihood has no maximum there.
    Collapsed,
}

#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub(super) parameters: Parameters,
    /// In standard units and without 2π.
    pub(super) log_likelihood: f64,
    /// The expected number of observations in each regime.
    pub(super) occupancy: Vec<f64>,
    pub(super) kind: Kind,
    /// The gain of the last EM iteration.
    gain: f64,
    /// The iterations of Newton's method, if it did not converge.
    pub(super) unfinished: Option<usize>,
}

/// The chosen maximum, and a higher but irregular one that the user should hear of.
#[derive(Debug)]
pub(super) struct Outcome {
    pub(super) best: Candidate,
    pub(super) passed_over: Option<Candidate>,
}

impl Candidate {
    fn new(parameters: Parameters) -> Self {
        let (log_likelihood, gain) = (f64::NEG_INFINITY, f64::INFINITY);
        Self {
            parameters,
            log_likelihood,
            occupancy: Vec::new(),
            kind: Kind::Regular,
            gain,
            unfinished: None,
        }
    }

    fn is_moving(&self) -> bool {
        self.gain.abs() >= SETTLED
    }

    /// The most that further iterations are likely to reach.
    fn prospect(&self) -> f64 {
        self.log_likelihood + PATIENCE * self.gain.abs() + SLACK
    }

    pub(super) fn log_variance(&self, design: &Design, regime: usize) -> f64 {
        self.parameters.values[design.layout.variance.slot(regime)]
    }

    pub(super) fn narrowest_regime(&self, design: &Design) -> usize {
        let log_variances =
            (0..design.layout.regimes).map(|regime| self.log_variance(design, regime));
        crate::numeric::vector::argmin(log_variances).unwrap_or(0)
    }

    /// The smallest variance over the largest.
    pub(super) fn variance_ratio(&self, design: &Design) -> f64 {
        let smallest = self.log_variance(design, self.narrowest_regime(design));
        (0..design.layout.regimes)
            .map(|regime| (smallest - self.log_variance(design, regime)).exp())
            .fold(1.0, f64::min)
    }

    /// Whether it is no better than the model with one regime.
    pub(super) fn regimes_coincide(&self, design: &Design) -> bool {
        let single = -0.5 * design.nobs() as f64 * (design.pooled_variance().ln() + 1.0);
        (self.log_likelihood - single).abs() < 1e-5
    }

    fn classify(&mut self, design: &Design, rules: Rules) {
        let is_thin = self.occupancy.iter().any(|&count| !(count > FEWEST_OBSERVATIONS));
        self.kind = if self.log_variance(design, self.narrowest_regime(design))
            < LOG_VARIANCE_FLOOR + 1.0
        {
            Kind::Collapsed
        } else if is_thin || self.variance_ratio(design) <= rules.min_variance_ratio {
            Kind::Irregular
        } else {
            Kind::Regular
        };
    }

    /// Whether the narrowest regime merely threads a handful of points, as one always can.
    fn is_spike(&self, design: &Design, rules: Rules) -> bool {
        let coefficients = design.layout.terms().filter(|term| term.switches).count() as f64;
        self.variance_ratio(design) <= rules.min_variance_ratio
            && self.occupancy[self.narrowest_regime(design)]
                <= FEWEST_OBSERVATIONS + 2.0 * coefficients
    }

    fn put_in_order(&mut self, design: &Design) {
        let order = design.order(&self.parameters);
        self.parameters = design.layout.relabel(&self.parameters, &order);
        self.occupancy = order.iter().map(|&regime| self.occupancy[regime]).collect();
    }

    /// Whether every parameter is within about half a standard error of the other's.
    fn has_met(&self, other: &Self, design: &Design) -> bool {
        let (layout, k) = (&design.layout, design.layout.regimes);
        let (ours, theirs) = (&self.parameters, &other.parameters);
        (0..k).all(|regime| {
            let reach = 0.5 / self.occupancy[regime].max(25.0).sqrt();
            let gap = |term: &super::layout::Term| {
                (ours.values[term.slot(regime)] - theirs.values[term.slot(regime)]).abs()
            };
            let std_dev = (0.5 * self.log_variance(design, regime)).exp();
            let root_gap =
                |at: usize| (ours.transition[at].sqrt() - theirs.transition[at].sqrt()).abs();
            layout.linear.iter().all(|term| gap(term) < reach * std_dev)
                && layout.ar.iter().chain([&layout.variance]).all(|term| gap(term) < reach)
                && (regime * k..(regime + 1) * k).all(|at| 2.0 * root_gap(at) < reach)
        })
    }
}

pub(super) fn search(design: &Design, rules: Rules) -> Result<Outcome> {
    let mut field: Vec<Candidate> =
        starts(design, rules.starts).into_iter().map(Candidate::new).collect();
    for (round, iterations) in ROUNDS.into_iter().enumerate() {
        let (moving, settled): (Vec<_>, Vec<_>) = field.into_iter().partition(Candidate::is_moving);
        let groups: Vec<&[Candidate]> = moving.chunks(LANES).collect();
        let run = |group: usize| iterate(design, rules, groups[group].to_vec(), iterations);
        let advanced = match design.nobs() * design.histories.count() <= MOST_STORED_IN_PARALLEL {
            true => parallel::map(groups.len(), run),
            false => (0..groups.len()).map(run).collect(),
        };
        field = thin_out(design, advanced.into_iter().flatten().chain(settled).collect(), round);
    }

    let mut evaluator = Evaluator::new(design);
    let (mut maxima, mut places) = (Vec::<Candidate>::new(), FINALISTS);
    for candidate in field {
        let leader = best_of(&maxima, Kind::Regular).map(|best| best.log_likelihood);
        let places = &mut places[usize::from(candidate.kind != Kind::Regular)];
        let is_settled_spike = leader.is_some() && candidate.is_spike(design, rules);
        if *places == 0
            || leader.is_some_and(|leader| candidate.prospect() < leader)
            || is_settled_spike
        {
            continue;
        }
        if let Some(maximum) = finish(&mut evaluator, rules, candidate.clone()) {
            // A regular start that ends elsewhere leaves its place to the next.
            *places -=
                usize::from(candidate.kind != Kind::Regular || maximum.kind == Kind::Regular);
            maxima.push(maximum);
        }
    }
    if maxima
        .iter()
        .any(|maximum| maximum.kind == Kind::Collapsed && maximum.variance_ratio(design) > 0.1)
    {
        return Err(Error::degenerate("the regimes fit the data exactly"));
    }
    // Equal regimes are a stationary point for any data, and no answer while there is another.
    if maxima
        .iter()
        .any(|maximum| !maximum.regimes_coincide(design) && !maximum.is_spike(design, rules))
    {
        maxima.retain(|maximum| !maximum.regimes_coincide(design));
    }
    choose(design, rules, &maxima)
        .ok_or_else(|| Error::numerical("the likelihood is not finite at any start"))
}

/// Runs the EM algorithm on up to [`LANES`] candidates.
fn iterate(
    design: &Design,
    rules: Rules,
    mut group: Vec<Candidate>,
    iterations: usize,
) -> Vec<Candidate> {
    let mut evaluator = Evaluator::new(design);
    for _ in 0..iterations {
        let log_likelihoods = evaluator.smooth(group.iter().map(|candidate| &candidate.parameters));
        for (lane, candidate) in group.iter_mut().enumerate() {
            let (statistics, shares) = evaluator.read(lane);
            candidate.gain = log_likelihoods.0[lane] - candidate.log_likelihood;
            candidate.log_likelihood = log_likelihoods.0[lane];
            candidate.occupancy = statistics.occupancy(design);
            maximization::update(design, &mut candidate.parameters, statistics, shares);
        }
        if !group.iter().any(Candidate::is_moving) {
            break;
        }
    }
    for candidate in &mut group {
        candidate.put_in_order(design);
        candidate.classify(design, rules);
    }
    group
}

/// Sorts the field, best first, and drops the failed, the repeated and the hopeless.
fn thin_out(design: &Design, mut field: Vec<Candidate>, round: usize) -> Vec<Candidate> {
    field.retain(|candidate| candidate.log_likelihood.is_finite());
    field.sort_by(|a, b| b.log_likelihood.total_cmp(&a.log_likelihood));
    // A leader that is still moving may yet turn irregular, and then it is no yardstick.
    let is_yardstick =
        |candidate: &&Candidate| candidate.kind == Kind::Regular && candidate.gain.abs() < 0.05;
    let leader =
        field.iter().find(is_yardstick).map_or(f64::NEG_INFINITY, |leader| leader.log_likelihood);
    // An early start may still be on a plateau, from which it will speed up again.
    let allowance = if round == 0 { 4.0 * SLACK } else { 0.0 };
    let mut kept: Vec<Candidate> = Vec::new();
    for candidate in field {
        if candidate.prospect() + allowance >= leader
            && !kept.iter().any(|other| other.has_met(&candidate, design))
        {
            kept.push(candidate);
        }
    }
    kept
}

/// Takes a candidate to a maximum of the exact likelihood.
fn finish(
    evaluator: &mut Evaluator<'_>,
    rules: Rules,
    mut candidate: Candidate,
) -> Option<Candidate> {
    let design = evaluator.design;
    let mut iterations = 0;
    // A search that has gone far continues in coordinates around its new position.
    for _ in 0..4 {
        let coordinates = Coordinates::around(design, &candidate.parameters);
        let found = coordinates.maximize(evaluator, 25).ok()?;
        iterations += found.iterations;
        candidate.parameters = coordinates.parameters(&found.x);
        candidate.unfinished = (!found.converged).then_some(iterations);
        if found.converged {
            break;
        }
    }
    candidate.log_likelihood = evaluator.smooth([&candidate.parameters]).0[0];
    candidate.occupancy = evaluator.read(0).0.occupancy(design);
    candidate.put_in_order(design);
    candidate.classify(design, rules);
    Some(candidate)
}

/// The first among equals, so that rounding does not decide between copies of one maximum.
fn best_of(maxima: &[Candidate], kind: Kind) -> Option<&Candidate> {
    let of_kind = maxima.iter().filter(|maximum| maximum.kind == kind);
    of_kind.reduce(
        |best, next| if next.log_likelihood > best.log_likelihood + 1e-7 { next } else { best },
    )
}

fn choose(design: &Design, rules: Rules, maxima: &[Candidate]) -> Option<Outcome> {
    let [regular, irregular, collapsed] =
        [Kind::Regular, Kind::Irregular, Kind::Collapsed].map(|kind| best_of(maxima, kind));
    let Some(regular) = regular else {
        return Some(Outcome { best: irregular.or(collapsed)?.clone(), passed_over: None });
    };
    let beats = |other: &Candidate, lead: f64| {
        other.log_likelihood > regular.log_likelihood + lead && !other.is_spike(design, rules)
    };
    if let Some(irregular) = irregular.filter(|other| beats(other, OVERWHELMING)) {
        return Some(Outcome { best: irregular.clone(), passed_over: None });
    }
    let passed_over =
        collapsed.into_iter().chain(irregular).find(|other| beats(other, 0.0)).cloned();
    Some(Outcome { best: regular.clone(), passed_over })
}
