//! The regression of a series on its own lags, for every order from one factorization.

use nalgebra::DMatrix;

use super::cholesky::Cholesky;
use super::cross_products::shifted_gram;
use super::least_squares;
use crate::{Error, Result};

/// Below this 1 − R² among the columns, the normal equations lose too many digits and QR takes over.
const WELL_CONDITIONED: f64 = 1e-6;

/// yₜ on some fixed columns and yₜ₋₁ … yₜ₋ₚ, over the same rows t = M … n − 1 for all p ≤ M.
///
/// Takes O(n·M + M³) time and O(M²) memory. Centre the data first where the model has a constant.
#[derive(Debug, Clone)]
pub(crate) struct LagRegression {
    /// The factor of the Gram matrix of the fixed columns, the lags, and last the response.
    factor: Cholesky,
    fixed: usize,
    rows: usize,
}

impl LagRegression {
    /// Each of the `fixed` columns is as long as `y`, which is longer than `max_lags`.
    ///
    /// Linearly dependent regressors are [`Error::Degenerate`]: the series is then an exact line
    /// or cycle over these rows.
    pub(crate) fn new(y: &[f64], max_lags: usize, fixed: &[&[f64]]) -> Result<Self> {
        let (k, rows) = (fixed.len(), y.len() - max_lags);
        let size = k + max_lags + 1;
        let lagged = (1..=max_lags).chain([0]).map(|lag| &y[max_lags - lag..][..rows]);
        let columns: Vec<&[f64]> = fixed.iter().map(|x| &x[max_lags..]).chain(lagged).collect();
        let later = |j| (k..size - 1).contains(&j).then(|| if j == k { size - 1 } else { j - 1 });
        let products = shifted_gram(&columns, &(0..size).map(later).collect::<Vec<_>>());

        let factor = Cholesky::with_tolerance(&products, WELL_CONDITIONED)
            .unwrap_or_else(|| least_squares::streamed_factor(rows, size, &|t, j| columns[j][t]));
        least_squares::check_rank(&factor, size - 1).map_err(|_| {
            Error::degenerate("the series is an exact line or cycle, so its lags are collinear")
        })?;
        Ok(Self { factor, fixed: k, rows })
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    /// The residual sum of squares with `lags` lags.
    pub(crate) fn rss(&self, lags: usize) -> f64 {
        self.response().skip(self.fixed + lags).map(|x| x * x).sum()
    }

    /// The coefficients of the fixed columns, then of lags 1 … `lags`.
    pub(crate) fn coefficients(&self, lags: usize) -> Vec<f64> {
        let mut coefficients: Vec<f64> = self.response().take(self.fixed + lags).collect();
        self.factor.backward(&mut coefficients);
        coefficients
    }

    /// (X′X)⁻¹ with `lags` lags, in the order of the coefficients.
    pub(crate) fn inverse_gram(&self, lags: usize) -> DMatrix<f64> {
        self.factor.leading_inverse(self.fixed + lags)
    }

    fn response(&self) -> impl Iterator<Item = f64> {
        let lower = self.factor.lower();
        (0..lower.ncols()).map(move |j| lower[(lower.nrows() - 1, j)])
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::{least_squares::Qr, random::Random};

    #[test]
    fn both_routes_match_a_plain_regression() {
        // The large offset makes the constant nearly collinear with the lags, which forces QR.
        for offset in [0.0, 1e5] {
            let y: Vec<f64> = Random::new(4).normals(700).iter().map(|z| z + offset).collect();
            let nested = LagRegression::new(&y, 5, &[&[1.0; 700]]).unwrap();
            let x = DMatrix::from_fn(695, 3, |t, j| if j == 0 { 1.0 } else { y[t + 5 - j] });
            let mut residuals = y[5..].to_vec();
            let plain = Qr::new(x).unwrap().regress(&mut residuals);
            assert_relative_eq!(&nested.coefficients(2)[..], &plain[..], max_relative = 1e-7);
            assert_relative_eq!(
                nested.rss(2),
                crate::numeric::vector::sum_squares(&residuals),
                max_relative = 1e-9
            );
        }
    }
}
