//! Reduced-rank regression (Anderson 1951; Johansen 1988) on triangular factors.
//!
//! R₁ and R₀ are y*ₜ₋₁ and Δyₜ with the short-run regressors projected out. The transposed Cholesky
//! factor of the cross-products of (R₁, R₀) has those same cross-products, so it stands in for the
//! T rows, and no moment matrix is ever inverted.

use nalgebra::DMatrix;

use crate::numeric::least_squares::{self, Qr};
use crate::numeric::{check, cholesky::Cholesky, eigen::SymmetricEigen, vector};
use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Moments {
    /// Stands in for R₁.
    pub(super) levels: DMatrix<f64>,
    /// Stands in for R₀.
    pub(super) differences: DMatrix<f64>,
    /// The means that were moved from the levels to a restricted constant, or none.
    means: Vec<f64>,
}

/// The solution of det(λS₁₁ − S₁₀S₀₀⁻¹S₀₁) = 0, largest root first.
#[derive(Debug, Clone)]
pub(super) struct Canonical {
    /// The squared canonical correlations λ.
    pub(super) eigenvalues: Vec<f64>,
    /// −ln(1 − λ), which keeps its accuracy as λ nears 1.
    pub(super) gains: Vec<f64>,
    /// The eigenvectors V, with V′R₁′R₁V = I.
    pub(super) vectors: DMatrix<f64>,
    /// The coefficients of R₀ on R₁V.
    pub(super) loadings: DMatrix<f64>,
}

impl Moments {
    /// From the lower factor of the cross-products of R₁ and the `k` columns of R₀.
    pub(super) fn new(lower: DMatrix<f64>, k: usize, means: Vec<f64>) -> Self {
        let width = lower.nrows() - k;
        let (levels, differences) = (lower.rows(0, width), lower.rows(width, k));
        Self { levels: levels.transpose(), differences: differences.transpose(), means }
    }

    pub(super) fn solve(&self) -> Result<Canonical> {
        canonical(&DMatrix::zeros(self.levels.nrows(), 0), &self.levels, &self.differences)
    }

    /// Weights on the centred levels, as weights on the data.
    pub(super) fn uncentre(&self, weights: DMatrix<f64>) -> DMatrix<f64> {
        self.shift(weights, -1.0)
    }

    /// Weights on the data, as weights on the centred levels.
    pub(super) fn centre(&self, weights: DMatrix<f64>) -> DMatrix<f64> {
        self.shift(weights, 1.0)
    }

    fn shift(&self, mut weights: DMatrix<f64>, sign: f64) -> DMatrix<f64> {
        let rows = weights.nrows();
        for column in weights.as_mut_slice().chunks_exact_mut(rows) {
            column[rows - 1] += sign * vector::dot(&self.means, column);
        }
        weights
    }

    /// The first `rank` relations of a solution, scaled so that the first rows that can be the
    /// identity are.
    pub(super) fn normalize(&self, solution: &Canonical, rank: usize) -> Result<Relations> {
        let vectors = solution.vectors.columns(0, rank).into_owned();
        // In these units a row's size is its share in the relations, whatever the units of the data.
        let scaled = vectors.map_with_location(|i, _, x| x * self.levels.column(i).norm());
        let mut pivots = Vec::with_capacity(rank);
        let mut rest = scaled.clone();
        for row in 0..scaled.nrows() {
            let length = rest.row(row).norm();
            if pivots.len() < rank && length > 1e-10 * scaled.norm() {
                let direction = rest.row(row).transpose() / length;
                rest -= &rest * &direction * direction.transpose();
                pivots.push(row);
            }
        }
        let unidentified = || Error::numerical("the cointegrating vectors are linearly dependent");
        if pivots.len() < rank {
            return Err(unidentified());
        }
        let vectors = self.uncentre(vectors);
        let block = vectors.select_rows(&pivots);
        let qr = Qr::new(block.transpose()).map_err(|_| unidentified())?;
        let mut beta = vectors.clone();
        for (row, weights) in vectors.row_iter().enumerate() {
            let solved = match pivots.binary_search(&row) {
                Ok(pivot) => (0..rank).map(|j| f64::from(j == pivot)).collect(),
                Err(_) => qr.regress(weights.transpose().as_mut_slice()),
            };
            beta.row_mut(row).copy_from_slice(&solved);
        }
        check::computed("the cointegrating vectors", beta.as_slice())?;
        let alpha = solution.loadings.columns(0, rank).into_owned() * block.transpose();
        Ok(Relations { alpha, beta, pivots })
    }

    /// C for the `free` rows of β, whose covariance is (α′Σ⁻¹α)⁻¹ ⊗ CC′.
    pub(super) fn inverse_root(&self, free: &[usize]) -> DMatrix<f64> {
        let rows = self.levels.nrows();
        let factor =
            least_squares::streamed_factor(rows, free.len(), &|i, j| self.levels[(i, free[j])]);
        let own = factor.backward_matrix(DMatrix::identity(free.len(), free.len()));
        let mut root = DMatrix::zeros(self.levels.ncols(), free.len());
        free.iter().enumerate().for_each(|(i, &row)| root.set_row(row, &own.row(i)));
        self.uncentre(root).select_rows(free)
    }
}

/// Π = αβ′.
#[derive(Debug, Clone)]
pub(super) struct Relations {
    pub(super) alpha: DMatrix<f64>,
    pub(super) beta: DMatrix<f64>,
    /// The rows of β that form the identity.
    pub(super) pivots: Vec<usize>,
}

/// The canonical analysis of `differences` on `levels`, with `given` projected out of both.
pub(super) fn canonical(
    given: &DMatrix<f64>,
    levels: &DMatrix<f64>,
    differences: &DMatrix<f64>,
) -> Result<Canonical> {
    let (skip, width, k) = (given.ncols(), levels.ncols(), differences.ncols());
    let joint = least_squares::streamed_factor(levels.nrows(), skip + width + k, &|i, j| match j {
        j if j < skip => given[(i, j)],
        j if j < skip + width => levels[(i, j - skip)],
        j => differences[(i, j - skip - width)],
    });
    let (lower, start) = (joint.lower(), skip + width);
    let own =
        |first, size| Cholesky::from_lower(lower.view((first, first), (size, size)).into_owned());
    let explained = lower.view((start, skip), (k, width)).into_owned();
    let total = least_squares::streamed_factor(width + k, k, &|i, j| lower[(start + j, skip + i)]);

    let correlations = total.whiten(explained.clone());
    let eigen = SymmetricEigen::new(&correlations.tr_mul(&correlations))?;
    let directions = eigen.vectors.columns(0, width.min(k)).into_owned();
    let loadings = explained * &directions;
    // Column i has the squared length λᵢ/(1 − λᵢ).
    let odds = own(start, k).whiten(loadings.clone());
    let gain = |(i, &value): (usize, &f64)| {
        if value < 0.5 { -(-value.max(0.0)).ln_1p() } else { odds.column(i).norm_squared().ln_1p() }
    };
    let gains: Vec<f64> = eigen.values[..odds.ncols()].iter().enumerate().map(gain).collect();
    let vectors = own(skip, width).backward_matrix(directions);
    check::computed("the canonical correlations", &gains)?;
    check::computed("the cointegrating vectors", vectors.as_slice())?;
    let eigenvalues = gains.iter().map(|gain| -(-gain).exp_m1()).collect();
    Ok(Canonical { eigenvalues, gains, vectors, loadings })
}
