//! The numerical core that every family shares.
//!
//! Only this module touches the FFT crates and rayon, and it fences the known
//! faults of nalgebra's decompositions: nothing here hangs on NaN or iterates without a bound.

pub(crate) mod batch;
pub(crate) mod buffer;
pub(crate) mod check;
pub(crate) mod cholesky;
pub(crate) mod combine;
pub(crate) mod cross_products;
pub(crate) mod derivative;
pub(crate) mod dual;
pub(crate) mod eigen;
pub(crate) mod elementary;
pub(crate) mod fft;
pub(crate) mod jet;
pub(crate) mod kalman;
pub(crate) mod lag_polynomial;
pub(crate) mod lag_regression;
pub(crate) mod lanes;
pub(crate) mod least_squares;
pub(crate) mod levinson;
pub(crate) mod log_product;
pub(crate) mod lu;
pub(crate) mod optimize;
pub(crate) mod parallel;
pub(crate) mod polynomial;
pub(crate) mod quadrature;
pub(crate) mod random;
pub(crate) mod riccati;
pub(crate) mod scale;
pub(crate) mod simd;
pub(crate) mod stationary;
pub(crate) mod vector;
