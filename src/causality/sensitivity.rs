//! How the sampling error of a model's parameters reaches its filter.
//!
//! Hosoya differentiates the measures numerically, with two factorizations for each parameter. The
//! derivatives here are exact. Because the gain is optimal, the state's error covariance responds
//! to the parameters through one Lyapunov equation:
//!
//! dP = F̄ dP F̄′ + dA U_A + dB U_B + (those two transposed) + L dN L′,
//!
//! with F̄ = F − KC, L = G − [K 0], N the covariance of the noise that drives the filter,
//! U_B = N L′ and U_A = U_B + (the first block row of P) F̄′.

use nalgebra::DMatrix;

use super::filter::{Filter, Noise, factor};
use crate::Result;
use crate::numeric::{least_squares::column, vector};

/// The sampling error of a model's estimates.
#[derive(Debug, Clone)]
pub(super) struct Sampling {
    pub(super) nobs: usize,
    pub(super) residual_df: usize,
    pub(super) ar_lags: usize,
    /// C such that C C′ is the covariance of vec A₁ … vec Aₚ, vec B₁ …, with β held fixed.
    pub(super) root: DMatrix<f64>,
}

/// J such that J J′ is the covariance of the elements of the stacked Aⱼ, of K and of V. So a
/// gradient times J gives *loadings* on independent errors of unit variance.
///
/// `None` if the filter has a zero on the unit circle, where it is not differentiable.
pub(super) fn loadings(filter: &Filter, sampling: &Sampling) -> Result<Option<DMatrix<f64>>> {
    let (system, m) = (&filter.system, filter.observed());
    let (n, k) = system.shape();
    let errors = errors(filter, sampling)?;
    let closed_loop = system.closed_loop(&filter.gain);
    let leak = &system.ar + &system.ma - filter.gain.clone().resize(n, k, 0.0);
    let mut seen = system.covariance.columns(0, m).into_owned();
    let by_ma = seen.clone();
    let mut state_errors = None;
    if let Some(p) = &filter.state_error {
        let Some(slopes) = state_slopes(filter, p, &closed_loop, &leak) else { return Ok(None) };
        state_errors = Some(slopes * &errors);
        seen += p.view((0, 0), (k, m));
    }

    let precision = factor(&filter.covariance)?.inverse();
    let mut loadings = Vec::with_capacity((n * (k + m) + m * m) * errors.ncols());
    for source in 0..errors.ncols() {
        let (ar, rest) = column(&errors, source).split_at(n * k);
        let (ma, noise) = rest.split_at(n * k);
        let noise = DMatrix::from_column_slice(k, m, &noise[..k * m]);
        // dK V = dA (P + N)C′ + dB N C′ + L dN C′ + F̄ dP C′, and dV = C (dP + dN) C′.
        let mut gain = DMatrix::from_column_slice(n, k, ar) * &seen;
        gain.gemm(1.0, &DMatrix::from_column_slice(n, k, ma), &by_ma, 1.0);
        gain.gemm(1.0, &leak, &noise, 1.0);
        let mut covariance = noise.rows(0, m).into_owned();
        if let Some(state_errors) = &state_errors {
            let state = DMatrix::from_column_slice(n, m, column(state_errors, source));
            gain.gemm(1.0, &closed_loop, &state, 1.0);
            covariance += state.rows(0, m);
        }
        loadings.extend_from_slice(ar);
        loadings.extend_from_slice((gain * &precision).as_slice());
        loadings.extend_from_slice(covariance.as_slice());
    }
    Ok(Some(DMatrix::from_vec(n * (k + m) + m * m, errors.ncols(), loadings)))
}

