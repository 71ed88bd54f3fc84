//! Seeded random parameters for multivariate models.

use lagwise::nalgebra::DMatrix;
use lagwise::var::VarProcess;

use crate::support::noise;

/// The largest inverse modulus of a zero of det(I − `sign`·Σ Cⱼzʲ).
pub fn radius(lags: &[DMatrix<f64>], sign: f64) -> f64 {
    let k = lags[0].nrows();
    let process = VarProcess::new(lags.iter().map(|c| c * sign).collect(), DMatrix::identity(k, k));
    process.and_then(|process| process.moduli()).expect("finite square matrices")[0]
}

/// `order` matrices of size `k` with the given [`radius`]: `sign` is 1 for an autoregression and −1
/// for a moving average.
pub fn lags(k: usize, order: usize, modulus: f64, sign: f64, seed: u64) -> Vec<DMatrix<f64>> {
    let values = noise(k * k * order, seed);
    let raw: Vec<_> = values.chunks(k * k).map(|c| DMatrix::from_column_slice(k, k, c)).collect();
    let shrink = if order == 0 { 1.0 } else { modulus / radius(&raw, sign) };
    raw.iter().zip(1..).map(|(matrix, lag)| matrix * shrink.powi(lag)).collect()
}

/// A covariance matrix with sizeable correlations, and no eigenvalue below 0.3.
pub fn covariance(k: usize, seed: u64) -> DMatrix<f64> {
    let root = DMatrix::from_vec(k, k, noise(k * k, !seed));
    &root * root.transpose() / k as f64 + DMatrix::identity(k, k) * 0.3
}
