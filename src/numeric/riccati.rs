//! The steady state of the Kalman filter, which factorizes a spectrum given in state-space form.

use nalgebra::DMatrix;

use super::lag_polynomial::radius_exceeds;
use crate::numeric::{cholesky::Cholesky, lu, vector};
use crate::{Error, Result};

/// A zero this little inside the unit circle stays where it is.
const MARGIN: f64 = 1e-7;

/// The covariance P of the error in predicting the state of
///
/// sₜ₊₁ = F sₜ + wₜ, yₜ = (the leading elements of sₜ) + vₜ,
///
/// where w and v are uncorrelated, with covariances Q and R and entries of order 1. `None` stands
/// for zero, as an argument and as a result.
///
/// With a Q, every explosive mode of F must receive noise. Without one the filter from v to y is
/// square, and P reflects those of its zeros that lie inside the unit circle.
///
/// Each pass doubles the number of steps of the Riccati recursion (Anderson 1978). That converges
/// quadratically, and still halves the error where the spectrum has a zero on the circle. A unit
/// root that y does not see makes part of P grow for ever, so only the leading columns, on which
/// the filter depends, are required to settle.
pub(crate) fn steady_state(
    f: &DMatrix<f64>,
    q: Option<&DMatrix<f64>>,
    r: &DMatrix<f64>,
) -> Result<Option<DMatrix<f64>>> {
    if q.is_none() && !radius_exceeds(f, 1.0 + MARGIN)? {
        return Ok(None);
    }
    let (n, m) = (f.nrows(), r.nrows());
    let failure = || Error::numerical("the Riccati equation of the factorization has no solution");
    // Without noise 0 is a fixed point, but the wrong one. So start at I, and track P − I.
    let start = f64::from(q.is_none());
    let identity = DMatrix::<f64>::identity(n, n);
    let noise = Cholesky::new(&(r + DMatrix::identity(m, m) * start)).ok_or_else(failure)?;
    let mut g = noise.inverse().resize(n, n, 0.0);
    let mut a = f - f * &g * start;
    let mut h = q.cloned().unwrap_or_else(|| &a * f.transpose() - &identity);
    let (mut least, mut steadiest) = (f64::INFINITY, h.clone());
    for _ in 0..60 {
        let Some(w) = lu::inverse(&identity + &h * &g) else { break };
        let (aw, transposed) = (&a * &w, a.transpose());
        let step = &aw * &h * &transposed;
        let leading = |matrix: &DMatrix<f64>| vector::sum_squares(&matrix.as_slice()[..n * m]);
        let change = (leading(&step) / (1.0 + leading(&h))).sqrt();
        if !change.is_finite() {
            break;
        }
        h += (&step + step.transpose()) * 0.5;
        // A small change is not yet the end: a mode that y barely sees takes long to show.
        if change < least {
            least = change;
            steadiest.copy_from(&h);
        }
        if change < 1e-13 {
            break;
        }
        g += transposed * (&g * w * &a);
        a = aw * a;
    }
    // With a zero on the circle, rounding error may take over before the changes vanish.
    let p = steadiest + identity * start;
    if least < 1e-4 && is_steady(&p, f, q, r) { Ok(Some(p)) } else { Err(failure()) }
}

/// Whether one more step of the recursion leaves the leading columns of P alone.
fn is_steady(
    p: &DMatrix<f64>,
    f: &DMatrix<f64>,
    q: Option<&DMatrix<f64>>,
    r: &DMatrix<f64>,
) -> bool {
    let m = r.nrows();
    let leading = p.columns(0, m).into_owned();
    let Some(variance) = Cholesky::new(&(leading.rows(0, m) + r)) else { return false };
    let filtered = p - &leading * variance.solve_matrix(leading.transpose());
    let mut gap = f * (filtered * f.rows(0, m).transpose()) - &leading;
    if let Some(q) = q {
        gap += q.columns(0, m);
    }
    gap.norm() <= 1e-8 * (1.0 + leading.norm())
}

#[cfg(test)]
mod tests {
    use nalgebra::dmatrix;

    use super::*;

    #[test]
    fn reflects_a_zero_inside_the_circle_and_leaves_the_others() {
        // vₜ + 3vₜ₋₁ is predicted with variance 9, which is R + P.
        let solve = |theta: f64| steady_state(&dmatrix![-theta], None, &dmatrix![1.0]).unwrap();
        assert!((solve(3.0).unwrap()[0] - 8.0).abs() < 1e-12);
        assert_eq!([solve(0.5), solve(1.0)], [None, None]);
    }

    #[test]
    fn reflects_a_zero_that_is_barely_inside_and_barely_seen() {
        for (excess, link) in [(1e-2, 1e-4), (1e-4, 1e-4), (1e-6, 1e-5), (1e-3, 1.0)] {
            let f = dmatrix![0.5, link; 0.0, 1.0 + excess];
            let p = steady_state(&f, None, &dmatrix![1.0]).unwrap().unwrap();
            assert!((1.0 + p[0] - (1.0 + excess).powi(2)).abs() < 1e-9, "{excess}, {link}: {p}");
        }
    }

    #[test]
    fn copes_with_zeros_on_the_circle_beside_one_inside() {
        let simple = dmatrix![2.0, 1.0; 0.0, 1.0];
        let double = dmatrix![2.0, 1.0, 0.3; 0.0, 1.0, 0.7; 0.0, 0.0, 1.0];
        for (f, accuracy) in [(simple, 1e-6), (double, 1e-2)] {
            let p = steady_state(&f, None, &dmatrix![1.0]).unwrap().unwrap();
            assert!((p[0] - 3.0).abs() < accuracy, "{p}");
        }
    }

    #[test]
    fn a_unit_root_that_is_not_observed_does_no_harm() {
        // A random walk in noise has P = (1 + √5)/2 when both variances are 1.
        let identity = DMatrix::identity(2, 2);
        let p = steady_state(&identity, Some(&identity), &dmatrix![1.0]).unwrap().unwrap();
        assert!((p[0] - 0.5 * (1.0 + 5f64.sqrt())).abs() < 1e-12);
    }
}
