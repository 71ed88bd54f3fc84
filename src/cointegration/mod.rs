//! Cointegration: tests for long-run relations among integrated series, and the error-correction
//! model that uses them.
//!
//! | to | use |
//! | --- | --- |
//! | test for one relation, by a regression | [`EngleGranger`] |
//! | count the relations | [`Johansen`], then [`JohansenTest::rank`] |
//! | estimate them, and forecast | [`Vecm`] |
//! | test a theory about them | [`VecmFit::test_beta`], [`VecmFit::test_alpha`] |
//! | trace a shock, check the residuals | the methods of [`var`](crate::var), which take a [`VecmFit`] |
//!
//! `lags` is always the order p of the VAR in levels, so there are p − 1 lagged differences. The
//! choice of [`Deterministic`] terms matters as much as anything else here: read that page first.
//!
//! ```
//! use lagwise::cointegration::{Deterministic, Johansen, Vecm};
//! use lagwise::nalgebra::{self, DMatrix, dmatrix};
//! use lagwise::var::VarProcess;
//!
//! // Income is a random walk, and spending closes half its gap to income each period.
//! let data = VarProcess::new(vec![dmatrix![0.5, 0.5; 0.0, 1.0]], DMatrix::identity(2, 2))?
//!     .with_names(["spending", "income"])?
//!     .simulate(400, 1)?;
//!
//! let terms = Deterministic::RestrictedConstant;
//! let rank = Johansen::new().deterministic(terms).test(&data)?.rank(0.01)?;
//! assert_eq!(rank, 1);
//! let fit = Vecm::new(rank).deterministic(terms).fit(&data)?;
//! assert!((fit.beta()[(1, 0)] + 1.0).abs() < 0.05);
//! assert_eq!(fit.forecast(8)?.horizon(), 8);
//! # Ok::<(), lagwise::Error>(())
//! ```

mod canonical;
mod deterministic;
mod engle_granger;
mod fit;
mod johansen;
mod limit;
mod mackinnon;
mod quantiles;
mod restriction;
mod system;
mod vecm;

pub use deterministic::Deterministic;
pub use engle_granger::{EngleGranger, EngleGrangerTest};
pub use fit::VecmFit;
pub use johansen::{Johansen, JohansenTest};
pub use restriction::RestrictionTest;
pub use vecm::Vecm;
