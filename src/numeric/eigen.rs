//! Eigenvalues, with a bound on every iteration, and the Lyapunov equation.

use nalgebra::{Complex, DMatrix};

use super::{check, least_squares::Qr, random::Random, vector};
use crate::{Error, Result};

/// The eigenvalues of a symmetric matrix, largest first, and their unit eigenvectors as columns.
#[derive(Debug, Clone)]
pub(crate) struct SymmetricEigen {
    pub(crate) values: Vec<f64>,
    pub(crate) vectors: DMatrix<f64>,
}

impl SymmetricEigen {
    /// Reads the lower triangle of `matrix`.
    pub(crate) fn new(matrix: &DMatrix<f64>) -> Result<Self> {
        check::computed("a symmetric matrix", matrix.as_slice())?;
        let n = matrix.nrows();
        if n == 0 {
            return Ok(Self { values: Vec::new(), vectors: matrix.clone() });
        }
        let found =
            matrix.clone().try_symmetric_eigen(f64::EPSILON, 100 * n).ok_or_else(not_converged)?;
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&a, &b| found.eigenvalues[b].total_cmp(&found.eigenvalues[a]));
        Ok(Self {
            values: order.iter().map(|&j| found.eigenvalues[j]).collect(),
            vectors: DMatrix::from_fn(n, n, |i, j| found.eigenvectors[(i, order[j])]),
        })
    }
}

/// The eigenvalues of a square matrix, largest modulus first.
///
/// nalgebra's QR iteration has no exceptional shifts and cycles for ever on, say, the companion
/// matrix of 1 − z¹². So each attempt is bounded, and the later ones start from a fixed orthogonal
/// similarity and a shift, which break the symmetry behind the cycle.
pub(crate) fn eigenvalues(matrix: &DMatrix<f64>) -> Result<Vec<Complex<f64>>> {
    check::computed("a square matrix", matrix.as_slice())?;
    let n = matrix.nrows();
    let balanced = balance(matrix.clone());
    let size = vector::max_abs(balanced.as_slice());
    if size == 0.0 {
        return Ok(vec![Complex::default(); n]);
    }
    for attempt in 0..6 {
        let shift = 0.37 * size * (attempt / 2) as f64;
        let mut start = balanced.clone();
        if attempt > 0 {
            let random = DMatrix::from_vec(n, n, Random::new(attempt).normals(n * n));
            let Ok(qr) = Qr::new(random) else { continue };
            let rotation = qr.basis();
            start = rotation.transpose() * start * rotation;
            (0..n).for_each(|i| start[(i, i)] += shift);
        }
        let Some(schur) = start.try_schur(f64::EPSILON, 30 * n + 100) else { continue };
        let mut values: Vec<_> = schur.complex_eigenvalues().iter().map(|z| z - shift).collect();
        if values.iter().all(|z| z.is_finite()) {
            values.sort_by(|a, b| b.norm_sqr().total_cmp(&a.norm_sqr()));
            return Ok(values);
        }
    }
    Err(not_converged())
}

/// Rescales rows and columns by powers of two until their norms are alike (Parlett and Reinsch
/// 1969), so that the eigenvalues' accuracy does not depend on the units of the variables.
fn balance(mut matrix: DMatrix<f64>) -> DMatrix<f64> {
    let n = matrix.nrows();
    for _ in 0..50 {
        let mut changed = false;
        for i in 0..n {
            let others = || (0..n).filter(|&j| j != i);
            let row: f64 = others().map(|j| matrix[(i, j)].abs()).sum();
            let column: f64 = others().map(|j| matrix[(j, i)].abs()).sum();
            let factor = (0.5 * (row / column).log2()).round().exp2();
            if factor.is_normal() && column * factor + row / factor < 0.95 * (column + row) {
                for j in others() {
                    matrix[(i, j)] /= factor;
                    matrix[(j, i)] *= factor;
                }
                changed = true;
            }
        }
        if !changed {
            break;
        }
    }
    matrix
}

fn not_converged() -> Error {
    Error::numerical("the eigenvalue iteration did not converge")
}

/// Solves X = A X A′ + Q by doubling. `None` unless A is stable.
pub(crate) fn lyapunov(a: &DMatrix<f64>, q: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let (mut power, mut sum) = (a.clone(), q.clone());
    // 2⁴⁸ terms reach a root within 1e-12 of the circle, but not one that only rounding put inside.
    for _ in 0..48 {
        sum += &power * &sum * power.transpose();
        power = &power * &power;
        if !sum.iter().chain(&power).all(|x| x.is_finite()) {
            return None;
        }
        if vector::max_abs(power.as_slice()) < 1e-40 {
            return Some((&sum + sum.transpose()) * 0.5);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use nalgebra::dmatrix;

    use super::*;

    #[test]
    fn non_finite_input_is_an_error_and_not_a_hang() {
        let matrix = dmatrix![1.0, f64::NAN; f64::NAN, 1.0];
        assert!(eigenvalues(&matrix).is_err() && SymmetricEigen::new(&matrix).is_err());
    }

    #[test]
    fn symmetric_pairs_are_sorted_and_satisfy_their_equation() {
        for seed in 0..300 {
            let n = 2 + seed as usize % 6;
            let x = DMatrix::from_vec(n, n - 1, Random::new(seed).normals(n * (n - 1)));
            let a = &x * x.transpose();
            let SymmetricEigen { values, vectors } = SymmetricEigen::new(&a).unwrap();
            assert!(values.is_sorted_by(|a, b| a >= b));
            let scaled = DMatrix::from_fn(n, n, |i, j| vectors[(i, j)] * values[j]);
            assert_relative_eq!(a * vectors, scaled, epsilon = 1e-11);
        }
    }

    #[test]
    fn a_nilpotent_matrix_has_small_eigenvalues() {
        let shift = DMatrix::from_fn(4, 4, |i, j| f64::from(i == j + 1));
        assert!(eigenvalues(&shift).unwrap()[0].norm() < 1e-3);
    }

    #[test]
    fn solves_the_lyapunov_equation_only_when_stable() {
        let (a, q) = (dmatrix![0.9, 0.3; -0.1, 0.5], dmatrix![1.0, 0.2; 0.2, 2.0]);
        let x = lyapunov(&a, &q).unwrap();
        assert_relative_eq!(&a * &x * a.transpose() + &q, x, epsilon = 1e-12);
        assert!(lyapunov(&DMatrix::identity(2, 2), &q).is_none());
    }
}
