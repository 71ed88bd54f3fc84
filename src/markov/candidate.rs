//! A point on its way to a maximum of the likelihood, and whether that can serve as an estimate.

use super::design::Design;
use super::layout::{Parameters, Term};
use super::maximization::LOG_VARIANCE_FLOOR;
use crate::numeric::optimize::SearchEnd;
use crate::numeric::vector::argmin;

/// A regular regime holds more observations than this.
const FEWEST_OBSERVATIONS: f64 = 5.0;
/// On this many observations, even a very small variance is no accident.
const MANY_OBSERVATIONS: f64 = 30.0;
/// The share of repeats among its values from which a series counts as coarsely rounded.
const COARSE: f64 = 0.25;
/// The lead in log-likelihood that a suspect maximum needs over a sound one.
const OVERWHELMING: f64 = 20.0;

/// What kind of maximum a point is heading for, from the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Regular,
    /// A regime holds few observations or the variances are far apart, but no small variance rests
    /// on few observations.
    Uneven,
    /// A small variance rests on few observations.
    Suspect,
    /// A regime sits on repeated values. If they are exact, the likelihood has no maximum there.
    Collapsed,
    /// A tiny variance merely threads a handful of points, as one always can.
    Spike,
}

#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub(super) parameters: Parameters,
    /// In standard units and without 2π.
    pub(super) log_likelihood: f64,
    /// The expected number of observations in each regime.
    pub(super) occupancy: Vec<f64>,
    pub(super) kind: Kind,
    /// The regime that gives the point its kind.
    culprit: usize,
    /// The gain of the last EM iteration.
    pub(super) gain: f64,
    /// The iterations of Newton's method, if it did not converge.
    pub(super) unfinished: Option<usize>,
}

impl SearchEnd for Candidate {
    fn value(&self) -> f64 {
        -self.log_likelihood + if self.kind == Kind::Suspect { OVERWHELMING } else { 0.0 }
    }

    fn converged(&self) -> bool {
        self.unfinished.is_none()
    }

    fn is_usable(&self) -> bool {
        self.kind <= Kind::Suspect
    }
}

impl Candidate {
    pub(super) fn new(parameters: Parameters) -> Self {
        Self {
            parameters,
            log_likelihood: f64::NEG_INFINITY,
            occupancy: Vec::new(),
            kind: Kind::Regular,
            culprit: 0,
            gain: f64::INFINITY,
            unfinished: None,
        }
    }

    /// Whether its likelihood counts in full.
    pub(super) fn is_sound(&self) -> bool {
        self.kind <= Kind::Uneven
    }

    fn log_variance(&self, design: &Design, regime: usize) -> f64 {
        self.parameters.values[design.layout.variance.slot(regime)]
    }

    /// The variance of `regime` over the largest.
    fn variance_ratio(&self, design: &Design, regime: usize) -> f64 {
        let log_variances = self.parameters.values[design.layout.variance_slots()].iter();
        let largest = log_variances.copied().fold(f64::NEG_INFINITY, f64::max);
        (self.log_variance(design, regime) - largest).exp()
    }

    /// Whether the variance of `regime` was estimated, and is at its floor.
    pub(super) fn has_collapsed(&self, design: &Design, regime: usize) -> bool {
        design.held[design.layout.variance.slot(regime)].is_none()
            && self.log_variance(design, regime) < LOG_VARIANCE_FLOOR + 1.0
    }

    /// Whether it is no better than the model with one regime.
    pub(super) fn regimes_coincide(&self, design: &Design) -> bool {
        (self.log_likelihood - design.pooled_log_likelihood()).abs() < 1e-5
    }

    /// Puts the regimes in order, and finds the kind of the point.
    pub(super) fn classify(&mut self, design: &Design, min_variance_ratio: f64) {
        let order = design.order(&self.parameters);
        self.parameters = design.layout.relabel(&self.parameters, &order);
        self.occupancy = order.iter().map(|&regime| self.occupancy[regime]).collect();

        let layout = &design.layout;
        let commonest = argmin(self.occupancy.iter().map(|count| -count)).unwrap_or(0);
        let own_parameters = layout.terms().filter(|term| term.switches).count() as f64;
        let kind_of = |regime: usize| {
            let count = self.occupancy[regime];
            let is_thin = !(count > FEWEST_OBSERVATIONS);
            let is_quiet = self.variance_ratio(design, regime) <= min_variance_ratio;
            let closes_in = design.held[layout.variance.slot(regime)].is_none()
                && self.log_variance(design, regime) < self.log_variance(design, commonest);
            // One step of a rounded series, slightly blurred by logarithms or lags, recurs at random.
            // A regime that is truly quiet lasts.
            let narrowing =
                self.log_variance(design, regime) - self.log_variance(design, commonest);
            let is_step = closes_in
                && narrowing.exp() <= min_variance_ratio
                && self.parameters.transition[regime * layout.regimes + regime] < 0.5
                && is_coarse(&design.series);
            if closes_in && is_quiet && count <= FEWEST_OBSERVATIONS + 2.0 * own_parameters {
                Kind::Spike
            } else if self.has_collapsed(design, regime) || is_step {
                Kind::Collapsed
            } else if closes_in && (is_thin || (is_quiet && count < MANY_OBSERVATIONS)) {
                Kind::Suspect
            } else if is_thin || is_quiet {
                Kind::Uneven
            } else {
                Kind::Regular
            }
        };
        // Among regimes of one kind, a thin one says more than one that is only quiet.
        let severity =
            |&regime: &usize| (kind_of(regime), !(self.occupancy[regime] > FEWEST_OBSERVATIONS));
        let culprit = (0..layout.regimes).rev().max_by_key(severity).unwrap_or(0);
        (self.kind, self.culprit) = (kind_of(culprit), culprit);
    }

    /// What keeps the point from being regular.
    pub(super) fn irregularity(&self, design: &Design) -> String {
        let (regime, count) = (self.culprit, self.occupancy[self.culprit]);
        if self.has_collapsed(design, regime) {
            format!(
                "the variance of regime {regime} collapses to zero on {count:.0} of the observations"
            )
        } else if self.kind == Kind::Collapsed {
            format!("regime {regime} collapses onto {count:.0} nearly equal values")
        } else if count > FEWEST_OBSERVATIONS {
            let ratio = self.variance_ratio(design, regime);
            format!("the variance of regime {regime} is only {ratio:.1e} of the largest")
        } else {
            format!("regime {regime} holds only {count:.1} of the observations")
        }
    }

    /// Whether every parameter is within about half a standard error of the other's.
    pub(super) fn has_met(&self, other: &Self, design: &Design) -> bool {
        let (layout, k) = (&design.layout, design.layout.regimes);
        let (ours, theirs) = (&self.parameters, &other.parameters);
        (0..k).all(|regime| {
            let reach = 0.5 / self.occupancy[regime].max(25.0).sqrt();
            let gap = |term: &Term| {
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

fn is_coarse(series: &[f64]) -> bool {
    let mut distinct = series.to_vec();
    distinct.sort_unstable_by(f64::total_cmp);
    distinct.dedup();
    (series.len() - distinct.len()) as f64 >= COARSE * series.len() as f64
}
