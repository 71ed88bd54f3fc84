//! The factor of a packed matrix, without allocating: for recursions that need one every period.

use super::SMALLEST_PIVOT;

/// Writes the factor of a `size` × `size` matrix to `lower`. Both hold a lower triangle by columns.
/// False unless the matrix is finite and positive definite beyond rounding.
#[inline]
#[must_use]
pub(crate) fn factor(matrix: &[f64], size: usize, lower: &mut [f64]) -> bool {
    lower.copy_from_slice(matrix);
    let mut rest = lower;
    for j in 0..size {
        let diagonal = matrix[matrix.len() - rest.len()];
        let (column, later) = rest.split_at_mut(size - j);
        if !(column[0] > SMALLEST_PIVOT * diagonal.abs() && column[0].is_finite()) {
            return false;
        }
        let inverse = column[0].sqrt().recip();
        column.iter_mut().for_each(|x| *x *= inverse);
        let mut targets = later.iter_mut();
        for p in 1..column.len() {
            column[p..].iter().zip(&mut targets).for_each(|(x, target)| *target -= x * column[p]);
        }
        rest = later;
    }
    true
}
