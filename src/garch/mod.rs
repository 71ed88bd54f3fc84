//! Conditional variance: ARCH, GARCH, IGARCH, GJR, EGARCH, APARCH and FIGARCH.
//!
//! A model has three parts, which combine freely and are estimated jointly: a mean equation, a
//! variance equation, and a [`Distribution`] for the standardized errors zₜ.
//!
//! ```text
//! yₜ = μ + Σ arᵢ yₜ₋ᵢ + Σ maᵢ eₜ₋ᵢ + b′xₜ + κ g(hₜ) + eₜ,      eₜ = √hₜ zₜ
//! ```
//!
//! [`Garch`] estimates one and gives a [`GarchFit`]. [`GarchProcess`] is one with known parameters.
//! Test for ARCH effects first with [`ArchLm`](crate::describe::ArchLm).
//!
//! ```
//! use lagwise::garch::{Distribution, Garch, GarchProcess, Innovations};
//!
//! let truth = GarchProcess::gjr(0.03, &[0.03], &[0.12], &[0.88])?
//!     .with_innovations(Innovations::student_t(7.0)?);
//! let returns = truth.simulate(4000, 3)?;
//!
//! let mut fit = Garch::gjr(1, 1, 1).distribution(Distribution::StudentT).fit(&returns)?;
//! println!("{fit}");
//! assert!(fit.estimates().named("gamma1")?.p_value() < Some(0.001));
//!
//! let calm = fit.forecast(1)?.value_at_risk(0.99)?[0];
//! fit.append(&[-6.0])?;
//! assert!(fit.forecast(1)?.value_at_risk(0.99)?[0] > calm);
//! # Ok::<(), lagwise::Error>(())
//! ```
//!
//! # Variance equations
//!
//! Variance regressors add c′wₜ to the right-hand side.
//!
//! | model | recursion | region of the search |
//! | --- | --- | --- |
//! | GARCH | hₜ = ω + Σ αᵢ e²ₜ₋ᵢ + Σ βᵢ hₜ₋ᵢ | ω > 0, α ≥ 0, β ≥ 0, Σα + Σβ < 1 |
//! | IGARCH | the same | Σα + Σβ = 1 |
//! | GJR | GARCH, plus Σ γᵢ e²ₜ₋ᵢ 1(eₜ₋ᵢ < 0) | also α + γ ≥ 0, and Σα + ½Σγ + Σβ < 1 |
//! | EGARCH | ln hₜ = ω + Σ αᵢ (\|zₜ₋ᵢ\| − √(2/π)) + Σ γᵢ zₜ₋ᵢ + Σ βᵢ ln hₜ₋ᵢ | β ≥ 0, Σβ < 1 |
//! | APARCH | sₜ = ω + Σ αᵢ (\|eₜ₋ᵢ\| − γᵢ eₜ₋ᵢ)^δ + Σ βᵢ sₜ₋ᵢ, hₜ = sₜ^(2/δ) | ω > 0, α ≥ 0, β ≥ 0, Σβ < 1, \|γ\| < 1, 0.05 ≤ δ ≤ 4 |
//! | FIGARCH | hₜ = ω/(1 − β) + Σ λᵢ e²ₜ₋ᵢ, with 1 − λ(L) = (1 − φL)(1 − L)ᵈ/(1 − βL), truncated | ω > 0, 0 ≤ d ≤ 1, 0 ≤ φ ≤ (1 − d)/2, 0 ≤ β ≤ d + φ |
//!
//! The search keeps ν within 2.01 … 500 for the t and 1.01 … 50 for the GED, and |λ| within 0.99.
//!
//! Nelson's EGARCH subtracts E|z|, which depends on the distribution. Here it is the normal's
//! √(2/π) throughout, as in the Python package arch; under other errors only ω differs.
//!
//! Two likelihoods can be too rough to maximise, mostly on a few hundred observations: EGARCH's
//! where α < 0, since its filter then amplifies its own errors, and APARCH's where δ ≤ 1, which has
//! a cusp at every residual. A search that ends there warns that it has not converged.
//!
//! # Estimation
//!
//! The data are scaled inside, so raw returns and returns in percent give the same model. The
//! search is Newton's method under the linear constraints above, from two starting values, and from
//! six more (in FIGARCH three) unless those agree on a clear ARCH effect. Gradients are exact and
//! include the recursion through past variances. First-order GARCH and GJR models with normal or t
//! errors also have an exact Hessian; the others get theirs from differences of the gradient.

mod estimate;
mod filter;
mod first_order;
mod fit;
mod forecast;
mod layout;
mod likelihood;
mod model;
mod objective;
mod options;
mod problem;
mod process;
mod recursion;
mod sample;
mod scaling;
mod search;
mod simulate;
mod state;
mod theory;
mod volatility;

pub(crate) use estimate::Influence;
pub use filter::GarchFilter;
pub use fit::GarchFit;
pub use forecast::GarchForecast;
pub use model::Garch;
pub use options::{InMean, Startup, Volatility};
pub use process::GarchProcess;
pub(crate) use scaling::check_units;
pub(crate) use simulate::BURN_IN;
pub use state::GarchState;
pub(crate) use volatility::MAX_PERSISTENCE;

pub use crate::inference::innovations::{Distribution, Innovations};
