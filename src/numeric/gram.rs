//! Cross-products of lagged columns, by their shift structure.

use nalgebra::DMatrix;

use super::simd::vectorized;
use super::vector::dot_inline;

/// Rows in a block: a few columns of this length stay in the first-level cache.
const BLOCK: usize = 1024;

vectorized! {
    /// Adds Σₜ xₜ yₜ₋ⱼ over t = `first` … n − 1 to `sums[j]`. No j may exceed `first`.
    pub(crate) fn add_lagged_cross(x: &[f64], y: &[f64], first: usize, sums: &mut [f64]) {
        for start in (first..x.len()).step_by(BLOCK) {
            let block = &x[start..x.len().min(start + BLOCK)];
            for (lag, sum) in sums.iter_mut().enumerate() {
                *sum += dot_inline::<FMA>(block, &y[start - lag..]);
            }
        }
    }
}

/// The Gram matrix of K columns at lags 0 … `lags`, over the rows t = `lags` … n − 1.
///
/// Column `a` at lag `l` has index `l·K + a`. Only the products with lag 0 are summed; the rest
/// differ from those by a term at each end. So the cost is O(n·lags·K²), not O(n·lags²·K²).
pub(crate) fn lagged_gram(columns: &[&[f64]], lags: usize) -> DMatrix<f64> {
    let k = columns.len();
    let size = k * (lags + 1);
    let mut gram = DMatrix::zeros(size, size);
    let mut sums = vec![0.0; lags + 1];
    for (a, x) in columns.iter().enumerate() {
        let n = x.len();
        for (b, y) in columns.iter().enumerate() {
            sums.fill(0.0);
            add_lagged_cross(x, y, lags, &mut sums);
            for (gap, &first) in sums.iter().enumerate() {
                let mut sum = first;
                for lag in 0..=lags - gap {
                    if lag > 0 {
                        sum += x[lags - lag] * y[lags - lag - gap] - x[n - lag] * y[n - lag - gap];
                    }
                    let (i, j) = (lag * k + a, (lag + gap) * k + b);
                    gram[(i, j)] = sum;
                    gram[(j, i)] = sum;
                }
            }
        }
    }
    gram
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::{random::Random, simd::portable};

    #[test]
    fn equals_the_product_of_the_lag_matrix() {
        let (n, lags) = (1500, 3);
        let data = [Random::new(1).normals(n), Random::new(2).normals(n)];
        let x = DMatrix::from_fn(n - lags, 8, |t, j| data[j % 2][t + lags - j / 2]);
        let gram = || lagged_gram(&[&data[0], &data[1]], lags);
        assert_relative_eq!(gram(), x.transpose() * &x, epsilon = 1e-9);
        assert_relative_eq!(gram(), portable(gram), epsilon = 1e-9);
    }
}
