//! The Cholesky factor, and solves with triangular matrices.
//!
//! [`Cholesky`] is for one ordinary matrix. The files beside it do the same for the layouts that
//! hot loops need, and are tested against it.

mod complex;
pub(crate) mod lanes;
pub(crate) mod packed;

use nalgebra::DMatrix;

use super::{check, vector};
use crate::{Error, Result};

/// A pivot below this share of its diagonal element is rounding error.
const SMALLEST_PIVOT: f64 = 1e-14;

/// A = L L′ for a symmetric positive definite A.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Cholesky {
    lower: DMatrix<f64>,
}

impl Cholesky {
    /// Factors the lower triangle of `matrix`. `None` unless it is finite and positive definite
    /// beyond rounding.
    pub(crate) fn new(matrix: &DMatrix<f64>) -> Option<Self> {
        Self::with_tolerance(matrix, SMALLEST_PIVOT)
    }

    /// As [`Cholesky::new`], but every pivot must exceed `tolerance` times its diagonal element.
    /// For a Gram matrix that ratio is 1 − R² of a column on the earlier ones.
    pub(crate) fn with_tolerance(matrix: &DMatrix<f64>, tolerance: f64) -> Option<Self> {
        let n = matrix.nrows();
        let mut lower = matrix.clone();
        for j in 0..n {
            let (done, rest) = lower.as_mut_slice().split_at_mut(j * n);
            let (above, column) = rest[..n].split_at_mut(j);
            above.fill(0.0);
            let diagonal = column[0];
            for earlier in done.chunks_exact(n) {
                subtract(earlier[j], &earlier[j..], column);
            }
            if !(column[0] > tolerance * diagonal.abs() && column[0].is_finite()) {
                return None;
            }
            let inverse = column[0].sqrt().recip();
            column.iter_mut().for_each(|x| *x *= inverse);
        }
        Some(Self { lower })
    }

    /// Checks that a user's matrix is a `size` × `size` covariance, and factors it.
    pub(crate) fn of_covariance(what: &str, matrix: &DMatrix<f64>, size: usize) -> Result<Self> {
        check::matrix(what, matrix, size, size)?;
        for j in 0..size {
            for i in 0..j {
                let scale = (matrix[(i, i)] * matrix[(j, j)]).abs().sqrt();
                if (matrix[(i, j)] - matrix[(j, i)]).abs() > 1e-10 * scale {
                    let value = format!("different at ({i}, {j}) and ({j}, {i})");
                    return Err(Error::invalid(what, value, "symmetric"));
                }
            }
        }
        Self::new(matrix).ok_or_else(|| Error::not_positive_definite(what))
    }

    /// Takes a lower triangular factor with a positive diagonal as it is.
    pub(crate) fn from_lower(lower: DMatrix<f64>) -> Self {
        Self { lower }
    }

    pub(crate) fn lower(&self) -> &DMatrix<f64> {
        &self.lower
    }

    pub(crate) fn ln_det(&self) -> f64 {
        2.0 * (0..self.lower.nrows()).map(|i| self.lower[(i, i)].ln()).sum::<f64>()
    }

    /// b ← L⁻¹b. A shorter `b` solves with the leading block of L.
    pub(crate) fn forward(&self, b: &mut [f64]) {
        for j in 0..b.len() {
            let column = &self.column(j)[j..];
            b[j] /= column[0];
            let (solved, rest) = b.split_at_mut(j + 1);
            subtract(solved[j], &column[1..], rest);
        }
    }

    /// b ← L⁻ᵀb. A shorter `b` solves with the leading block of L.
    pub(crate) fn backward(&self, b: &mut [f64]) {
        for j in (0..b.len()).rev() {
            let column = &self.column(j)[j..];
            let known: f64 = column[1..].iter().zip(&b[j + 1..]).map(|(l, x)| l * x).sum();
            b[j] = (b[j] - known) / column[0];
        }
    }

    /// b ← A⁻¹b. A shorter `b` solves with the leading block of A.
    pub(crate) fn solve(&self, b: &mut [f64]) {
        self.forward(b);
        self.backward(b);
    }

    /// A⁻¹B.
    pub(crate) fn solve_matrix(&self, mut b: DMatrix<f64>) -> DMatrix<f64> {
        let rows = b.nrows().max(1);
        b.as_mut_slice().chunks_exact_mut(rows).for_each(|column| self.solve(column));
        b
    }

    /// L⁻¹B.
    pub(crate) fn whiten(&self, mut b: DMatrix<f64>) -> DMatrix<f64> {
        let rows = b.nrows().max(1);
        b.as_mut_slice().chunks_exact_mut(rows).for_each(|column| self.forward(column));
        b
    }

