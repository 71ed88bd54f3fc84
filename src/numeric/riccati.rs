//! The steady state of the Kalman filter, which factorizes a spectrum given in state-space form.

use nalgebra::DMatrix;

use super::lag_polynomial::radius_exceeds;
use crate::numeric::{cholesky::Cholesky, lu, vector};
use crate::{Error, Result};

/// A zero this little inside the unit circle stays where it is.
const MARGIN: f64 = 1e-7;

/// A solution with a smaller misfit is not worth improving.
const ACCURATE: f64 = 1e-11;

/// One with a larger misfit is no solution.
const ACCEPTABLE: f64 = 1e-8;

/// The steps of the filter that find the size of the state's error in each direction.
const SIZING_STEPS: usize = 30;

/// The deviation of the noise that they add to each state, so that no size is zero.
const SIZING_NOISE: f64 = 1e-3;

/// The most times that doubling starts again from its own result.
const CORRECTIONS: usize = 3;

/// The covariance P of the error in predicting the state of
///
/// sₜ₊₁ = F sₜ + W wₜ, yₜ = (the leading elements of sₜ) + vₜ,
///
/// where w and v are uncorrelated, with covariances I and R, and the diagonal of R is of order 1.
/// `None` stands for zero, as an argument and as a result.
///
/// Without a W the filter from v to y is square, and P reflects those of its zeros that lie inside
/// the unit circle. A unit root that y does not see makes part of P grow for ever, so only the
/// leading columns, on which the filter depends, are required to settle.
///
/// Doubling loses digits where F has large entries, as in a nearly degenerate system or one whose
/// autoregression and moving average nearly cancel. It is then repeated in units in which P is near I.
pub(crate) fn steady_state(
    f: &DMatrix<f64>,
    w: Option<&DMatrix<f64>>,
    r: &DMatrix<f64>,
) -> Result<Option<DMatrix<f64>>> {
    if w.is_none() && !radius_exceeds(f, 1.0 + MARGIN)? {
        return Ok(None);
    }
    let n = f.nrows();
    // Without noise 0 is a fixed point, but the wrong one.
    let start = DMatrix::identity(n, n) * f64::from(w.is_none());
    let w = w.cloned().unwrap_or_else(|| DMatrix::zeros(n, 0));
    let failure = || Error::numerical("the Riccati equation of the factorization has no solution");
    let v = Cholesky::new(r).ok_or_else(failure)?.lower().clone();
    let equation = Equation { f: f.clone(), w, v };
    let found = match equation.solve_from(&start) {
        Some(direct) if direct.misfit <= ACCURATE => Some(direct),
        direct => equation.solve_rescaled().filter(Solution::is_acceptable).or(direct),
    };
    found.filter(Solution::is_acceptable).map(|found| Some(found.p)).ok_or_else(failure)
}

struct Equation {
    f: DMatrix<f64>,
    w: DMatrix<f64>,
    /// A root of R. Rescaled, R itself can be singular to working precision.
    v: DMatrix<f64>,
}

struct Solution {
    p: DMatrix<f64>,
    /// The relative change that one more step makes to the leading columns of P.
    misfit: f64,
}

impl Solution {
    fn is_acceptable(&self) -> bool {
        self.misfit <= ACCEPTABLE
    }
}

/// One step of the Riccati recursion from some P.
struct Step {
    /// F − KC, for the gain K and the selection C of the leading states.
    closed_loop: DMatrix<f64>,
    /// The inverse covariance of the errors in predicting y.
    precision: DMatrix<f64>,
    /// The next P less this one.
    change: DMatrix<f64>,
}

