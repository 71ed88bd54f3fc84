//! Least squares by Householder QR.
//!
//! nalgebra's SVD is silently wrong on some rank-deficient matrices, so nothing in the crate uses it.

use nalgebra::DMatrix;

use super::cholesky::Cholesky;
use super::vector;
use crate::Error;

/// A column is dependent when less than this share of its norm lies outside the earlier columns.
const DEPENDENT: f64 = 1e-12;

/// The indices of columns that are linearly dependent.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Dependent(pub(crate) Vec<usize>);

impl Dependent {
    pub(crate) fn named(self, name: impl Fn(usize) -> String) -> Error {
        Error::Collinear { columns: self.0.into_iter().map(name).collect() }
    }
}

/// X = QR for a finite X of full column rank.
#[derive(Debug, Clone)]
pub(crate) struct Qr {
    /// Column j holds the j-th reflector from row j down, scaled so that H = I − vv′.
    reflectors: DMatrix<f64>,
    /// ±1 for each column of Q, which makes the diagonal of R positive.
    signs: Vec<f64>,
    /// R′, which is the Cholesky factor of X′X.
    gram: Cholesky,
}

impl Qr {
    pub(crate) fn new(mut x: DMatrix<f64>) -> Result<Self, Dependent> {
        let (lower, signs) = reflect(&mut x);
        let gram = Cholesky::from_lower(lower);
        check_rank(&gram, x.ncols())?;
        Ok(Self { reflectors: x, signs, gram })
    }

    /// The factor of X′X, for its inverse and its determinant.
    pub(crate) fn gram(&self) -> &Cholesky {
        &self.gram
    }

    /// Replaces `y` by its residuals on X, and returns the coefficients.
    pub(crate) fn regress(&self, y: &mut [f64]) -> Vec<f64> {
        let k = self.signs.len();
        (0..k).for_each(|j| apply(self.reflector(j), &mut y[j..]));
        let mut coefficients: Vec<f64> = y.iter().zip(&self.signs).map(|(y, s)| y * s).collect();
        self.gram.backward(&mut coefficients);
        y[..k].fill(0.0);
        (0..k).rev().for_each(|j| apply(self.reflector(j), &mut y[j..]));
        coefficients
    }

    /// Q: orthonormal columns, of which the first j span the first j of X.
    pub(crate) fn basis(&self) -> DMatrix<f64> {
        let (n, k) = self.reflectors.shape();
        let mut basis = DMatrix::zeros(n, k);
        for (j, column) in basis.as_mut_slice().chunks_exact_mut(n.max(1)).enumerate() {
            column[j] = self.signs[j];
            (0..=j).rev().for_each(|i| apply(self.reflector(i), &mut column[i..]));
        }
        basis
    }

    fn reflector(&self, j: usize) -> &[f64] {
        &column(&self.reflectors, j)[j..]
    }
}

/// Column `j` of a matrix as a slice.
pub(crate) fn column(matrix: &DMatrix<f64>, j: usize) -> &[f64] {
    &matrix.as_slice()[j * matrix.nrows()..(j + 1) * matrix.nrows()]
}

/// The factor of X′X by QR on blocks of rows, for an X too large to hold. `element(row, column)`
/// gives its entries. The rank is not checked: see [`check_rank`].
pub(crate) fn streamed_factor(
    rows: usize,
    columns: usize,
    element: &dyn Fn(usize, usize) -> f64,
) -> Cholesky {
    let block = (4 * columns).max(512);
    let mut lower = DMatrix::zeros(columns, columns);
    for start in (0..rows).step_by(block) {
        let height = columns + block.min(rows - start);
        let mut stacked = DMatrix::from_fn(height, columns, |i, j| {
            if i < columns { lower[(j, i)] } else { element(start + i - columns, j) }
        });
        lower = reflect(&mut stacked).0;
    }
    Cholesky::from_lower(lower)
}

/// Finds the first of the leading `columns` that depends on earlier ones, given a factor from QR.
pub(crate) fn check_rank(gram: &Cholesky, columns: usize) -> Result<(), Dependent> {
    let lower = gram.lower();
    let norm = |j: usize| (0..=j).map(|i| lower[(j, i)].powi(2)).sum::<f64>().sqrt();
    let Some(last) = (0..columns).find(|&j| !(lower[(j, j)] > DEPENDENT * norm(j))) else {
        return Ok(());
    };
    let mut weights: Vec<f64> = (0..last).map(|i| lower[(last, i)]).collect();
    gram.backward(&mut weights);
    let matters = |&j: &usize| weights[j].abs() * norm(j) > 1e-7 * norm(last);
    Err(Dependent((0..last).filter(matters).chain([last]).collect()))
}

/// Overwrites `x` with its reflectors, and returns R′ and the signs that made its diagonal positive.
fn reflect(x: &mut DMatrix<f64>) -> (DMatrix<f64>, Vec<f64>) {
    let (n, k) = x.shape();
    let mut lower = DMatrix::zeros(k, k);
    let mut signs = vec![1.0; k];
    for j in 0..k.min(n) {
        let (head, later) = x.as_mut_slice().split_at_mut((j + 1) * n);
        let reflector = &mut head[j * n + j..];
        let norm = vector::sum_squares(reflector).sqrt();
        if norm > 0.0 {
            signs[j] = -reflector[0].signum();
            let scale = (norm * (norm + reflector[0].abs())).sqrt().recip();
            reflector[0] -= signs[j] * norm;
            reflector.iter_mut().for_each(|v| *v *= scale);
        }
        lower[(j, j)] = norm;
        for (i, column) in later.chunks_exact_mut(n).enumerate() {
            apply(reflector, &mut column[j..]);
            lower[(j + 1 + i, j)] = signs[j] * column[j];
        }
    }
    (lower, signs)
}

fn apply(reflector: &[f64], y: &mut [f64]) {
    vector::axpy(-vector::dot(reflector, y), reflector, y);
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::random::Random;

    fn design(rows: usize) -> DMatrix<f64> {
        DMatrix::from_vec(rows, 4, Random::new(3).normals(4 * rows))
    }

    #[test]
    fn factors_rebuild_the_matrix() {
        let x = design(1200);
        let qr = Qr::new(x.clone()).unwrap();
        assert_relative_eq!(qr.basis() * qr.gram().lower().transpose(), x, epsilon = 1e-12);
        let streamed = streamed_factor(1200, 4, &|i, j| x[(i, j)]);
        assert_relative_eq!(streamed.lower(), qr.gram().lower(), epsilon = 1e-12);
    }

    #[test]
    fn names_only_the_columns_in_the_dependence() {
        let mut x = design(30);
        for i in 0..30 {
            x[(i, 3)] = 2.0 * x[(i, 0)] - x[(i, 2)];
        }
        assert_eq!(Qr::new(x).unwrap_err(), Dependent(vec![0, 2, 3]));
        assert!(Qr::new(design(3)).is_err());
    }
}
