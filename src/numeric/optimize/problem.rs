//! What every search takes and returns.

use nalgebra::DMatrix;

use crate::Error;

/// Returns the value at a point and writes the gradient and, if asked, the whole curvature matrix.
pub(crate) type Objective<'a> =
    dyn FnMut(&[f64], &mut [f64], Option<&mut DMatrix<f64>>) -> f64 + 'a;

/// How often the objective is asked for its curvature.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Curvature {
    /// At every point: for an exact or a good Hessian.
    Always,
    /// At the start and after a failed step, with BFGS updates between: for a costly or rough one.
    Updated,
}

/// A box for the parameters. Either end may be infinite, and equal ends hold a parameter fixed.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
}

impl Bounds {
    /// The same interval for each of `len` parameters.
    pub(crate) fn uniform(len: usize, lower: f64, upper: f64) -> Self {
        Self { lower: vec![lower; len], upper: vec![upper; len] }
    }

    pub(super) fn clamp(&self, x: &[f64]) -> Vec<f64> {
        x.iter().enumerate().map(|(i, x)| x.max(self.lower[i]).min(self.upper[i])).collect()
    }

    /// Whether parameter `i` is at a bound and a move in `direction` would leave the box.
    pub(super) fn blocks(&self, i: usize, x: f64, direction: f64) -> bool {
        (x <= self.lower[i] && direction <= 0.0) || (x >= self.upper[i] && direction >= 0.0)
    }
}

/// When a search ends.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stopping {
    /// The predicted decrease of the objective below which a search has converged.
    pub(crate) tolerance: f64,
    pub(crate) max_iterations: usize,
}

/// The best point that a search found.
#[derive(Debug, Clone)]
pub(crate) struct Minimum {
    pub(crate) x: Vec<f64>,
    pub(crate) value: f64,
    /// The Hessian or its last approximation. It is empty if the search used none.
    pub(crate) curvature: DMatrix<f64>,
    pub(crate) converged: bool,
    pub(crate) iterations: usize,
}

impl Minimum {
    /// A minimum that took no search.
    pub(crate) fn known(x: Vec<f64>, value: f64) -> Self {
        Self { x, value, curvature: DMatrix::zeros(0, 0), converged: true, iterations: 0 }
    }
}

pub(super) fn bad_start() -> Error {
    Error::numerical("the objective is not finite at the starting values")
}
