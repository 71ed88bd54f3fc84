//! Eigenvalues, with a bound on every iteration, and the Lyapunov equation.

mod qr_iteration;

use nalgebra::{Complex, DMatrix};

use super::{check, vector};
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
pub(crate) fn eigenvalues(matrix: &DMatrix<f64>) -> Result<Vec<Complex<f64>>> {
    check::computed("a square matrix", matrix.as_slice())?;
    let balanced = balance(matrix.clone());
    // A power of two scales without rounding, and keeps every product in range.
    let unit = vector::max_abs(balanced.as_slice()).max(f64::MIN_POSITIVE).log2().floor().exp2();
    let mut values = qr_iteration::eigenvalues(balanced / unit).ok_or_else(not_converged)?;
    values.sort_by(|a, b| b.norm_sqr().total_cmp(&a.norm_sqr()));
    Ok(values.iter().map(|z| z * unit).collect())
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
    use crate::numeric::{least_squares::Qr, random::Random};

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

    /// Q T Q′ for a random orthogonal Q, which has the eigenvalues of T.
    fn rotated(matrix: &DMatrix<f64>, seed: u64) -> DMatrix<f64> {
        let n = matrix.nrows();
        let q = Qr::new(DMatrix::from_vec(n, n, Random::new(seed).normals(n * n))).unwrap().basis();
        &q * matrix * q.transpose()
    }

    #[test]
    fn repeated_and_defective_unit_roots_are_found() {
        for seed in 0..600 {
            let (n, chain) = (3 + seed as usize % 10, 1 + seed as usize % 3);
            // n − 1 unit roots in Jordan blocks of length `chain`, and one root of a half.
            let jordan = DMatrix::from_fn(n, n, |i, j| match (i, j) {
                (0, 0) => 0.5,
                _ => f64::from(i == j || (j == i + 1 && i % chain != 0)),
            });
            let values = eigenvalues(&rotated(&jordan, seed)).unwrap();
            let tolerance = 1e-13f64.powf(1.0 / chain as f64);
            assert!(values[..n - 1].iter().all(|z| (z - 1.0).norm() < tolerance), "{seed}");
            assert!((values[n - 1] - 0.5).norm() < 1e-12);
        }
    }

    #[test]
    fn a_cyclic_shift_has_the_roots_of_unity_at_any_scale() {
        for n in 1..=60 {
            for scale in [1.0, -1e200, 1e-200] {
                let shift = DMatrix::from_fn(n, n, |i, j| scale * f64::from(i == (j + 1) % n));
                let roots: Vec<_> =
                    eigenvalues(&shift).unwrap().iter().map(|z| z / scale).collect();
                for j in 0..n {
                    let root = Complex::cis(std::f64::consts::TAU * j as f64 / n as f64);
                    assert!(roots.iter().any(|z| (z - root).norm() < 1e-13), "{n}");
                }
            }
        }
    }

    #[test]
    fn power_sums_are_the_traces_of_powers_for_sparse_integer_matrices() {
        for seed in 0..5_000 {
            let n = 1 + seed as usize % 9;
            let entries = Random::new(seed).normals(n * n).into_iter().map(f64::trunc);
            let matrix = DMatrix::from_iterator(n, n, entries);
            let values = eigenvalues(&matrix).unwrap();
            for power in 1..=3 {
                let sum: Complex<f64> = values.iter().map(|z| z.powu(power)).sum();
                assert!((sum - matrix.pow(power).trace()).norm() < 1e-10, "{seed}");
            }
        }
        assert!(eigenvalues(&DMatrix::zeros(0, 0)).unwrap().is_empty());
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
