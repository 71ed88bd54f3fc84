//! Conditional covariances of several series: VEC, BEKK, CCC and DCC.
//!
//! | model | specification | series | parameters for k series | suits |
//! | --- | --- | --- | --- | --- |
//! | DCC | [`Dcc::new`] | 100 | 3k + 2, and the target | portfolios; correlations that move |
//! | CCC | [`Ccc::new`] | 50 | 3k + k(k − 1)/2 | correlations that do not |
//! | scalar BEKK | [`Bekk::scalar`] | 12 | m + 2, with m = k(k + 1)/2 | one speed for every covariance |
//! | diagonal BEKK | [`Bekk::diagonal`] | 12 | m + 2k | a speed for each series |
//! | diagonal VEC | [`Vech::diagonal`] | 8 | 3m | a speed for each covariance |
//! | BEKK | [`Bekk::new`] | 6 | m + 2k² | spillovers between series |
//! | VEC | [`Vech::new`] | 3 | m + 2m² | the most general linear model |
//!
//! More series than these are refused. Every model is estimated by Gaussian quasi-maximum
//! likelihood with robust standard errors, and gives a [`CovariancePath`] for the sample and for
//! its forecasts, in which each matrix is positive definite. [`DccProcess`] and [`VechProcess`] are
//! the models with known parameters, and simulate them.
//!
//! Every specification can hold parameters fixed, or start from given values. To keep a model in
//! service, store its [`DccState`] or [`VechState`].
//!
//! No mean is removed unasked. Give VEC and BEKK demeaned returns or the residuals of a VAR; DCC
//! and CCC also take [margins](Dcc::margins) with a mean equation.
//!
//! ```
//! use lagwise::multivariate_garch::{Ccc, Dcc, VechProcess};
//! use lagwise::nalgebra::{self, DMatrix, dmatrix};
//!
//! let unit = DMatrix::identity(2, 2);
//! let truth = VechProcess::bekk(dmatrix![0.03, 0.015; 0.015, 0.03], &unit * 0.25, &unit * 0.95)?;
//! let returns = truth.simulate(2000, 1)?;
//!
//! let fit = Dcc::new().fit(&returns)?;
//! println!("{fit}");
//! assert!(fit.criteria().bic() < Ccc::new().fit(&returns)?.criteria().bic());
//! let risk = fit.forecast(10)?.portfolio_variances(&[0.5, 0.5])?;
//! assert_eq!(risk.len(), 10);
//! # Ok::<(), lagwise::Error>(())
//! ```

mod correlation;
mod data;
mod dcc;
mod dcc_estimate;
mod dcc_filter;
mod dcc_fit;
mod dcc_likelihood;
mod dcc_process;
mod gaussian;
mod packed;
mod path;
mod structure;
mod vech;
mod vech_constraints;
mod vech_estimate;
mod vech_filter;
mod vech_fit;
mod vech_likelihood;
mod vech_process;

pub use dcc::{Ccc, Dcc};
pub use dcc_filter::{DccFilter, DccState};
pub use dcc_fit::DccFit;
pub use dcc_process::DccProcess;
pub use path::CovariancePath;
pub use vech::{Bekk, Vech};
pub use vech_filter::{VechFilter, VechState};
pub use vech_fit::VechFit;
pub use vech_process::{VechForm, VechProcess};