    /// L⁻ᵀB.
    pub(crate) fn backward_matrix(&self, mut b: DMatrix<f64>) -> DMatrix<f64> {
        let rows = b.nrows().max(1);
        b.as_mut_slice().chunks_exact_mut(rows).for_each(|column| self.backward(column));
        b
    }

    /// b′A⁻¹b.
    pub(crate) fn quadratic_form(&self, b: &[f64]) -> f64 {
        let mut b = b.to_vec();
        self.forward(&mut b);
        vector::sum_squares(&b)
    }

    pub(crate) fn inverse(&self) -> DMatrix<f64> {
        self.leading_inverse(self.lower.nrows())
    }

    /// The inverse of the leading `size` × `size` block of A.
    pub(crate) fn leading_inverse(&self, size: usize) -> DMatrix<f64> {
        let mut inverse = self.solve_matrix(DMatrix::identity(size, size));
        inverse.fill_upper_triangle_with_lower_triangle();
        inverse
    }

    fn column(&self, j: usize) -> &[f64] {
        let n = self.lower.nrows();
        &self.lower.as_slice()[j * n..(j + 1) * n]
    }
}

/// y −= a·x. Short columns are not worth the run-time dispatch.
#[inline]
fn subtract(a: f64, x: &[f64], y: &mut [f64]) {
    if y.len() >= 32 {
        vector::axpy(-a, x, y);
    } else {
        y.iter_mut().zip(x).for_each(|(y, x)| *y -= a * x);
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use nalgebra::dmatrix;

    use super::*;
    use crate::numeric::{batch::Batch, lanes::Lanes, random::Random};

    fn lower_by_columns(matrix: &DMatrix<f64>) -> Vec<f64> {
        let n = matrix.nrows();
        (0..n).flat_map(|j| (j..n).map(move |i| matrix[(i, j)])).collect()
    }

    #[test]
    fn every_layout_gives_the_same_factor() {
        for n in 1..10 {
            let x = DMatrix::from_vec(n, n + 3, Random::new(n as u64).normals(n * (n + 3)));
            let a = &x * x.transpose();
            let plain = Cholesky::new(&a).unwrap();
            let mut packed = lower_by_columns(&a);
            assert!(packed::factor(&lower_by_columns(&a), n, &mut packed));
            let mut lanes: Vec<Lanes> = a.iter().map(|&x| Lanes::splat(x)).collect();
            lanes::factor(&mut lanes, n);
            let lanes = lower_by_columns(&DMatrix::from_fn(n, n, |i, j| lanes[i * n + j].0[3]));
            let batch = Batch::constant(&a).cholesky();
            let batch = lower_by_columns(&DMatrix::from_fn(n, n, |i, j| batch[(i, j)].re[5]));
            for other in [packed, lanes, batch] {
                assert_relative_eq!(
                    other[..],
                    lower_by_columns(plain.lower())[..],
                    epsilon = 1e-12
                );
            }
            assert_relative_eq!(Batch::constant(&a).ln_det()[0], plain.ln_det(), epsilon = 1e-11);
        }
    }

    #[test]
    fn every_layout_shows_an_indefinite_matrix() {
        let a = dmatrix![1.0, 2.0; 2.0, 1.0];
        assert!(!packed::factor(&lower_by_columns(&a), 2, &mut [0.0; 3]));
        let mut lanes: Vec<Lanes> = a.iter().map(|&x| Lanes::splat(x)).collect();
        assert!(lanes::factor(&mut lanes, 2)[1].0[0].is_nan());
        assert!(Batch::constant(&a).ln_det()[0].is_nan());
    }

    #[test]
    fn inverts_and_gives_the_determinant() {
        let a = dmatrix![4.0, 2.0, 1.0; 2.0, 5.0, -1.0; 1.0, -1.0, 3.0];
        let factor = Cholesky::new(&a).unwrap();
        assert_relative_eq!(&a * factor.inverse(), DMatrix::identity(3, 3), epsilon = 1e-14);
        assert_relative_eq!(factor.ln_det(), 35f64.ln(), epsilon = 1e-14);
    }

    #[test]
    fn refuses_what_is_not_positive_definite() {
        for bad in [f64::NAN, f64::INFINITY, 1.0, 2.0] {
            assert!(Cholesky::new(&dmatrix![1.0, bad; bad, 1.0]).is_none());
        }
        assert!(Cholesky::new(&dmatrix![f64::INFINITY]).is_none());
    }
}
