//! The log-likelihood of the data and the regimes together, as a function of [`Statistics`].
//!
//! Its maximum is the M step. By Fisher's identity its gradient is that of the likelihood itself,
//! when the statistics are the expected ones.

use std::ops::Range;

use nalgebra::DMatrix;

use super::chain::stationary_sensitivity;
use super::design::Design;
use super::expectation::{Statistics, innovation_weights, lag_factor};
use super::held::fill_rows;
use super::layout::Parameters;
use crate::numeric::{cholesky::Cholesky, vector::short_dot};

/// The logarithm of the smallest variance, 1e-10 in standard units. Sums of squares that come from
/// moments mean little below it.
pub(super) const LOG_VARIANCE_FLOOR: f64 = -23.0;
/// The EM algorithm cannot bring back a transition once it is zero.
pub(super) const TRANSITION_FLOOR: f64 = 1e-8;

/// A group of coefficients in which the innovations are linear while the others stay fixed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Block {
    Linear,
    Ar,
}

/// The derivative of the weight on one column of a row with respect to one slot.
struct Derivative {
    slot: usize,
    column: usize,
    value: f64,
}

impl Block {
    pub(super) fn slots(self, design: &Design) -> Range<usize> {
        match self {
            Self::Linear => design.layout.linear_slots(),
            Self::Ar => design.layout.ar_slots(),
        }
    }

    fn derivatives(
        self,
        design: &Design,
        values: &[f64],
        history: &[usize],
        out: &mut Vec<Derivative>,
    ) {
        out.clear();
        for (lag, &regime) in history.iter().enumerate() {
            let terms = design.layout.linear.iter().enumerate();
            let terms =
                terms.map(|(index, term)| (term.slot(regime), design.term_column(index, lag)));
            if self == Self::Linear {
                let value = -lag_factor(design, values, history, lag);
                out.extend(terms.map(|(slot, column)| Derivative { slot, column, value }));
            } else if lag > 0 {
                let slot = design.layout.ar[lag - 1].slot(history[0]);
                out.push(Derivative { slot, column: design.response_column(lag), value: -1.0 });
                out.extend(terms.map(|(linear, column)| Derivative {
                    slot,
                    column,
                    value: values[linear],
                }));
            }
        }
    }

    /// The information matrix and the gradient of the block's coefficients.
    pub(super) fn normal_equations(
        self,
        design: &Design,
        values: &[f64],
        statistics: &Statistics,
    ) -> (DMatrix<f64>, Vec<f64>) {
        let (slots, width) = (self.slots(design), design.width);
        let size = slots.len();
        let (mut information, mut gradient) = (vec![0.0; size * size], vec![0.0; size]);
        let (mut weights, mut derivatives) = (vec![0.0; width], Vec::with_capacity(2 * width));
        for (tuple, moments) in
            statistics.moments.chunks_exact(width * width).enumerate().filter(|_| size > 0)
        {
            let history = design.histories.history(tuple);
            let precision = (-values[design.layout.variance.slot(history[0])]).exp();
            innovation_weights(design, values, history, &mut weights);
            self.derivatives(design, values, history, &mut derivatives);
            for left in &derivatives {
                let (moments, scaled) =
                    (&moments[left.column * width..][..width], precision * left.value);
                gradient[left.slot - slots.start] -= scaled * short_dot(moments, &weights);
                let row = &mut information[(left.slot - slots.start) * size..][..size];
                for right in &derivatives {
                    row[right.slot - slots.start] += scaled * right.value * moments[right.column];
                }
            }
        }
        (DMatrix::from_vec(size, size, information), gradient)
    }
}

/// The observations that share one variance.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Dispersion {
    pub(super) count: f64,
    pub(super) sum_of_squares: f64,
}

