//! Conditional variance: ARCH, GARCH, IGARCH, GJR, EGARCH, APARCH, FIGARCH and component GARCH.
//!
//! A model has three parts, which combine freely and are estimated jointly: a mean equation, a
//! variance equation, and a [`Distribution`] for the standardized errors zₜ.
//!
//! ```text
//! yₜ = μ + Σ arᵢ yₜ₋ᵢ + Σ maᵢ eₜ₋ᵢ + b′xₜ + κ g(hₜ) + eₜ,      eₜ = √hₜ zₜ
//! ```
//!
//! [`Garch`] estimates one and gives a [`GarchFit`]. [`GarchProcess`] is one with known parameters.
//! [`GarchState`] stores a model in service.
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
//! | component | hₜ = qₜ + α (e²ₜ₋₁ − qₜ₋₁) + β (hₜ₋₁ − qₜ₋₁), qₜ = ω + ρ qₜ₋₁ + φ (e²ₜ₋₁ − hₜ₋₁) | ω > 0, α ≥ 0, 0 ≤ φ ≤ β, α + β ≤ ρ < 1 |
//!
//! The search keeps ν within 2.01 … 500 for the t and 1.01 … 50 for the GED, and the skewed t's |λ|
//! within 0.99. For Johnson's SU it keeps ν within 0.3 … 100 and |λ| within 10. The mean equation is
//! kept stationary and invertible. [`Garch::stationary`] lifts the bounds of stationarity.
//!
//! Nelson's EGARCH subtracts E|z|, which depends on the distribution. Here it is the normal's
//! √(2/π) throughout, as in the Python package arch; under other errors only ω differs.
//!
//! EGARCH's filter can amplify its own errors, mostly where α < 0, and its likelihood is then too
//! rough to mean anything. So its estimate is the best *converged* maximum whose filter forgets its
//! start. If a higher point was passed over, a warning says so, and the search has also tried
//! Σα ≥ 0 and, if need be, Σα ≥ |Σγ| as constraints. An estimate with Σα < 0 carries a warning too.
//!
//! APARCH's likelihood has a cusp at every residual where δ ≤ 1. A search that ends there may warn
//! that it has not converged.
//!
//! # Estimation
//!
//! The data are scaled inside, so raw returns and returns in percent give the same model. The
//! search is Newton's method under the constraints above, from two distant starting values. That is
//! all for a model of the first order, if the two agree on a clear ARCH effect and no
//! residual has 5% of the sum of squares (nor, in GARCH and GJR, does a bound bind).
//! Otherwise it also sets
//! out from up to six more, and from the fits of the models that this one nests. ARMA means also
//! start from common factors of their polynomials. The warning that no ARCH effect is significant comes
//! from the likelihood ratio against a constant variance, at 5%.
//!
//! Gradients are exact and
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
