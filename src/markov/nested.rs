//! The models that a Markov switching model nests, and their fits as points of its own.

use super::design::Design;
use super::expectation::Evaluator;
use super::layout::{Layout, Parameters};
use super::{MarkovSwitching, Switch};
use crate::inference::Controls;
use crate::numeric::vector::argmin;

/// A model with more lags than this starts from the one with this many.
const MOST_LAGS: usize = 4;
/// Up to this many regimes, a fit is tried under every labelling.
const MOST_PERMUTED: usize = 4;

/// The models with one regime, one switching part or one lag fewer. One with fixed parameters has
/// those of the free model, and that model itself.
pub(super) fn neighbours(model: &MarkovSwitching) -> Vec<MarkovSwitching> {
    let mut free = model.clone();
    free.controls = Controls::default();
    let without = |part: Switch| {
        free.clone().switching(model.switching.iter().filter(|other| **other != part).cloned())
    };
    let mut fewer_regimes = free.clone();
    fewer_regimes.regimes = (model.regimes - 1).max(2);
    let fewer_lags = match model.lags {
        1 => without(Switch::Ar).lags(0),
        lags => free.clone().lags(lags.saturating_sub(1).min(MOST_LAGS)),
    };
    let mut models = [Switch::Variance, Switch::Ar, Switch::Regressors].map(without).to_vec();
    models.extend([fewer_regimes, fewer_lags]);
    models.retain(|other| *other != free && !other.switching.is_empty());
    models.extend((free != *model).then_some(free));
    models
}

/// A maximum of another model on the same rows.
#[derive(Debug, Clone)]
pub(super) struct Known {
    layout: Layout,
    /// The slots in the user's units.
    natural: Vec<f64>,
    transition: Vec<f64>,
    /// The most probable regime of each row.
    pub(super) path: Vec<usize>,
}

impl Known {
    pub(super) fn new(design: &Design, parameters: &Parameters) -> Self {
        let (histories, mut evaluator) = (&design.histories, Evaluator::new(design));
        evaluator.smooth([parameters]);
        let path = evaluator.probabilities().chunks_exact(histories.count()).map(|period| {
            histories.regime(argmin(period.iter().map(|lanes| -lanes.0[0])).unwrap_or(0))
        });
        Self {
            layout: design.layout.clone(),
            natural: design.natural(&parameters.values),
            transition: parameters.transition.clone(),
            path: path.collect(),
        }
    }

    pub(super) fn regimes(&self) -> usize {
        self.layout.regimes
    }

    /// The same process as a point of `design`, with what that holds fixed. Where this tells the
    /// regimes apart, there is one point for each way to label them.
    pub(super) fn embed(&self, design: &Design) -> Vec<Parameters> {
        let k = design.layout.regimes;
        let mut labellings = vec![Vec::from_iter(0..k)];
        if design.keeps_labels() {
            let placed = if k <= MOST_PERMUTED { k } else { 1 };
            for place in 0..placed {
                let swapped = |labels: &Vec<usize>, other: usize| {
                    let mut labels = labels.clone();
                    labels.swap(place, other);
                    labels
                };
                let all = labellings.iter().flat_map(|l| (place..k).map(move |j| swapped(l, j)));
                labellings = all.collect();
            }
        }
        labellings.iter().map(|labels| self.labelled(design, labels)).collect()
    }

    /// Regime j is this model's `labels[j]`. One more regime than it has is a copy of its last.
    fn labelled(&self, design: &Design, labels: &[usize]) -> Parameters {
        let (layout, k, own) = (&design.layout, design.layout.regimes, self.regimes());
        let source = |regime: usize| labels[regime].min(own - 1);
        let mut natural = vec![Some(0.0); layout.slots()];
        for term in layout.terms() {
            let Some(known) = self.layout.terms().find(|known| known.name == term.name) else {
                continue;
            };
            for regime in 0..k {
                natural[term.slot(regime)] = Some(self.natural[known.slot(source(regime))]);
            }
        }
        let copies = |regime: usize| if source(regime) == own - 1 { 1 + k - own } else { 1 };
        let entry = |at: usize| {
            self.transition[source(at / k) * own + source(at % k)] / copies(at % k) as f64
        };
        let (values, transition) = (vec![0.0; layout.slots()], (0..k * k).map(entry).collect());
        let mut parameters = Parameters { values, transition };
        design.standardize(&natural, &mut parameters.values);
        design.hold(&mut parameters);
        parameters
    }
}
