//! The regressions of regimes in which the user may have fixed some coefficients.

use nalgebra::{DMatrix, DVector};

use super::sample::Sample;
use crate::numeric::least_squares::Qr;

/// One regime, whose standard coefficients are `offset` plus `basis` times the free ones.
pub(super) struct Restricted {
    offset: DVector<f64>,
    pub(super) basis: DMatrix<f64>,
    /// Those of the free coefficients.
    pub(super) regressors: DMatrix<f64>,
    /// The response, less what the fixed coefficients explain.
    pub(super) response: Vec<f64>,
}

impl Restricted {
    /// `fixed` has an entry for each coefficient, in the user's units.
    pub(super) fn new(sample: &Sample<'_>, fixed: &[Option<f64>]) -> Self {
        let free: Vec<usize> = (0..fixed.len()).filter(|&j| fixed[j].is_none()).collect();
        let mut offset = DVector::from_fn(fixed.len(), |j, _| fixed[j].unwrap_or(0.0));
        let mut basis = DMatrix::from_fn(fixed.len(), free.len(), |i, j| f64::from(i == free[j]));
        // The standard constant is (c − centre·(1 − Σφ))/unit, so a fixed c moves with the lags.
        if let [Some(intercept)] = fixed[..sample.options.trend.terms()] {
            let persistence: f64 = offset.iter().skip(1).sum();
            offset[0] = (intercept - sample.centre * (1.0 - persistence)) / sample.unit;
            basis.row_mut(0).fill(sample.centre / sample.unit);
        }
        let known = &sample.regressors * &offset;
        let response = sample.response.iter().zip(&known).map(|(y, known)| y - known).collect();
        Self { regressors: &sample.regressors * &basis, response, offset, basis }
    }

    /// The number of free coefficients.
    pub(super) fn free(&self) -> usize {
        self.basis.ncols()
    }

    /// All the standard coefficients, from the free ones.
    pub(super) fn coefficients(&self, free: &[f64]) -> Vec<f64> {
        (&self.offset + &self.basis * DVector::from_column_slice(free)).as_slice().to_vec()
    }

    /// The error of row `t` with these free coefficients.
    fn residual(&self, free: &[f64], t: usize) -> f64 {
        let terms = free.iter().enumerate().map(|(j, c)| c * self.regressors[(t, j)]);
        self.response[t] - terms.sum::<f64>()
    }
}

/// The least-squares fit of two regimes that are mixed with the weights 1 − G and G.
pub(super) struct Blend {
    /// The free coefficients of regime 0, and then of regime 1.
    pub(super) coefficients: Vec<f64>,
    pub(super) residuals: Vec<f64>,
    /// The fitted values of regime 1 less those of regime 0: the derivatives with respect to G.
    pub(super) contrast: Vec<f64>,
}

impl Blend {
    /// The regressors of the free coefficients.
    pub(super) fn regressors([low, high]: &[Restricted; 2], weights: &[f64]) -> DMatrix<f64> {
        let element = |t: usize, j: usize| match j.checked_sub(low.free()) {
            None => (1.0 - weights[t]) * low.regressors[(t, j)],
            Some(j) => weights[t] * high.regressors[(t, j)],
        };
        DMatrix::from_fn(weights.len(), low.free() + high.free(), element)
    }

    /// There is none if the regressors are collinear.
    pub(super) fn new(regimes: &[Restricted; 2], weights: &[f64]) -> Option<Self> {
        let ([low, high], rows) = (regimes, 0..weights.len());
        let mix = |t: usize| low.response[t] + weights[t] * (high.response[t] - low.response[t]);
        let mut residuals: Vec<f64> = rows.clone().map(mix).collect();
        let coefficients =
            Qr::new(Self::regressors(regimes, weights)).ok()?.regress(&mut residuals);
        let (first, second) = coefficients.split_at(low.free());
        let contrast = rows.map(|t| low.residual(first, t) - high.residual(second, t)).collect();
        Some(Self { coefficients, residuals, contrast })
    }
}
