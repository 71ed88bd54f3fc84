//! Matrix polynomials in the lag operator: A(z) = I − Σ Aⱼzʲ and B(z) = I + Σ Bⱼzʲ.

use std::f64::consts::TAU;

use nalgebra::{Complex, DMatrix};

use crate::numeric::{check, eigen, lu, vector};
use crate::{Error, Result};

/// A root this close to the unit circle counts as on it. Rounding moves a double root by 1e-8.
pub(crate) const ROOT_MARGIN: f64 = 1e-6;

/// The largest number of variables times lags, in which the cost is cubic.
pub(crate) const MAX_STATES: usize = 1_000;

/// Checks that the coefficients are finite and `size` × `size`, and not too many.
pub(crate) fn check_coefficients(what: &str, lags: &[DMatrix<f64>], size: usize) -> Result<()> {
    check::at_most("the number of variables times lags", size * lags.len(), MAX_STATES)?;
    let mut numbered = lags.iter().enumerate();
    numbered.try_for_each(|(j, lag)| check::matrix(&format!("{what}[{j}]"), lag, size, size))
}

/// The transition of (yₜ, …, yₜ₋ₚ₊₁): A₁ … Aₚ in a row, above a shifted identity. Its eigenvalues
/// are the inverse roots of det A(z).
pub(crate) fn companion(ar: &[DMatrix<f64>]) -> DMatrix<f64> {
    let k = ar.first().map_or(0, DMatrix::nrows);
    DMatrix::from_fn(k * ar.len(), k * ar.len(), |i, j| {
        if i < k { ar[j / k][(i, j % k)] } else { f64::from(i == j + k) }
    })
}

/// Whether det A(z) has a root within the unit circle, by more than `margin`. A negative margin
/// takes in the circle itself.
pub(crate) fn ar_root_inside(ar: &[DMatrix<f64>], margin: f64) -> Result<bool> {
    radius_exceeds(&companion(ar), 1.0 + margin)
}

/// As [`ar_root_inside`], for det B(z).
pub(crate) fn ma_root_inside(ma: &[DMatrix<f64>], margin: f64) -> Result<bool> {
    ar_root_inside(&ma.iter().map(|lag| -lag).collect::<Vec<_>>(), margin)
}

/// Whether an eigenvalue is larger than `bound` in modulus.
///
/// Squaring settles most cases far more cheaply than the eigenvalues do: a power with a norm below
/// 1 has no large eigenvalue, and one whose trace exceeds its size has.
pub(crate) fn radius_exceeds(matrix: &DMatrix<f64>, bound: f64) -> Result<bool> {
    let mut power = matrix / bound;
    for _ in 0..12 {
        let norm = vector::sum_squares(power.as_slice());
        if norm < 1.0 {
            return Ok(false);
        }
        if power.trace().abs() > 2.0 * power.nrows() as f64 + 1e-10 * norm {
            return Ok(true);
        }
        power = &power * &power;
    }
    Ok(eigen::eigenvalues(matrix)?[0].norm() > bound)
}

/// Σⱼ Γⱼ₊ₖ Γⱼ′ for k = 0 … q: the autocovariances of Σ Γⱼ ηₜ₋ⱼ, for noise of covariance I.
pub(crate) fn autocovariances(factor: &[DMatrix<f64>]) -> Vec<DMatrix<f64>> {
    let p = factor[0].nrows();
    let row = |i| factor.iter().flat_map(|lag| (0..p).map(move |j| lag[(i, j)])).collect();
    let rows: Vec<Vec<f64>> = (0..p).map(row).collect();
    let lag = |k: usize| DMatrix::from_fn(p, p, |i, j| vector::dot(&rows[i][k * p..], &rows[j]));
    (0..factor.len()).map(lag).collect()
}

/// The largest gap between the autocovariances of `factor` and the `target`, or infinity.
pub(crate) fn misfit(factor: &[DMatrix<f64>], target: &[DMatrix<f64>]) -> f64 {
    let rebuilt = autocovariances(factor);
    let gaps = rebuilt.iter().zip(target).flat_map(|(a, b)| a.iter().zip(b).map(|(a, b)| a - b));
    gaps.fold(0.0, |worst, gap| if gap.is_nan() { f64::INFINITY } else { gap.abs().max(worst) })
}

/// Γⱼ Γ₀⁻¹ for j = 1 … q. `None` if Γ₀ is singular.
pub(crate) fn monic(factor: &[DMatrix<f64>]) -> Option<Vec<DMatrix<f64>>> {
    let inverse = lu::inverse(factor[0].clone())?;
    Some(factor[1..].iter().map(|lag| lag * &inverse).collect())
}

/// The first `len` coefficients of A(z)⁻¹B(z), for `size` variables.
pub(crate) fn weights(
    ar: &[DMatrix<f64>],
    ma: &[DMatrix<f64>],
    size: usize,
    len: usize,
) -> Result<Vec<DMatrix<f64>>> {
    check::elements("the number of weights", &[len, size, size])?;
    let mut weights = vec![DMatrix::identity(size, size)];
    for step in 1..len {
        let mut weight = ma.get(step - 1).cloned().unwrap_or_else(|| DMatrix::zeros(size, size));
        for (lag, earlier) in ar.iter().zip(weights.iter().rev()) {
            weight.gemm(1.0, lag, earlier, 1.0);
        }
        check::computed("a moving-average weight", weight.as_slice())?;
        weights.push(weight);
    }
    Ok(weights)
}

/// A(z)⁻¹B(z) Σ B(z)*A(z)⁻* / 2π at z = e^(−iλ).
pub(crate) fn spectral_density(
    ar: &[DMatrix<f64>],
    ma: &[DMatrix<f64>],
    covariance: &DMatrix<f64>,
    frequency: f64,
) -> Result<DMatrix<Complex<f64>>> {
    check::number("the frequency", frequency)?;
    let (size, z) = (covariance.nrows(), Complex::cis(-frequency));
    let scale = |i: usize| covariance[(i, i)].sqrt();
    // In units of the innovations, so that the size of a pivot means something.
    let value = |lags: &[DMatrix<f64>], sign: f64| {
        DMatrix::from_fn(size, size, |i, j| {
            let sum = lags.iter().rev().fold(Complex::from(0.0), |sum, c| (sum + c[(i, j)]) * z);
            (f64::from(i == j) + sign * sum) * (scale(j) / scale(i))
        })
    };
    let transfer =
        lu::solve_with_pivots_above(value(ar, -1.0), value(ma, 1.0), 1e-13).ok_or_else(|| {
            Error::invalid("the frequency", frequency, "away from the unit roots of the model")
        })?;
    let transfer = transfer.map_with_location(|i, j, x| x * (scale(i) / scale(j)));
    let density = &transfer * covariance.map(|x| Complex::from(x / TAU)) * transfer.adjoint();
    if density.iter().all(|x| x.is_finite()) {
        Ok(density)
    } else {
        Err(Error::numerical("the spectral density overflowed"))
    }
}
