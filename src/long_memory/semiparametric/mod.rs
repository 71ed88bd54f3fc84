//! Estimators of d from the periodogram.

mod band;
mod exact_local_whittle;
mod gph;
mod local_whittle;
mod whittle;

pub use band::Frequencies;
pub(super) use band::ordinates;
pub use exact_local_whittle::{ExactLocalWhittle, InitialLevel, TwoStepLocalWhittle};
pub use gph::{Gph, GphRegressor};
pub use local_whittle::LocalWhittle;
pub use whittle::{Whittle, WhittleModel};
