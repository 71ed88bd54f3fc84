//! Long memory: fractional integration, its estimation, and tests for it.
//!
//! A series is integrated of order d if (1 − B)ᵈ turns it into one with short memory. For 0 < d < ½ it
//! is stationary, but its autocorrelations fall like k^(2d−1) and its spectrum rises like λ^(−2d) at 0.
//! From d = ½ on it is not stationary, and d = 1 is a unit root. The Hurst exponent is d + ½.
//!
//! | to | use |
//! | --- | --- |
//! | estimate d with no model of the short run | [`LocalWhittle`], or the less efficient [`Gph`] |
//! | do so where the series may not be stationary | [`TwoStepLocalWhittle`], [`ExactLocalWhittle`] |
//! | estimate d for pure fractional or fractional Gaussian noise | [`Whittle`] |
//! | estimate d from wavelet variances, also in rolling windows | [`WaveletLikelihood`], [`WaveletRegression`] |
//! | model and forecast the whole series | [`Arfima`] |
//! | store a fitted model, and go on from it later | [`ArfimaState`] |
//! | test d = 0 in ten ways at once | [`ShortMemoryTests`] |
//! | test d = 0 within an ARMA model | [`Tanaka`], [`BreitungHassler`] |
//! | test d = 0 with no model | [`LobatoRobinson`], [`RescaledVariance`], [`RescaledRange`] |
//! | test for a change in d, or compare two series | [`MemoryChange`], [`EqualMemory`] |
//! | simulate, or work with known parameters | [`ArfimaProcess`], [`FgnProcess`], [`FbmProcess`] |
//! | prepare a series | [`fractional_difference`], [`realized_volatility`] |
//!
//! Every estimator of d alone returns a [`MemoryEstimate`]. Shifts in the mean and AR roots near 1 both
//! look like long memory, so compare the estimates at several bandwidths (`fit_each`) before you trust
//! one.
//!
//! ```
//! use lagwise::long_memory::{Arfima, ArfimaProcess, LobatoRobinson, LocalWhittle};
//!
//! let y = ArfimaProcess::new(0.3)?.simulate(4096, 1)?;
//! assert!(LobatoRobinson::new().test(&y)?.rejects(0.01));
//! assert!(LocalWhittle::new().fit(&y)?.interval(0.99)?.contains(0.3));
//! let forecast = Arfima::new(0, 0).fit(&y)?.forecast(20)?;
//! assert!(forecast.std_errors().is_sorted());
//! # Ok::<(), lagwise::Error>(())
//! ```

mod arfima;
mod change;
mod estimate;
mod fractional;
mod realized;
mod self_similar;
mod semiparametric;
mod short_memory;
mod wavelet;

pub use arfima::{
    Arfima, ArfimaEstimator, ArfimaFilter, ArfimaFit, ArfimaMean, ArfimaProcess, ArfimaState,
};
pub use change::{
    ChangeCovariance, ChangeMethod, ChangeStatistic, EqualMemory, MemoryChange, MemoryChangeTest,
    Samples,
};
pub use estimate::{MemoryBand, MemoryEstimate, MemoryMethod};
pub use fractional::fractional_difference;
pub use realized::{RealizedVolatility, realized_variances, realized_volatility};
pub use self_similar::{FbmProcess, FgnProcess};
pub use semiparametric::{
    ExactLocalWhittle, Frequencies, Gph, GphRegressor, InitialLevel, LocalWhittle,
    TwoStepLocalWhittle, Whittle, WhittleModel,
};
pub use short_memory::{
    BreitungHassler, LobatoRobinson, RescaledRange, RescaledVariance, ShortMemoryTable,
    ShortMemoryTest, ShortMemoryTests, Tanaka,
};
pub use wavelet::{RollingMemory, WaveletLikelihood, WaveletRegression};
