//! One step of a Newton search: the line search, and what the step teaches about the curvature.

use nalgebra::DMatrix;

use super::problem::{Minimum, Objective, bad_start};
use crate::Result;
use crate::numeric::vector::short_dot;

/// No parameter moves further than this in one step.
const MAX_STEP: f64 = 2.0;
const MAX_TRIALS: usize = 25;
/// The share of the promised decrease that a step must deliver (Armijo's rule).
const SUFFICIENT: f64 = 1e-4;

#[derive(Clone)]
pub(super) struct Point {
    pub(super) x: Vec<f64>,
    pub(super) value: f64,
    pub(super) gradient: Vec<f64>,
    pub(super) hessian: DMatrix<f64>,
}

impl Point {
    /// The first point of a search, with its curvature.
    pub(super) fn start(objective: &mut Objective<'_>, x: Vec<f64>) -> Result<Self> {
        let k = x.len();
        let mut point =
            Self { x, value: 0.0, gradient: vec![0.0; k], hessian: DMatrix::zeros(k, k) };
        if point.evaluate(objective, true) { Ok(point) } else { Err(bad_start()) }
    }

    /// Whether the objective is finite here.
    pub(super) fn evaluate(&mut self, objective: &mut Objective<'_>, with_curvature: bool) -> bool {
        let hessian = with_curvature.then_some(&mut self.hessian);
        self.value = objective(&self.x, &mut self.gradient, hessian);
        self.value.is_finite() && self.gradient.iter().all(|g| g.is_finite())
    }

    pub(super) fn into_minimum(self, converged: bool, iterations: usize) -> Minimum {
        Minimum { x: self.x, value: self.value, curvature: self.hessian, converged, iterations }
    }

    /// Takes the curvature of `old` with the BFGS update for the move from there, damped as by
    /// Powell (1978) so that it stays positive definite.
    pub(super) fn learn_from(&mut self, old: &Self) {
        let k = old.x.len();
        let step: Vec<f64> = (0..k).map(|i| self.x[i] - old.x[i]).collect();
        let expected: Vec<f64> =
            old.hessian.as_slice().chunks_exact(k).map(|row| short_dot(row, &step)).collect();
        let mut observed: Vec<f64> = (0..k).map(|i| self.gradient[i] - old.gradient[i]).collect();
        let (model, actual) = (short_dot(&step, &expected), short_dot(&step, &observed));
        self.hessian.copy_from(&old.hessian);
        if !(model > 0.0) {
            return;
        }
        if actual < 0.2 * model {
            let weight = 0.8 * model / (model - actual);
            (0..k).for_each(|i| observed[i] = weight * observed[i] + (1.0 - weight) * expected[i]);
        }
        let actual = short_dot(&step, &observed);
        for j in 0..k {
            for i in 0..k {
                self.hessian[(i, j)] +=
                    observed[i] * observed[j] / actual - expected[i] * expected[j] / model;
            }
        }
    }
}

/// A backtracking search along a step.
pub(super) struct LineSearch<'a> {
    pub(super) step: &'a [f64],
    /// Writes the feasible point at a share of the step.
    pub(super) place: &'a dyn Fn(f64, &mut [f64]),
    /// Whether each point gets its own curvature. If not, the accepted one learns it from the step.
    pub(super) with_curvature: bool,
    /// The search gives up once a share of the step promises less than this.
    pub(super) negligible: f64,
}

impl LineSearch<'_> {
    /// Whether it found a point of sufficient decrease, which it leaves in `trial`. Each finite
    /// point that falls short is shown to `refused`.
    pub(super) fn run(
        &self,
        objective: &mut Objective<'_>,
        from: &Point,
        trial: &mut Point,
        refused: &mut dyn FnMut(&Point),
    ) -> bool {
        let slope = short_dot(self.step, &from.gradient);
        let mut share = self.step.iter().fold(1.0, |share, s| (MAX_STEP / s.abs()).min(share));
        for _ in 0..MAX_TRIALS {
            (self.place)(share, &mut trial.x);
            if !trial.evaluate(objective, self.with_curvature) {
                share *= 0.25;
                continue;
            }
            let change = trial.value - from.value;
            if change <= SUFFICIENT * share * slope {
                if !self.with_curvature {
                    trial.learn_from(from);
                }
                return true;
            }
            refused(trial);
            if -share * slope < self.negligible {
                break;
            }
            let parabola = -0.5 * share * slope / (change - share * slope);
            share *= parabola.clamp(0.1, 0.5);
        }
        false
    }
}
