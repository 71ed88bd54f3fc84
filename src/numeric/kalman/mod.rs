//! The Kalman filter and smoother for one series.
//!
//! ```text
//! y[t]   = z[t]′ α[t] + e[t]      Var e = h
//! α[t+1] = T α[t] + η[t]          Var η = Q
//! α[0]   ~ N(0, P + κ D),  κ → ∞, with D a diagonal matrix of ones and zeros
//! ```
//!
//! - A [`StateSpace`] lists the entries that are not zero.
//! - A [`Filter`] keeps the current state and the likelihood's sums, and no path. It forecasts,
//!   and goes on from where it stopped.
//! - A [`Path`] also keeps what the backward pass needs, and gives smoothed values and the score.
//!
//! The diffuse start is exact (Koopman 1997; Durbin and Koopman 2012, chapter 5). A NaN is a
//! missing value. Regressors pass through the same gains as the series, as further columns, which
//! turns generalised least squares into a sum of cross-products (de Jong 1991).
//!
//! With m states, k columns and a transition of O(m) entries, a period costs O(m² + mk + k²).

mod filter;
mod model;
mod path;
mod rows;
#[cfg(test)]
mod tests;
mod transition;

pub(crate) use filter::{Filter, Moments, Step, StepKind};
pub(crate) use model::{Data, Entry, StateSpace};
pub(crate) use path::{Path, Smoothed, Target};
