//! Symmetric matrices as their lower triangles, column by column: the vech order.

use nalgebra::DMatrix;

use crate::numeric::dual::Real;

/// The number of distinct elements of a symmetric k × k matrix.
#[inline(always)]
pub(super) fn size(k: usize) -> usize {
    k * (k + 1) / 2
}

/// The row and the column of each element.
pub(super) fn pairs(k: usize) -> Vec<(usize, usize)> {
    (0..k).flat_map(|j| (j..k).map(move |i| (i, j))).collect()
}

/// Where element (i, j), or its mirror image, lies.
#[inline(always)]
pub(super) fn position(k: usize, i: usize, j: usize) -> usize {
    let (row, column) = (i.max(j), i.min(j));
    column * (2 * k - column - 1) / 2 + row
}

pub(super) fn pack(matrix: &DMatrix<f64>) -> Vec<f64> {
    pairs(matrix.nrows()).into_iter().map(|pair| matrix[pair]).collect()
}

pub(super) fn unpack(k: usize, packed: &[f64]) -> DMatrix<f64> {
    DMatrix::from_fn(k, k, |i, j| packed[position(k, i, j)])
}

/// L L′, from the lower triangle of L.
pub(super) fn gram<R: Real>(k: usize, factor: &[R]) -> Vec<R> {
    let element = |(i, j): (usize, usize)| {
        let terms = (0..=j).map(|p| factor[position(k, i, p)] * factor[position(k, j, p)]);
        terms.fold(R::constant(0.0), |sum, term| sum + term)
    };
    pairs(k).into_iter().map(element).collect()
}

/// Σ uₜuₜ′ / n of the columns u.
pub(super) fn second_moment(columns: &[&[f64]]) -> Vec<f64> {
    let mean = |(i, j): (usize, usize)| {
        crate::numeric::vector::dot(columns[i], columns[j]) / columns[i].len() as f64
    };
    pairs(columns.len()).into_iter().map(mean).collect()
}

/// A positive definite matrix scaled to a unit diagonal.
pub(super) fn correlation(k: usize, packed: &[f64]) -> DMatrix<f64> {
    let size = |i| packed[position(k, i, i)].sqrt();
    DMatrix::from_fn(k, k, |i, j| {
        if i == j { 1.0 } else { packed[position(k, i, j)] / (size(i) * size(j)) }
    })
}
