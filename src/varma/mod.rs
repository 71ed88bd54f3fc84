//! Vector autoregressions with moving-average errors, stationary or cointegrated.
//!
//! Sums, averages and subsets of the variables of a VAR have moving-average errors, and so do
//! series that are measured with noise. A few such terms can stand in for many lags of a VAR.
//!
//! | task | call |
//! | --- | --- |
//! | fit given orders | [`Varma::new`] |
//! | choose the orders | [`Varma::select`] |
//! | fit an error-correction model with an MA part | [`Varma::rank`] |
//! | hold coefficients at known values | [`Varma::fix`] |
//! | check the residuals | [`Portmanteau::test_residuals`](crate::var::Portmanteau::test_residuals), and likewise normality |
//! | keep a model in service | [`VarmaFit::append_row`], [`VarmaState`] |
//! | simulate, or work out moments and spectra | [`VarmaProcess`] |
//! | repair a moving average that is not invertible | [`VarmaProcess::invertible`] |
//!
//! Fits and processes go straight into the measures of [causality](crate::causality).
//!
//! ```
//! use lagwise::Criterion;
//! use lagwise::nalgebra::{self, DMatrix, dmatrix};
//! use lagwise::varma::{Varma, VarmaProcess};
//!
//! let (ar, ma) = (dmatrix![0.6, 0.2; 0.0, 0.5], dmatrix![0.6, 0.0; 0.3, 0.5]);
//! let data = VarmaProcess::new(vec![ar], vec![ma], DMatrix::identity(2, 2))?.simulate(1000, 1)?;
//! let fit = Varma::select(Criterion::Bic, 2, 2).fit(&data)?;
//! assert_eq!((fit.process().ar().len(), fit.process().ma().len()), (1, 1));
//! assert_eq!(fit.forecast(8)?.of("y1")?.interval(0.95)?.len(), 8);
//! # Ok::<(), lagwise::Error>(())
//! ```

mod estimation;
mod exploration;
mod filter;
mod fit;
mod hannan_rissanen;
mod likelihood;
mod process;
mod search;
mod settings;
mod specification;
mod state;

pub use filter::VarmaFilter;
pub use fit::{VarmaCandidate, VarmaFit};
pub use process::VarmaProcess;
pub use specification::Varma;
pub use state::VarmaState;