impl Equation {
    /// In Joseph's form, which adds up covariances.
    fn step(&self, p: &DMatrix<f64>) -> Option<Step> {
        let m = self.v.nrows();
        let variance = Cholesky::new(&(p.view((0, 0), (m, m)) + &self.v * self.v.transpose()))?;
        let gain = variance.solve_matrix((&self.f * p.columns(0, m)).transpose()).transpose();
        let mut closed_loop = self.f.clone();
        let mut leading = closed_loop.columns_mut(0, m);
        leading -= &gain;
        let passed_on = gain * &self.v;
        let next = &closed_loop * p * closed_loop.transpose()
            + &passed_on * passed_on.transpose()
            + &self.w * self.w.transpose();
        Some(Step { closed_loop, precision: variance.inverse(), change: next - p })
    }

    /// Each pass doubles the number of steps taken from `start` (Anderson 1978). That converges
    /// quadratically, and still halves the error where the spectrum has a zero on the circle.
    fn solve_from(&self, start: &DMatrix<f64>) -> Option<Solution> {
        let (n, m) = (self.f.nrows(), self.v.nrows());
        let leading = |matrix: &DMatrix<f64>| vector::sum_squares(&matrix.as_slice()[..n * m]);
        let relative = |change: &DMatrix<f64>, to: f64| (leading(change) / (1.0 + to)).sqrt();
        let Step { closed_loop: mut a, precision, change: mut h } = self.step(start)?;
        let (mut g, identity) = (precision.resize(n, n, 0.0), DMatrix::<f64>::identity(n, n));
        let (mut least, mut steadiest) = (f64::INFINITY, h.clone());
        for _ in 0..60 {
            let Some(w) = lu::inverse(&identity + &h * &g) else { break };
            let (aw, transposed) = (&a * &w, a.transpose());
            let step = &aw * &h * &transposed;
            let change = relative(&step, leading(&h));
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
        let p = (&steadiest + steadiest.transpose()) * 0.5 + start;
        let misfit = relative(&self.step(&p)?.change, leading(&p));
        // With a zero on the circle, rounding error may take over before the changes vanish.
        (least < 1e-4 && misfit.is_finite()).then_some(Solution { p, misfit })
    }

    /// Solves for the state S⁻¹s, where S S′ is roughly P, so that the closed loop has no large
    /// entries. As S is lower triangular, the leading states are still the observed ones.
    fn solve_rescaled(&self) -> Option<Solution> {
        let (n, m) = (self.f.nrows(), self.v.nrows());
        let root = self.rough_root();
        let rescaled = Self {
            f: root.solve_lower_triangular(&(&self.f * &root))?,
            w: root.solve_lower_triangular(&self.w)?,
            v: root.view((0, 0), (m, m)).solve_lower_triangular(&self.v)?,
        };
        let mut best = rescaled.solve_from(&DMatrix::identity(n, n))?;
        for _ in 0..CORRECTIONS {
            let corrected = rescaled.solve_from(&best.p);
            let Some(better) = corrected.filter(|next| next.misfit < best.misfit) else { break };
            best = better;
        }
        Some(Solution { p: &root * best.p * root.transpose(), misfit: best.misfit })
    }

    /// The triangular root of P after some steps of the square-root filter, whose orthogonal
    /// transformations lose no digits.
    fn rough_root(&self) -> DMatrix<f64> {
        let ((n, shocks), m) = (self.w.shape(), self.v.nrows());
        let mut root = DMatrix::identity(n, n) * SIZING_NOISE;
        // The loadings of y and the next state on v, the state's error, the added noise and w.
        let mut loadings = DMatrix::zeros(m + n, m + 2 * n + shocks);
        loadings.view_mut((0, 0), (m, m)).copy_from(&self.v);
        loadings.view_mut((m, m + n), (n, n)).copy_from(&root);
        loadings.view_mut((m, m + 2 * n), (n, shocks)).copy_from(&self.w);
        for _ in 0..SIZING_STEPS {
            loadings.view_mut((0, m), (m, n)).copy_from(&root.rows(0, m));
            loadings.view_mut((m, m), (n, n)).copy_from(&(&self.f * &root));
            root = loadings.transpose().qr().unpack_r().view((m, m), (n, n)).transpose();
        }
        root
    }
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
