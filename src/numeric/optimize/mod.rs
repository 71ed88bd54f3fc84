//! Minimisation within bounds, and scalar roots.
//!
//! Every likelihood here can supply a Hessian or an approximation to it (Gauss-Newton, the information
//! matrix, the outer product of scores), so the searches are Newton's: [`newton`] within a box, and
//! [`polytope`] under linear inequalities. Both expect parameters of order one, and take a value that
//! is not finite as "outside the domain".

mod newton;
pub(crate) mod polytope;
mod scalar;

pub(crate) use newton::{Curvature, newton};
pub(crate) use scalar::{minimize_scalar, root};

use crate::Error;

/// A box for the parameters. Either end may be infinite.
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

    fn clamp(&self, x: &[f64]) -> Vec<f64> {
        x.iter().enumerate().map(|(i, x)| x.max(self.lower[i]).min(self.upper[i])).collect()
    }

    /// Whether parameter `i` is at a bound and a move in `direction` would leave the box.
    fn blocks(&self, i: usize, x: f64, direction: f64) -> bool {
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
    pub(crate) converged: bool,
    pub(crate) iterations: usize,
}

fn bad_start() -> Error {
    Error::numerical("the objective is not finite at the starting values")
}

fn refused(reason: impl std::fmt::Debug) -> Error {
    Error::numerical(format!("the optimiser refused its bounds: {reason:?}"))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use nalgebra::{DMatrix, dmatrix};

    use super::*;

    /// Rosenbrock's valley, undefined to the left of −1.5.
    fn valley(x: &[f64], gradient: &mut [f64], hessian: Option<&mut DMatrix<f64>>) -> f64 {
        let (a, b) = (x[0], x[1] - x[0] * x[0]);
        gradient.copy_from_slice(&[2.0 * (a - 1.0) - 400.0 * a * b, 200.0 * b]);
        if let Some(hessian) = hessian {
            *hessian = dmatrix![2.0 - 400.0 * b + 800.0 * a * a, -400.0 * a; -400.0 * a, 200.0];
        }
        if a < -1.5 { f64::INFINITY } else { (a - 1.0).powi(2) + 100.0 * b * b }
    }

    #[test]
    fn every_method_finds_the_interior_and_the_bounded_minimum() {
        let stop = |tolerance| Stopping { tolerance, max_iterations: 500 };
        for (upper, expected) in [(f64::INFINITY, [1.0, 1.0]), (0.5, [0.5, 0.25])] {
            let bounds = Bounds::uniform(2, f64::NEG_INFINITY, upper);
            for start in [[-1.2, 1.0], [0.4, -3.0], [0.0, 0.5]] {
                let results = [
                    newton(&mut valley, &start, &bounds, Curvature::Always, stop(1e-14)),
                    newton(&mut valley, &start, &bounds, Curvature::Updated, stop(1e-14)),
                ];
                for found in results.map(Result::unwrap) {
                    assert!(found.converged, "{found:?}");
                    assert_relative_eq!(&found.x[..], &expected[..], epsilon = 1e-5);
                }
            }
        }
    }

    #[test]
    fn scalar_searches_reach_their_tolerance() {
        let found = minimize_scalar(&mut |x| (x - 0.3).powi(2), -1.0, 2.0, 1e-9).unwrap();
        assert_relative_eq!(found.x[0], 0.3, epsilon = 1e-8);
        assert_relative_eq!(
            root(&mut |x| x * x - 2.0, 0.0, 2.0).unwrap(),
            2f64.sqrt(),
            epsilon = 1e-13
        );
        assert!(root(&mut |x| x * x + 1.0, 0.0, 2.0).is_none());
    }
}
