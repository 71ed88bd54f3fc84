//! Wavelet transforms, and what they say about a series scale by scale.
//!
//! A transform splits a series into levels. Level j, counted from 1, holds the changes between
//! neighbouring averages over 2ʲ⁻¹ periods: roughly the cycles of 2ʲ to 2ʲ⁺¹ periods. The
//! conventions are those of Percival and Walden (2000), as in R's waveslim.
//!
//! | question | call |
//! | --- | --- |
//! | coefficients for every period, from a series of any length | [`Modwt`] |
//! | orthonormal coefficients, as many as there are observations | [`Dwt`] |
//! | the series as a sum of parts, one a scale | [`Decomposition::multiresolution`] |
//! | when did something happen? | [`Decomposition::aligned_wavelet`] |
//! | which scales carry the variance? | [`Decomposition::variance`] |
//! | at which scales do two series move together? | [`Decomposition::covariance`], [`Decomposition::correlation`] |
//! | where are the outliers, and are they spikes or steps? | [`WaveletOutliers`] |
//! | has the series long memory? | the wavelet estimators of [`long_memory`](crate::long_memory) |
//!
//! ```
//! use lagwise::wavelet::Modwt;
//!
//! // A cycle of 12 periods belongs to level 3, which spans 8 to 16.
//! let y: Vec<f64> = (0..500).map(|t| (std::f64::consts::TAU * t as f64 / 12.0).sin()).collect();
//! let variance = Modwt::new().levels(4).transform(&y)?.variance()?;
//! assert!(variance.level(3).unwrap().value() > 0.8 * 0.5);
//! println!("{variance}");
//! # Ok::<(), lagwise::Error>(())
//! ```

mod decomposition;
mod filter;
pub(crate) mod interior;
mod kernel;
mod multiresolution;
mod outliers;
mod scale_estimate;
mod step;
mod tables;
pub(crate) mod transform;
mod variance;

pub use decomposition::{Aligned, Decomposition};
pub use filter::Filter;
pub use multiresolution::Multiresolution;
pub use outliers::{Outlier, OutlierShape, WaveletOutliers, WaveletOutliersFit};
pub use scale_estimate::{ScaleEstimate, ScaleEstimates};
pub use transform::{Boundary, Dwt, Modwt, Transform};