/// The dispersion of the innovations for each variance slot.
pub(super) fn dispersions(
    design: &Design,
    values: &[f64],
    statistics: &Statistics,
) -> Vec<Dispersion> {
    let (slots, width) = (design.layout.variance_slots(), design.width);
    let mut dispersions = vec![Dispersion::default(); slots.len()];
    let mut weights = vec![0.0; width];
    for (tuple, moments) in statistics.moments.chunks_exact(width * width).enumerate() {
        let history = design.histories.history(tuple);
        innovation_weights(design, values, history, &mut weights);
        let squares = moments
            .chunks_exact(width)
            .zip(&weights)
            .map(|(row, weight)| weight * short_dot(row, &weights));
        let dispersion = &mut dispersions[design.layout.variance.slot(history[0]) - slots.start];
        dispersion.sum_of_squares += squares.sum::<f64>().max(0.0);
        dispersion.count += moments[moments.len() - 1];
    }
    dispersions
}

/// Maximises over each block of coefficients in turn and then over the variances, as in the ECM
/// algorithm of Meng and Rubin (1993).
pub(super) fn update_values(design: &Design, values: &mut [f64], statistics: &Statistics) {
    for block in
        [Block::Linear, Block::Ar].into_iter().filter(|block| !block.slots(design).is_empty())
    {
        let (mut information, mut step) = block.normal_equations(design, values, statistics);
        for i in (0..step.len()).filter(|i| design.held[block.slots(design).start + i].is_some()) {
            information.row_mut(i).fill(0.0);
            information.column_mut(i).fill(0.0);
            step[i] = 0.0;
        }
        // The ridge holds the coefficients of an empty regime where they are.
        (0..step.len()).for_each(|i| information[(i, i)] += 1e-8 + 1e-11 * information[(i, i)]);
        if let Some(factor) = Cholesky::new(&information) {
            factor.solve(&mut step);
            values[block.slots(design)]
                .iter_mut()
                .zip(step)
                .for_each(|(value, step)| *value += step);
        }
    }
    for (slot, dispersion) in
        design.layout.variance_slots().zip(dispersions(design, values, statistics))
    {
        let best = (dispersion.sum_of_squares / dispersion.count).ln().max(LOG_VARIANCE_FLOOR);
        values[slot] = design.held[slot].unwrap_or(best);
    }
}

/// Pᵢⱼ times the derivative with respect to it, up to a multiple of Pᵢⱼ that is common to row i:
/// the expected number of such moves, and a term for the stationary start.
pub(super) fn transition_scores(
    transition: &[f64],
    statistics: &Statistics,
    shares: &[f64],
) -> Vec<f64> {
    let k = shares.len();
    let h = stationary_sensitivity(transition, shares, &statistics.first);
    let start = |at: usize| transition[at] * shares[at / k] * (h[at % k] - h[at / k]);
    (0..k * k).map(|at| statistics.moves[at] + start(at)).collect()
}

/// One iteration of the EM algorithm.
///
/// The usual update of the transition matrix ignores that the first regime depends on it, and stops
/// short of the maximum. With that term, taken at the current matrix, a fixed point is a maximum.
pub(super) fn update(
    design: &Design,
    parameters: &mut Parameters,
    statistics: &Statistics,
    shares: &[f64],
) {
    update_values(design, &mut parameters.values, statistics);
    let scores = transition_scores(&parameters.transition, statistics, shares);
    for (at, probability) in parameters.transition.iter_mut().enumerate() {
        *probability = scores[at].max(0.25 * statistics.moves[at]).max(f64::MIN_POSITIVE);
    }
    fill_rows(design.held_transitions(), &mut parameters.transition);
    parameters.transition.iter_mut().for_each(|p| *p = p.max(TRANSITION_FLOOR));
    fill_rows(design.held_transitions(), &mut parameters.transition);
}

/// The gradient of the log-likelihood with respect to the slots.
pub(super) fn gradient(design: &Design, values: &[f64], statistics: &Statistics) -> Vec<f64> {
    let mut gradient = Block::Linear.normal_equations(design, values, statistics).1;
    gradient.extend(Block::Ar.normal_equations(design, values, statistics).1);
    let variances = design.layout.variance_slots().zip(dispersions(design, values, statistics));
    gradient.extend(
        variances.map(|(slot, d)| 0.5 * (d.sum_of_squares * (-values[slot]).exp() - d.count)),
    );
    gradient
}
