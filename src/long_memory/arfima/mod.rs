//! The ARFIMA process, its likelihoods and its fit.

mod css;
mod estimation;
mod exact;
mod filter;
mod fit;
mod options;
mod predictor;
mod process;
mod search;
mod shape;
mod specification;
mod spectral;
mod state;

pub(super) use css::{Css, Residuals};
pub(super) use estimation::{spectral, whittle_angles};
pub use filter::ArfimaFilter;
pub use fit::ArfimaFit;
pub use options::{ArfimaEstimator, ArfimaMean};
pub use process::ArfimaProcess;
pub(super) use search::Order;
pub(super) use shape::{ArfimaShape, beta_moments};
pub use specification::Arfima;
pub use state::ArfimaState;
