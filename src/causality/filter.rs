//! The filter that turns some of a model's variables into their own prediction errors.
//!
//! The model A(L)wₜ = B(L)εₜ has the state-space form sₜ₊₁ = F sₜ + G εₜ, wₜ = (first block of sₜ) + εₜ,
//! where G stacks the Aⱼ + Bⱼ. If only the first m variables are observed, the steady-state Kalman
//! filter has a gain K, and prediction errors of covariance V. That is the canonical factorization
//! of their spectrum. With K(z) = Σ Kⱼzʲ and D(z) = A(z) + [K(z) 0], the inverse of the factor is
//!
//! Π(z) = the leading m × m block of D(z)⁻¹A(z).
//!
//! Unlike the factor itself, and unlike Hosoya's cofactor form, this has no poles at the model's
//! unit roots and no polynomial of high degree.

use nalgebra::DMatrix;

use super::degeneracy::Degeneracy;
use super::trends::{HiddenTrends, without_still_trends};
use crate::numeric::batch::{self, Batch, Entry, Reals};
use crate::numeric::riccati;
use crate::numeric::{check, cholesky::Cholesky};
use crate::{Error, Result};

/// A model with its variables reordered, in units of their innovations' standard deviations.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct System {
    /// The Aⱼ stacked, padded with zeros to the longer of the two orders, and at least 1.
    pub(super) ar: DMatrix<f64>,
    /// The Bⱼ likewise.
    pub(super) ma: DMatrix<f64>,
    pub(super) covariance: DMatrix<f64>,
    /// The position in the model of each variable.
    pub(super) order: Vec<usize>,
    /// The unit of each variable.
    pub(super) scale: Vec<f64>,
    pub(super) degeneracy: Degeneracy,
}

/// The most variables times lags.
const MAX_STATES: usize = 500;

impl System {
    pub(super) fn new(
        ar: &[DMatrix<f64>],
        ma: &[DMatrix<f64>],
        covariance: &DMatrix<f64>,
        order: Vec<usize>,
    ) -> Result<Self> {
        let k = order.len();
        let states = k * ar.len().max(ma.len()).max(1);
        check::at_most("the number of variables times lags", states, MAX_STATES)?;
        let scale: Vec<f64> = order.iter().map(|&i| covariance[(i, i)].sqrt()).collect();
        let stack = |lags: &[DMatrix<f64>]| {
            DMatrix::from_fn(states, k, |row, j| {
                let (lag, i) = (lags.get(row / k), row % k);
                lag.map_or(0.0, |lag| lag[(order[i], order[j])] * (scale[j] / scale[i]))
            })
        };
        let correlation =
            |i: usize, j: usize| covariance[(order[i], order[j])] / scale[i] / scale[j];
        let covariance = DMatrix::from_fn(k, k, correlation);
        let (ar, ma) = (stack(ar), stack(ma));
        let degeneracy = Degeneracy::new(&ar, &ma, &covariance);
        Ok(Self { ar, ma, covariance, order, scale, degeneracy })
    }

    /// The numbers of states and of variables.
    pub(super) fn shape(&self) -> (usize, usize) {
        self.ar.shape()
    }

    /// F − K C, for a gain K on the leading states.
    pub(super) fn closed_loop(&self, gain: &DMatrix<f64>) -> DMatrix<f64> {
        let (n, k) = self.shape();
        DMatrix::from_fn(n, n, |i, j| match j {
            _ if j < gain.ncols() => self.ar[(i, j)] - gain[(i, j)],
            _ if j < k => self.ar[(i, j)],
            _ => f64::from(j == i + k),
        })
    }
}

/// Which innovations drive the observed variables.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Noise {
    /// All of them.
    All,
    /// Only their projection on the observed variables' own: the others' one-way effect is removed.
    Own,
}