/// A column [vec dA; vec dB; vec dN] for each independent error of unit variance.
///
/// Those of Σ are Gaussian, Cov(σᵢⱼ, σₖₗ) = (σᵢₖσⱼₗ + σᵢₗσⱼₖ)/T, and independent of the others.
fn errors(filter: &Filter, sampling: &Sampling) -> Result<DMatrix<f64>> {
    let (system, root) = (&filter.system, &sampling.root);
    let (n, k) = system.shape();
    let mut errors = DMatrix::zeros(2 * n * k + k * k, root.ncols() + k * (k + 1) / 2);
    for lag in 0..root.nrows() / (k * k) {
        let start = match lag.checked_sub(sampling.ar_lags) {
            None => lag * k,
            Some(ma_lag) => n * k + ma_lag * k,
        };
        for (i, j) in (0..k * k).map(|e| (e % k, e / k)) {
            let row = (lag * k + system.order[j]) * k + system.order[i];
            let unit = system.scale[j] / system.scale[i];
            for source in 0..root.ncols() {
                errors[(start + j * n + i, source)] = root[(row, source)] * unit;
            }
        }
    }

    if !filter.hidden_trends.is_empty() {
        for source in errors.as_mut_slice().chunks_exact_mut(2 * n * k + k * k).take(root.ncols()) {
            let mut ar = DMatrix::from_column_slice(n, k, &source[..n * k]);
            filter.hidden_trends.apply(&mut ar);
            source[..n * k].copy_from_slice(ar.as_slice());
        }
    }

    let lower = factor(&system.covariance)?.lower().clone();
    let distinct = (0..k).flat_map(|a| (0..=a).map(move |b| (a, b)));
    for (source, (a, b)) in (root.ncols()..).zip(distinct) {
        // The trailing columns of the Cholesky factor span what the observed innovations leave.
        if filter.noise == Noise::Own && b >= filter.observed() {
            continue;
        }
        let size = (if a == b { 0.5 } else { 1.0 } / sampling.nobs as f64).sqrt();
        for (i, j) in (0..k * k).map(|e| (e % k, e / k)) {
            let both = lower[(i, a)] * lower[(j, b)] + lower[(i, b)] * lower[(j, a)];
            errors[(2 * n * k + j * k + i, source)] = size * both;
        }
    }
    Ok(errors)
}

/// The derivatives of the first m columns of P with respect to [vec A; vec B; vec N].
fn state_slopes(
    filter: &Filter,
    p: &DMatrix<f64>,
    closed_loop: &DMatrix<f64>,
    leak: &DMatrix<f64>,
) -> Option<DMatrix<f64>> {
    let (system, m) = (&filter.system, filter.observed());
    let (n, k) = system.shape();
    let noise = match filter.noise {
        Noise::All => system.covariance.clone(),
        Noise::Own => &filter.projection * system.covariance.rows(0, m).into_owned(),
    };
    let by_ma = leak * noise;
    let by_ar = closed_loop * p.columns(0, k) + &by_ma;

    // F̄ to the powers 1, 2, 4 …, until the observed rows have died out.
    let mut powers = Vec::new();
    let mut power = closed_loop.clone();
    loop {
        let transposed = power.transpose();
        if vector::sum_squares(&transposed.as_slice()[..n * m]) < 1e-20 {
            break;
        }
        if powers.len() == 24 {
            return None;
        }
        let square = &power * &power;
        powers.push((std::mem::replace(&mut power, square), transposed));
    }

    let mut slopes = Vec::with_capacity(n * m * (2 * n * k + k * k));
    let (mut half, mut sum) = (DMatrix::zeros(n, n), DMatrix::zeros(n, n));
    for element in 0..n * m {
        // The adjoint equation: this element of dP is tr(`sum` · the forcing term).
        sum.fill(0.0);
        sum[element] = 1.0;
        for (power, transposed) in &powers {
            half.gemm(1.0, &sum, power, 0.0);
            sum.gemm(1.0, transposed, &half, 1.0);
        }
        let twice = &sum + sum.transpose();
        slopes.extend_from_slice((&twice * &by_ar).as_slice());
        slopes.extend_from_slice((&twice * &by_ma).as_slice());
        slopes.extend_from_slice((leak.transpose() * (twice * leak) * 0.5).as_slice());
    }
    Some(DMatrix::from_vec(2 * n * k + k * k, n * m, slopes).transpose())
}
