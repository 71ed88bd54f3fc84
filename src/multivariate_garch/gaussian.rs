//! The multivariate normal density, for one period and for [`LANES`] periods at once.

use std::f64::consts::TAU;

use super::packed::{position, size};
use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::log_product::LogProduct;
use crate::numeric::{cholesky, random::Random};
use crate::{Error, Result};

/// The Cholesky factor of one period's packed covariance, in memory that every period reuses.
#[derive(Debug, Clone)]
pub(super) struct Root {
    k: usize,
    lower: Vec<f64>,
    solved: Vec<f64>,
}

impl Root {
    pub(super) fn new(k: usize) -> Self {
        Self { k, lower: vec![0.0; size(k)], solved: vec![0.0; k] }
    }

    /// Factors the covariance of the period at `index`, or refuses it.
    pub(super) fn factor(&mut self, covariance: &[f64], index: usize) -> Result<()> {
        if cholesky::packed::factor(covariance, self.k, &mut self.lower) {
            Ok(())
        } else {
            Err(Error::not_positive_definite(format!("the covariance at index {index}")))
        }
    }

    pub(super) fn log_density(&mut self, u: &[f64]) -> f64 {
        self.solved.copy_from_slice(u);
        let (mut total, mut product) = (self.k as f64 * TAU.ln(), LogProduct::new());
        for j in 0..self.k {
            let column = &self.lower[position(self.k, j, j)..][..self.k - j];
            let z = self.solved[j] / column[0];
            self.solved[j..].iter_mut().zip(column).for_each(|(u, l)| *u -= l * z);
            total += z * z;
            product.multiply(column[0]);
        }
        -0.5 * total - product.ln()
    }

    pub(super) fn draw(&self, random: &mut Random, u: &mut [f64]) {
        u.fill(0.0);
        for j in 0..self.k {
            let z = random.normal();
            u[j..]
                .iter_mut()
                .zip(&self.lower[position(self.k, j, j)..])
                .for_each(|(u, l)| *u += l * z);
        }
    }
}

/// Several series in blocks of [`LANES`] consecutive periods, with zeros after the last period.
#[derive(Debug, Clone)]
pub(super) struct Blocks {
    pub(super) k: usize,
    pub(super) periods: usize,
    values: Vec<Lanes>,
}

impl Blocks {
    pub(super) fn new(columns: &[&[f64]]) -> Self {
        let (k, periods) = (columns.len(), columns[0].len());
        let mut values = vec![Lanes::ZERO; periods.div_ceil(LANES) * k];
        for (i, column) in columns.iter().enumerate() {
            column
                .iter()
                .enumerate()
                .for_each(|(t, &x)| values[t / LANES * k + i].0[t % LANES] = x);
        }
        Self { k, periods, values }
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.periods.div_ceil(LANES)
    }

    /// Each series' values in one block, and how many periods the block holds.
    #[inline(always)]
    pub(super) fn block(&self, index: usize) -> (&[Lanes], usize) {
        (&self.values[index * self.k..][..self.k], (self.periods - index * LANES).min(LANES))
    }
}

/// The density's parts for a block of periods. The caller fills `matrix` with the covariances H.
#[derive(Debug, Clone)]
pub(super) struct Gaussian {
    k: usize,
    /// Packed; −H⁻¹ after [`solve`](Self::solve).
    pub(super) matrix: Vec<Lanes>,
    /// H⁻¹u.
    pub(super) solved: Vec<Lanes>,
    column: Vec<Lanes>,
}

impl Gaussian {
    #[inline(always)]
    pub(super) fn new(k: usize) -> Self {
        let zeros = |len| vec![Lanes::ZERO; len];
        Self { k, matrix: zeros(size(k)), solved: zeros(k), column: zeros(k) }
    }

    /// Inverts by sweeping each pivot, and returns −½(ln det H + u′H⁻¹u), which is NaN unless H is
    /// positive definite.
    #[inline(always)]
    pub(super) fn solve(&mut self, u: &[Lanes]) -> Lanes {
        let Self { k, matrix, solved, column } = self;
        let k = *k;
        let (mut total, mut product) = (Lanes::ZERO, Lanes::ONE);
        for p in 0..k {
            for i in 0..k {
                column[i] = matrix[position(k, i, p)];
            }
            let pivot = column[p].map(|x| if x > 0.0 { x } else { f64::NAN });
            let inverse = Lanes::ONE / pivot;
            let mut targets = matrix.iter_mut();
            for j in 0..k {
                let factor = column[j] * inverse;
                for (&x, target) in column[j..].iter().zip(&mut targets) {
                    *target -= x * factor;
                }
            }
            for i in 0..k {
                matrix[position(k, i, p)] = column[i] * inverse;
            }
            matrix[position(k, p, p)] = -inverse;
            product = product * pivot;
            if p % 16 == 15 || p + 1 == k {
                total += std::mem::replace(&mut product, Lanes::ONE).map(f64::ln);
            }
        }
        for i in 0..k {
            let mut sum = Lanes::ZERO;
            for j in 0..k {
                sum -= matrix[position(k, i, j)] * u[j];
            }
            solved[i] = sum;
            total += sum * u[i];
        }
        total * -0.5
    }

    /// The derivative of what [`solve`](Self::solve) returned in the packed element `index`, which
    /// is (i, j) and, off the diagonal, (j, i) as well.
    #[inline(always)]
    pub(super) fn slope(&self, index: usize, (i, j): (usize, usize)) -> Lanes {
        (self.matrix[index] + self.solved[i] * self.solved[j]) * if i == j { 0.5 } else { 1.0 }
    }
}
