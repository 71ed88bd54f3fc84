//! Minimisation within bounds, and scalar roots.
//!
//! Every likelihood here can supply a Hessian or an approximation to it (Gauss-Newton, the information
//! matrix, the outer product of scores), so the searches are Newton's: [`newton`] within a box, and
//! [`polytope`] under linear inequalities. Both expect parameters of order one, and take a value that
//! is not finite as "outside the domain". [`Multistart`] ranks the ends of several searches.

mod multistart;
mod newton;
pub(crate) mod polytope;
mod problem;
mod scalar;
mod span;
mod step;

pub(crate) use multistart::{Multistart, SearchEnd};
pub(crate) use newton::{newton, newton_unless};
pub(crate) use problem::{Bounds, Curvature, Minimum, Objective, Stopping};
pub(crate) use scalar::{minimize_scalar, root};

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
}
