//! Long memory: fractional integration, its estimation, and tests for it.

mod arfima;
mod estimate;
mod fractional;
mod realized;
mod self_similar;
mod semiparametric;

pub use arfima::{Arfima, ArfimaEstimator, ArfimaFilter, ArfimaFit, ArfimaMean, ArfimaProcess};
pub use estimate::{MemoryBand, MemoryEstimate, MemoryMethod};
pub use fractional::fractional_difference;
pub use realized::{RealizedVolatility, realized_variances, realized_volatility};
pub use self_similar::{FbmProcess, FgnProcess};
pub use semiparametric::{
    ExactLocalWhittle, Frequencies, Gph, GphRegressor, InitialLevel, LocalWhittle,
    TwoStepLocalWhittle, Whittle, WhittleModel,
};
