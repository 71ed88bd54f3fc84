//! The sweeps of the Gibbs sampler.

use std::sync::{Mutex, PoisonError};

use nalgebra::DMatrix;

use super::Prior;
use super::chain::{draw, normalize, stationary};
use super::design::Design;
use super::expectation::{Evaluator, Statistics};
use super::layout::Parameters;
use super::maximization::{Block, LOG_VARIANCE_FLOOR, dispersions};
use crate::inference::Progress;
use crate::numeric::lanes::Lanes;
use crate::numeric::{cholesky::Cholesky, parallel, random::Random, vector};

/// The chains that share a pass of the filter. Drawing a path is scalar work and costs more than
/// the filter, so it pays to leave lanes idle and use more threads.
const CHAINS_PER_GROUP: usize = 2;
/// The first sweep gives the data this weight, which triples the spread of the starting points.
const FIRST_WEIGHT: f64 = 1.0 / 9.0;

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Plan {
    pub(super) prior: Prior,
    pub(super) chains: usize,
    pub(super) draws: usize,
    pub(super) burn_in: usize,
    pub(super) seed: u64,
}

#[derive(Debug)]
pub(super) struct Chain {
    random: Random,
    parameters: Parameters,
    path: Vec<usize>,
    /// For each kept draw, the slots in the user's units and then the whole transition matrix.
    pub(super) draws: Vec<f64>,
    /// How often each period was in each regime: one row a period.
    pub(super) visits: DMatrix<f64>,
}

/// Runs the chains from `mode`, labelling each draw after the probabilities `pivot`.
pub(super) fn sample(
    design: &Design,
    mode: &Parameters,
    pivot: &DMatrix<f64>,
    plan: Plan,
    progress: &Progress,
) -> Vec<Chain> {
    let (sweeps, done) = (1 + plan.burn_in + plan.draws, Mutex::new(0));
    let run = |group: usize| {
        let indices = group * CHAINS_PER_GROUP..plan.chains.min((group + 1) * CHAINS_PER_GROUP);
        let mut chains: Vec<Chain> = indices
            .map(|index| Chain::new(design, mode, Random::stream(plan.seed, index)))
            .collect();
        let mut evaluator = Evaluator::new(design);
        for sweep in 0..sweeps {
            evaluator.filter(chains.iter().map(|chain| &chain.parameters));
            for (lane, chain) in chains.iter_mut().enumerate() {
                chain.draw_path(design.layout.regimes, evaluator.probabilities(), lane);
                chain.draw_parameters(
                    design,
                    &plan.prior,
                    if sweep == 0 { FIRST_WEIGHT } else { 1.0 },
                );
                if sweep > plan.burn_in {
                    chain.record(design, pivot);
                }
                // The report is made under the lock, which keeps the calls in order.
                let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
                *done += 1;
                progress.report(*done, sweeps * plan.chains);
            }
        }
        chains
    };
    parallel::map(plan.chains.div_ceil(CHAINS_PER_GROUP), run).into_iter().flatten().collect()
}

impl Chain {
    fn new(design: &Design, mode: &Parameters, random: Random) -> Self {
        let visits = DMatrix::zeros(design.nobs(), design.layout.regimes);
        Self {
            random,
            parameters: mode.clone(),
            path: vec![0; design.nobs()],
            draws: Vec::new(),
            visits,
        }
    }

    fn draw_path(&mut self, k: usize, filtered: &[Lanes], lane: usize) {
        let (mut weights, mut next) = (vec![0.0; k], None);
        for (regime, filtered) in self.path.iter_mut().zip(filtered.chunks_exact(k)).rev() {
            for (from, weight) in weights.iter_mut().enumerate() {
                *weight = filtered[from].0[lane]
                    * next.map_or(1.0, |to: usize| self.parameters.transition[from * k + to]);
            }
            *regime = draw(&weights, &mut self.random);
            next = Some(*regime);
        }
    }

