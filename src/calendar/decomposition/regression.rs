//! The regressors of a decomposition, and a stretch of the series made ready for the Kalman filter.

use nalgebra::{DMatrix, DVector};

use super::process::DecompositionProcess;
use crate::calendar::effect::Design;
use crate::numeric::kalman::Data;
use crate::numeric::{check, vector};
use crate::{Result, Variables};

/// What a fit adds to its process: the user's regressors, and the error of the coefficients.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Regression {
    pub(super) names: Vec<String>,
    pub(super) coefficients: Vec<f64>,
    /// Of the calendar's coefficients followed by these. It is empty if they are known.
    pub(super) covariance: DMatrix<f64>,
}

impl Regression {
    pub(super) fn none() -> Self {
        Self { names: Vec::new(), coefficients: Vec::new(), covariance: DMatrix::zeros(0, 0) }
    }

    /// The calendar's columns, then the user's.
    pub(super) fn join(calendar: &Variables, own: &Variables) -> Result<Variables> {
        let values = [calendar.matrix().as_slice(), own.matrix().as_slice()].concat();
        let names = [calendar.names(), own.names()].concat();
        Variables::new(DMatrix::from_vec(own.nobs(), names.len(), values), names)
    }

    /// The variance of (`direct` − `indirect`)′β in each period.
    ///
    /// A quantity has the regressors `direct` in it. Its estimate from the series less the
    /// regression also takes up an error in β, by `indirect`: that estimate made from each
    /// regressor in place of the series.
    pub(super) fn variances(&self, direct: &DMatrix<f64>, indirect: &[f64]) -> Vec<f64> {
        let n = direct.nrows();
        let mut variances = vec![0.0; n];
        if !self.covariance.is_empty() && n > 0 {
            let exposure = direct - DMatrix::from_column_slice(n, direct.ncols(), indirect);
            let products = (&exposure * &self.covariance).component_mul(&exposure);
            products.as_slice().chunks_exact(n).for_each(|c| vector::axpy(1.0, c, &mut variances));
        }
        variances
    }

    /// Checks the user's regressors for `periods` further periods.
    pub(super) fn check_next(&self, what: &str, next: &Variables, periods: usize) -> Result<()> {
        next.check_continues(what, &self.names)?;
        check::same_len(&format!("the number of rows of {what}"), periods, next.nobs())
    }
}

/// Consecutive periods with their regressors.
pub(super) struct Stretch {
    pub(super) fixed: Design,
    pub(super) moving: Design,
    /// The columns of `fixed`, then the user's.
    pub(super) regressors: DMatrix<f64>,
    pub(super) coefficients: DVector<f64>,
    /// The series less the regression.
    net: Vec<f64>,
    /// Whether the coefficients have an error, for which the regressors are filtered too.
    estimated: bool,
}

impl Stretch {
    /// For the values `y` from period `first` on, and the user's regressors, column after column.
    pub(super) fn new(
        process: &DecompositionProcess,
        regression: &Regression,
        first: usize,
        y: &[f64],
        own: &[f64],
    ) -> Result<Self> {
        let fixed = process.design(&process.effects, first, y.len())?;
        let moving = process.design(&process.moving, first, y.len())?;
        let coefficients =
            DVector::from_vec([&process.coefficients[..], &regression.coefficients].concat());
        let values = [fixed.columns.matrix().as_slice(), own].concat();
        let regressors = DMatrix::from_vec(y.len(), coefficients.len(), values);
        let explained = &regressors * &coefficients;
        let net = y.iter().zip(&explained).map(|(y, part)| y - part).collect();
        let estimated = !regression.covariance.is_empty();
        Ok(Self { fixed, moving, regressors, coefficients, net, estimated })
    }

    pub(super) fn data(&self) -> Data<'_> {
        Data {
            series: &self.net,
            regressors: if self.estimated { self.regressors.as_slice() } else { &[] },
            loadings: self.moving.columns.matrix().as_slice(),
        }
    }
}
