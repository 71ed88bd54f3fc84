//! The ARFIMA process, its likelihoods and its fit.

mod coordinates;
mod css;
mod estimation;
mod exact;
mod filter;
mod fit;
mod options;
mod predictor;
mod process;
mod regression;
mod search;
mod shape;
mod specification;
mod spectral;
mod state;

pub(super) use coordinates::{Coordinates, Order};
pub(super) use css::{Css, Residuals};
pub(super) use estimation::{spectral, whittle_angles};
pub use filter::ArfimaFilter;
pub use fit::ArfimaFit;
pub use options::{ArfimaEstimator, ArfimaMean};
pub use process::ArfimaProcess;
pub(super) use search::Search;
pub(super) use shape::{ArfimaShape, beta_moments};
pub use specification::Arfima;
pub use state::ArfimaState;
