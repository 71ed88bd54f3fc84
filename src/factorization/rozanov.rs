//! Matrix spectra by Rozanov's method, in Hosoya's finite-step form (sections 4 and 5).
//!
//! With h the factor of the first diagonal element g₁₁, and H that of g₁₁G₂₂ − G₂₁G₁₂, which is one
//! row smaller and of twice the degree a,
//!
//! Γ(z) = diag(1, 1/h(z)) · [zᵃh(1/z), 0; zᵃG₂₁(z), H(z)]
//!
//! is a factor whose determinant has the a zeros of zᵃh(1/z) inside the unit circle. Each is
//! turned into the first column by a unitary matrix and reflected there, which also cancels one
//! linear factor of h(z) from the lower rows.

use nalgebra::{Complex, DMatrix};

use super::outer;
use crate::numeric::{check, cholesky::Cholesky, polynomial};
use crate::{Error, Result};

type Polynomial = Vec<Complex<f64>>;

/// The highest degree that the doubling may reach.
const MAX_DEGREE: usize = 1_024;

/// Γ₀ … Γ_a for the autocovariances C₀ … C_a. The caller checks the result.
pub(super) fn factorize(lags: &[DMatrix<f64>]) -> Result<Vec<DMatrix<f64>>> {
    let (p, a) = (lags[0].nrows(), lags.len() - 1);
    if a == 0 {
        return Ok(vec![Cholesky::new(&lags[0]).ok_or_else(breakdown)?.lower().clone()]);
    }
    let reached = a.saturating_mul(2usize.saturating_pow(p as u32 - 1));
    check::at_most("the degree that Rozanov's method reaches", reached, MAX_DEGREE)?;
    // zᵃ times an element of the spectrum.
    let element = |i: usize, j: usize| -> Vec<f64> {
        let negative = lags[1..].iter().rev().map(|c| c[(j, i)]);
        negative.chain(lags.iter().map(|c| c[(i, j)])).collect()
    };
    let h = outer::factorize(&element(0, 0)[a..])?;
    if p == 1 {
        return Ok(h.iter().map(|&x| DMatrix::from_element(1, 1, x)).collect());
    }

    let mut complement = vec![DMatrix::zeros(p - 1, p - 1); 2 * a + 1];
    for i in 1..p {
        for j in 1..p {
            let whole = polynomial::multiply(&element(0, 0), &element(i, j));
            let explained = polynomial::multiply(&element(i, 0), &element(0, j));
            for (k, lag) in complement.iter_mut().enumerate() {
                lag[(i - 1, j - 1)] = whole[2 * a + k] - explained[2 * a + k];
            }
        }
    }
    if !(complement[0][(0, 0)] > 0.0) {
        return Err(breakdown());
    }
    let inner = factorize(&complement)?;

    let entry = |i: usize, j: usize| -> Polynomial {
        match (i, j) {
            (0, 0) => h.iter().rev().map(Complex::from).collect(),
            (0, _) => vec![Complex::default(); a + 1],
            (_, 0) => element(i, 0).iter().map(|x| (x / h[0]).into()).collect(),
            _ => inner.iter().map(|lag| (lag[(i - 1, j - 1)] / h[0]).into()).collect(),
        }
    };
    let mut factor: Vec<Vec<Polynomial>> =
        (0..p).map(|i| (0..p).map(|j| entry(i, j)).collect()).collect();
    let mut zeros = polynomial::inverse_roots(&h)?;
    zeros.resize(a, Complex::default());
    zeros.into_iter().for_each(|zero| reflect(&mut factor, zero));

    // Γⱼ Γ₀* is real, whatever unitary matrix the rotations have left on the right.
    let real = |k: usize| {
        DMatrix::from_fn(p, p, |i, j| {
            (0..p).map(|c| (factor[i][c][k] * factor[j][c][0].conj()).re).sum()
        })
    };
    let root = Cholesky::new(&real(0)).ok_or_else(breakdown)?;
    Ok((0..=a).map(|k| root.whiten(real(k).transpose()).transpose()).collect())
}

fn breakdown() -> Error {
    Error::numerical("Rozanov's method met a singular spectrum; try the iterative method")
}

/// Moves the zero α of the first row to 1/ᾱ, and divides the other rows by 1 − ᾱz.
fn reflect(factor: &mut [Vec<Polynomial>], zero: Complex<f64>) {
    let at_zero = |row: &Vec<Polynomial>| row.iter().map(|g| evaluate(g, zero).conj()).collect();
    let rotation = complete(factor[1..].iter().map(at_zero).collect());
    for (i, row) in factor.iter_mut().enumerate() {
        let rotate = |column: &Vec<Complex<f64>>| -> Polynomial {
            (0..row[0].len()).map(|k| row.iter().zip(column).map(|(g, b)| g[k] * b).sum()).collect()
        };
        *row = rotation.iter().map(rotate).collect();
        row[0] = divide(&row[0], zero);
        if i == 0 {
            row[0].push(Complex::default());
            for k in (1..row[0].len()).rev() {
                let lower = row[0][k - 1];
                row[0][k] -= zero.conj() * lower;
            }
        } else {
            for g in &mut row[1..] {
                g.reverse();
                *g = divide(g, zero.conj());
                g.reverse();
            }
        }
    }
}

/// The columns of a unitary matrix: first one orthogonal to all `vectors`, then a basis of them.
fn complete(vectors: Vec<Vec<Complex<f64>>>) -> Vec<Vec<Complex<f64>>> {
    let size = vectors.len() + 1;
    let length = |v: &[Complex<f64>]| v.iter().map(Complex::norm_sqr).sum::<f64>().sqrt();
    let residual = |mut v: Vec<Complex<f64>>, basis: &[Vec<Complex<f64>>]| {
        for b in basis.iter().chain(basis) {
            let weight: Complex<f64> = b.iter().zip(&v).map(|(b, v)| b.conj() * v).sum();
            v.iter_mut().zip(b).for_each(|(v, b)| *v -= weight * b);
        }
        v
    };
    let unit = |v: Vec<Complex<f64>>| v.iter().map(|x| x / length(&v)).collect();
    let mut basis = Vec::with_capacity(size);
    for vector in vectors {
        basis.push(unit(residual(vector, &basis)));
    }
    let axis = |i: usize| residual((0..size).map(|j| f64::from(i == j).into()).collect(), &basis);
    let longest = (0..size).map(axis).max_by(|a, b| length(a).total_cmp(&length(b)));
    basis.insert(0, unit(longest.unwrap_or_default()));
    basis
}

fn evaluate(g: &[Complex<f64>], z: Complex<f64>) -> Complex<f64> {
    g.iter().rev().fold(Complex::default(), |sum, c| sum * z + c)
}

/// The q that minimises |g(z) − (z − α) q(z)|² over the unit circle, for |α| ≤ 1.
///
/// In exact arithmetic g(α) = 0. Least squares spreads what rounding has left of it over all the
/// coefficients: the residual is a multiple of 1, ᾱ, ᾱ² …, and the rest divides exactly.
fn divide(g: &[Complex<f64>], zero: Complex<f64>) -> Polynomial {
    let norm: f64 = (0..g.len()).map(|k| zero.norm_sqr().powi(k as i32)).sum();
    let residual = evaluate(g, zero) / norm;
    let mut quotient = vec![Complex::default(); g.len() - 1];
    let mut carry = Complex::default();
    for k in (1..g.len()).rev() {
        carry = carry * zero + g[k] - residual * zero.conj().powu(k as u32);
        quotient[k - 1] = carry;
    }
    quotient
}