/// The steady-state filter of the first `observed` variables of a [`System`].
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Filter {
    /// The model, with its `hidden_trends` differenced.
    pub(super) system: System,
    pub(super) hidden_trends: HiddenTrends,
    pub(super) noise: Noise,
    /// R, the regression of all innovations on the observed ones.
    pub(super) projection: DMatrix<f64>,
    /// P, unless the observed variables reveal the state.
    pub(super) state_error: Option<DMatrix<f64>>,
    /// K.
    pub(super) gain: DMatrix<f64>,
    /// V.
    pub(super) covariance: DMatrix<f64>,
    /// The coefficients of D(z) beside those of the first m columns of A(z), from lag 0.
    polynomials: DMatrix<f64>,
}

/// A filter at a batch of frequencies.
pub(super) struct Response {
    pub(super) powers: Vec<Entry>,
    /// The first m columns of D⁻¹A. Its first m rows are Π.
    pub(super) whitening: Batch,
    /// The squared modulus of the smallest pivot of D.
    pub(super) pivot: Reals,
}

impl Filter {
    pub(super) fn new(mut system: System, observed: usize, noise: Noise) -> Result<Self> {
        let hidden_trends = HiddenTrends::remove(&mut system.ar, observed);
        let ((n, k), m) = (system.shape(), observed);
        let own = system.covariance.view((0, 0), (m, m)).into_owned();
        let cross = system.covariance.rows(0, m).into_owned();
        let projection = factor(&own)?.solve_matrix(cross).transpose();
        let input = &system.ar + &system.ma;
        let mut gain = &input * &projection;
        let transition = system.closed_loop(&gain);
        let mut state_error = None;
        if m < k {
            // The trailing columns of the Cholesky factor span what the observed innovations leave.
            let loadings = match noise {
                Noise::All => Some(&input * factor(&system.covariance)?.lower().columns(m, k - m)),
                Noise::Own => None,
            };
            let moving = without_still_trends(&transition, k, loadings.as_ref());
            state_error = riccati::steady_state(&moving, loadings.as_ref(), &own)?;
        }

        let mut covariance = own;
        if let Some(p) = &state_error {
            covariance += p.view((0, 0), (m, m));
            let surprise = (transition * p.columns(0, m)).transpose();
            gain += factor(&covariance)?.solve_matrix(surprise).transpose();
        }
        let polynomials = DMatrix::from_fn(n + k, k + m, |row, column| {
            let j = column % k;
            match row.checked_sub(k) {
                None => f64::from(row == j),
                Some(i) if column < m => gain[(i, j)] - system.ar[(i, j)],
                Some(i) => -system.ar[(i, j)],
            }
        });
        Ok(Self {
            system,
            hidden_trends,
            noise,
            projection,
            state_error,
            gain,
            covariance,
            polynomials,
        })
    }

    /// m.
    pub(super) fn observed(&self) -> usize {
        self.covariance.nrows()
    }

    /// The highest power of z.
    pub(super) fn degree(&self) -> usize {
        self.system.ar.nrows() / self.system.ar.ncols()
    }

    /// The filter at one batch of frequencies.
    pub(super) fn respond(&self, frequencies: &[f64]) -> Response {
        let powers = batch::powers(frequencies, self.degree());
        let both = Batch::polynomial(&self.polynomials, self.system.ar.ncols(), &powers);
        let (whitening, pivot) = both.solve_augmented();
        Response { powers, whitening, pivot }
    }

    /// The first m rows of D⁻¹.
    pub(super) fn inverse_denominator(&self, powers: &[Entry]) -> Batch {
        let k = self.system.ar.ncols();
        let denominator = Batch::polynomial(&self.polynomials, k, powers).block(0..k, 0..k);
        denominator.solve(&Batch::identity(k)).block(0..self.observed(), 0..k)
    }

    /// ln det of a diagonal block of V.
    pub(super) fn ln_det(&self, block: std::ops::Range<usize>) -> Result<f64> {
        Ok(factor(&diagonal_block(&self.covariance, block))?.ln_det())
    }
}

pub(super) fn diagonal_block(matrix: &DMatrix<f64>, block: std::ops::Range<usize>) -> DMatrix<f64> {
    matrix.view((block.start, block.start), (block.len(), block.len())).into_owned()
}

pub(super) fn factor(covariance: &DMatrix<f64>) -> Result<Cholesky> {
    Cholesky::new(covariance)
        .ok_or_else(|| Error::not_positive_definite("the covariance of the prediction errors"))
}
