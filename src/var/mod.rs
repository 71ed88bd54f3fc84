//! Vector autoregressions: fits, forecasts, impulse responses and tests.
//!
//! | to | use |
//! | --- | --- |
//! | choose the order | [`Var::select_lags`] |
//! | fit, and forecast | [`Var`], then [`VarFilter::forecast`] on the fit |
//! | check the residuals | [`Portmanteau`], [`BreuschGodfrey`], [`Normality`] |
//! | ask what predicts what | [`Granger`]; [`TodaYamamoto`] with unit roots; [`Instantaneous`] |
//! | trace a shock | [`ImpulseResponse`], [`VarFilter::variance_decomposition`] |
//! | keep a model in service | [`VarFit::append_row`], [`VarState`] |
//! | work with known parameters | [`VarProcess`] |
//!
//! The conventions are those of Lütkepohl (2005). Data have a row for each period. Coefficient and
//! response matrices have a row for each equation, and the covariance of the innovations has the
//! divisor T − k. For series with unit roots see [`cointegration`](crate::cointegration), whose
//! fits go through the same forecasts, responses and residual tests. Whatever is computed from a fit
//! repeats its warnings.
//!
//! ```
//! use lagwise::Lags;
//! use lagwise::nalgebra::{self, dmatrix};
//! use lagwise::var::{Granger, ImpulseResponse, Var, VarProcess};
//!
//! let data = VarProcess::new(vec![dmatrix![0.6, 0.0; -0.4, 0.5]], dmatrix![1.0, 0.2; 0.2, 1.0])?
//!     .with_names(["rate", "gdp"])?
//!     .simulate(400, 1)?;
//!
//! let fit = Var::new().lags(Lags::bic()).fit(&data)?;
//! assert_eq!(fit.lags(), 1);
//! assert!(Granger::new().cause("rate").effect("gdp").test(&fit)?.rejects(0.05));
//!
//! let responses = ImpulseResponse::new(12).compute(&fit)?;
//! assert!(responses.of("gdp")?.to("rate")?.interval(0.95)?[2].upper < 0.0);
//! assert_eq!(fit.forecast(8)?.of("gdp")?.interval(0.95)?.len(), 8);
//! # Ok::<(), lagwise::Error>(())
//! ```

mod blocks;
mod bootstrap;
pub(crate) mod coefficients;
mod decomposition;
mod delta;
pub(crate) mod design;
mod diagnostics;
mod filter;
mod fit;
mod granger;
mod history;
mod impulse;
mod model;
mod process;
mod replicates;
mod responses;
mod selection;
mod simulate;
mod specification;
mod state;
mod terms;

pub use crate::inference::VarForecast;
pub(crate) use blocks::Blocks;
pub use decomposition::VarianceDecomposition;
pub use diagnostics::{BreuschGodfrey, BreuschGodfreyTest, Normality, Portmanteau};
pub use filter::VarFilter;
pub(crate) use filter::{filter_methods, log_likelihood};
pub use fit::VarFit;
pub use granger::{Granger, GrangerTest, Instantaneous, TodaYamamoto};
pub(crate) use history::History;
pub use impulse::{Bands, ImpulseResponse, Shock};
pub use model::VarModel;
pub(crate) use model::{Estimation, Estimator};
pub use process::VarProcess;
pub(crate) use process::{innovation_root, powers_vanish};
pub(crate) use replicates::Replicates;
pub use responses::{ResponsePath, Responses, ResponsesOf};
pub use selection::LagSelection;
pub use specification::Var;
pub use state::VarState;
pub(crate) use terms::Terms;
