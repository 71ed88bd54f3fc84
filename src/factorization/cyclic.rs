//! Moving-average spectra by cyclic reduction, refined by Newton's method.
//!
//! In blocks of q periods, the covariance matrix of an MA(q) is tridiagonal, with Q on the diagonal
//! and A below it. Its Cholesky factor settles to the canonical factor, and the diagonal block to
//! the largest solution of the Riccati equation X = Q − A X⁻¹A′. Cyclic reduction (Meini 2002)
//! eliminates every second block, so each pass looks twice as far into the past. A pivot that is
//! not positive shows that the sequence is no autocovariance function.

use nalgebra::DMatrix;

use crate::numeric::lag_polynomial::{ROOT_MARGIN, autocovariances, ma_root_inside, misfit, monic};
use crate::numeric::{cholesky::Cholesky, lu, vector};
use crate::{Error, Result};

/// Below this misfit there is nothing left to refine.
const ROUNDING: f64 = 2e-15;

/// The most unknowns for which Newton's linear system is solved.
const MAX_UNKNOWNS: usize = 1_100;

/// Γ₀ … Γ_q for autocovariances with C₀ = I.
///
/// Rounding can turn a zero on the unit circle into a slightly negative stretch. So a little white
/// noise is added where needed: the least of 1e-15, 1e-14 … that will do, within `tolerance`.
pub(super) fn factorize(target: &[DMatrix<f64>], tolerance: f64) -> Result<Vec<DMatrix<f64>>> {
    if target.len() == 1 {
        return Ok(target.to_vec());
    }
    let ladder = (-15..0).map(|power| 10f64.powi(power)).take_while(|&noise| noise < tolerance);
    for noise in std::iter::once(0.0).chain(ladder) {
        let mut lifted = target.to_vec();
        (0..target[0].nrows()).for_each(|i| lifted[0][(i, i)] += noise);
        if let Some(factor) = reduce(&lifted) {
            return Ok(refine(factor, &lifted));
        }
    }
    Err(Error::not_positive_definite("at some frequency, the spectrum"))
}

fn reduce(lags: &[DMatrix<f64>]) -> Option<Vec<DMatrix<f64>>> {
    let (p, q) = (lags[0].nrows(), lags.len() - 1);
    let n = p * q;
    let covariance = |i: usize, j: usize| match (i / p).checked_sub(j / p) {
        Some(lag) => lags.get(lag).map_or(0.0, |c| c[(i % p, j % p)]),
        None => lags[j / p - i / p][(j % p, i % p)],
    };
    let mut diagonal = DMatrix::from_fn(n, n, covariance);
    let mut below = DMatrix::from_fn(n, n, |i, j| covariance(n + i, j));
    let mut solution = diagonal.clone();
    for _ in 0..64 {
        let pivot = Cholesky::new(&diagonal)?;
        let (u, w) = (pivot.whiten(below.transpose()), pivot.whiten(below));
        let (ut, wt) = (u.transpose(), w.transpose());
        let from_past = &ut * &u;
        if vector::max_abs(from_past.as_slice()) < 1e-20 {
            let lower = Cholesky::new(&solution)?.lower().clone();
            let mut factor: Vec<_> =
                (0..q).map(|j| lower.view((j * p, 0), (p, p)).into_owned()).collect();
            let first = Cholesky::from_lower(factor[0].clone());
            factor.push(first.whiten(lags[q].transpose()).transpose());
            return Some(factor);
        }
        solution -= &from_past;
        diagonal -= from_past + wt * &w;
        below = ut * w;
    }
    None
}

/// Wilson's (1972) Newton steps, which remove the rounding error that the reduction gathers when
/// several zeros are near the circle. The best iterate is kept if its zeros are still outside.
fn refine(start: Vec<DMatrix<f64>>, target: &[DMatrix<f64>]) -> Vec<DMatrix<f64>> {
    let mut least = misfit(&start, target);
    if least <= ROUNDING || target.len() * target[0].len() > MAX_UNKNOWNS {
        return start;
    }
    let (mut current, mut best, mut patience) = (start.clone(), None, 0);
    for _ in 0..40 {
        let Some(next) = newton_step(&current, target) else { break };
        current = next;
        let error = misfit(&current, target);
        patience += 1;
        if error < least {
            (least, best, patience) = (error, Some(current.clone()), 0);
        }
        if least <= ROUNDING || patience > if least < 1e-13 { 0 } else { 8 } {
            break;
        }
    }
    let canonical = |factor: &Vec<DMatrix<f64>>| {
        monic(factor).is_some_and(|ma| ma_root_inside(&ma, ROOT_MARGIN) == Ok(false))
    };
    best.filter(canonical).unwrap_or(start)
}

/// Solves Σⱼ (Δⱼ₊ₖ Γⱼ′ + Γⱼ₊ₖ Δⱼ′) = the gap at lag k, with Δ₀ lower triangular, and adds Δ.
fn newton_step(factor: &[DMatrix<f64>], target: &[DMatrix<f64>]) -> Option<Vec<DMatrix<f64>>> {
    let (p, len) = (factor[0].nrows(), factor.len());
    let place = |lag: usize, i: usize, j: usize| (lag * p + j) * p + i;
    let rebuilt = autocovariances(factor);
    let mut jacobian = DMatrix::<f64>::zeros(len * p * p, len * p * p);
    let mut gaps = DMatrix::zeros(len * p * p, 1);
    for row in 0..gaps.len() {
        let (k, a, b) = (row / (p * p), row % p, row / p % p);
        if k == 0 && a < b {
            jacobian[(row, row)] = 1.0;
            continue;
        }
        gaps[row] = target[k][(a, b)] - rebuilt[k][(a, b)];
        for j in 0..len - k {
            for c in 0..p {
                jacobian[(row, place(j + k, a, c))] += factor[j][(b, c)];
                jacobian[(row, place(j, b, c))] += factor[j + k][(a, c)];
            }
        }
    }
    let step = lu::solve(jacobian, gaps)?;
    let moved = |lag: usize| factor[lag].map_with_location(|i, j, x| x + step[place(lag, i, j)]);
    Some((0..len).map(moved).collect())
}
