//! Estimators of d from the way the wavelet variance changes with the level.

mod design;
mod exact_variance;
mod inflation;
mod likelihood;
mod regression;
mod rolling;
mod window_sums;

pub use likelihood::WaveletLikelihood;
pub use regression::WaveletRegression;
pub use rolling::RollingMemory;
