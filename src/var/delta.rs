//! Asymptotic standard errors of impulse responses.
//!
//! They equal those of Lütkepohl (2005, proposition 3.6), but no Kronecker product is formed. With
//! Sₕ the stack of ΦₕB … Φₕ₋ₚ₊₁B, a change dA of the coefficients changes the response at step h by
//! Σₘ Φₘ dA Sₕ₋₁₋ₘ. So the variance that the coefficients give element (i, j) is
//!
//! ```text
//! Σₘ Σₙ (ΦₘΣΦₙ′)ᵢᵢ (S′ₕ₋₁₋ₘ CC′ Sₕ₋₁₋ₙ)ⱼⱼ,
//! ```
//!
//! one factor of which belongs to the variable and the other to the shock. Cumulating the responses
//! cumulates the Φ in the first factor.

use nalgebra::DMatrix;

use super::model::Estimation;
use super::{Shock, VarProcess};
use crate::Result;
use crate::numeric::{least_squares::column, vector};

/// The responses at the estimates.
pub(super) struct Point<'a> {
    /// Φ₀ … Φ_H.
    pub(super) weights: &'a [DMatrix<f64>],
    /// The same, or their running sums for cumulative responses.
    pub(super) summed: &'a [DMatrix<f64>],
    /// B.
    pub(super) impact: &'a DMatrix<f64>,
}

pub(super) fn std_errors(
    process: &VarProcess,
    estimation: &Estimation,
    shock: Shock,
    point: &Point<'_>,
) -> Result<Vec<DMatrix<f64>>> {
    let (k, horizon, root) = (process.dimension(), point.weights.len() - 1, process.root()?);
    let orthogonal: Vec<_> = point.summed.iter().map(|weight| weight * root.lower()).collect();
    let from_covariance = |(weight, orthogonal): (&DMatrix<f64>, &DMatrix<f64>)| {
        covariance_part(shock, &(weight * point.impact), orthogonal, root.lower())
            / estimation.nobs() as f64
    };
    let mut variances: Vec<_> = point.summed.iter().zip(&orthogonal).map(from_covariance).collect();

    let by_variable: Vec<DMatrix<f64>> =
        (0..k).map(|i| gram(DMatrix::from_fn(horizon, k, |m, a| orthogonal[m][(i, a)]))).collect();
    let responses: Vec<_> = point.weights.iter().map(|weight| weight * point.impact).collect();
    for j in 0..k {
        // Row r is column j of S at step H − 1 − r, so that both factors run the same way.
        let stacks = DMatrix::from_fn(horizon, k * process.lags(), |r, at| {
            (horizon - 1 - r).checked_sub(at / k).map_or(0.0, |step| responses[step][(at % k, j)])
        });
        let by_shock = gram(stacks * estimation.lag_root());
        for (i, by_variable) in by_variable.iter().enumerate() {
            for h in 1..=horizon {
                let skip = horizon - h;
                let term =
                    |m| vector::dot(column(by_variable, m), &column(&by_shock, skip + m)[skip..]);
                variances[h][(i, j)] += (0..h).map(term).sum::<f64>();
            }
        }
    }
    // Rounding can leave a zero variance just negative. A NaN stays, for the caller's check.
    Ok(variances.iter().map(|step| step.map(|v| if v < 0.0 { 0.0 } else { v.sqrt() })).collect())
}

fn gram(rows: DMatrix<f64>) -> DMatrix<f64> {
    &rows * rows.transpose()
}

/// T times the variance that the estimate of Σ gives the `response` at one step, where `orthogonal`
/// is the response to Cholesky shocks.
///
/// With Σ = PP′, the error in Σ is PEP′ for a symmetric E whose distinct elements are independent,
/// with variance 2/T on the diagonal and 1/T off it.
fn covariance_part(
    shock: Shock,
    response: &DMatrix<f64>,
    orthogonal: &DMatrix<f64>,
    root: &DMatrix<f64>,
) -> DMatrix<f64> {
    response.map_with_location(|i, j, value| {
        let from = |first: usize| orthogonal.view_range(i..=i, first..).norm_squared();
        match shock {
            Shock::Plain => 0.0,
            Shock::Orthogonal => from(j + 1) + 0.5 * value * value,
            Shock::UnitOrthogonal => from(j + 1) / root[(j, j)].powi(2),
            Shock::Generalized => from(0) - 0.5 * value * value,
        }
    })
}