    fn draw_parameters(&mut self, design: &Design, prior: &Prior, weight: f64) {
        let mut statistics = Statistics::of_path(design, &self.path);
        statistics.moments.iter_mut().chain(&mut statistics.moves).for_each(|sum| *sum *= weight);
        self.draw_coefficients(design, prior, &statistics);
        let values = &mut self.parameters.values;
        for (slot, dispersion) in
            design.layout.variance_slots().zip(dispersions(design, values, &statistics))
        {
            let gamma = self.random.gamma(prior.variance_shape + 0.5 * dispersion.count);
            let variance = (prior.variance_scale + 0.5 * dispersion.sum_of_squares) / gamma;
            values[slot] = variance.ln().clamp(LOG_VARIANCE_FLOOR, -LOG_VARIANCE_FLOOR);
        }
        self.draw_transition(design.layout.regimes, prior, &statistics);
    }

    fn draw_coefficients(&mut self, design: &Design, prior: &Prior, statistics: &Statistics) {
        let (mut precision, mut step) =
            Block::Linear.normal_equations(design, &self.parameters.values, statistics);
        let coefficients = &mut self.parameters.values[Block::Linear.slots(design)];
        let prior_precision = prior.coefficient_spread.powi(-2);
        (0..step.len()).for_each(|i| precision[(i, i)] += prior_precision);
        vector::axpy(-prior_precision, coefficients, &mut step);
        // If rounding defeats the factor, staying put also leaves the posterior invariant.
        if let Some(factor) = Cholesky::new(&precision) {
            factor.forward(&mut step);
            step.iter_mut().for_each(|x| *x += self.random.normal());
            factor.backward(&mut step);
            vector::axpy(1.0, &step, coefficients);
        }
    }

    fn draw_transition(&mut self, k: usize, prior: &Prior, statistics: &Statistics) {
        let prior_weight =
            |at: usize| if at / k == at % k { prior.stay_weight } else { prior.move_weight };
        let gamma =
            |at: usize| self.random.gamma(prior_weight(at) + statistics.moves[at]).max(1e-100);
        let mut proposal: Vec<f64> = (0..k * k).map(gamma).collect();
        proposal.chunks_exact_mut(k).for_each(normalize);
        let start = |transition: &[f64]| {
            stationary(transition, k).map_or(0.0, |shares| shares[self.path[0]])
        };
        if self.random.uniform() * start(&self.parameters.transition) < start(&proposal) {
            self.parameters.transition = proposal;
        }
    }

    fn record(&mut self, design: &Design, pivot: &DMatrix<f64>) {
        let k = design.layout.regimes;
        let mut disagreement = vec![0.0; k * k];
        for (label, pivot) in pivot.as_slice().chunks_exact(self.path.len()).enumerate() {
            self.path
                .iter()
                .zip(pivot)
                .for_each(|(regime, probability)| disagreement[regime * k + label] -= probability);
        }
        // Agreement is counted beyond chance, or the largest regimes would always claim each other.
        let sizes: Vec<f64> = disagreement.chunks_exact(k).map(|row| row.iter().sum()).collect();
        let shares: Vec<f64> = (0..k).map(|label| pivot.column(label).mean()).collect();
        (0..k * k).for_each(|at| disagreement[at] -= sizes[at / k] * shares[at % k]);
        let (mut labels, mut order) = (vec![0; k], vec![0; k]);
        for _ in 0..k {
            let at = vector::argmin(disagreement.iter().copied()).unwrap_or(0);
            let (regime, label) = (at / k, at % k);
            (labels[regime], order[label]) = (label, regime);
            for other in 0..k {
                (disagreement[regime * k + other], disagreement[other * k + label]) =
                    (f64::INFINITY, f64::INFINITY);
            }
        }
        let relabelled = design.layout.relabel(&self.parameters, &order);
        self.draws.extend(design.natural(&relabelled.values));
        self.draws.extend(relabelled.transition);
        self.path
            .iter()
            .enumerate()
            .for_each(|(t, &regime)| self.visits[(t, labels[regime])] += 1.0);
    }
}
