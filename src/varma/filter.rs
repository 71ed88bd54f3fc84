use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::VarmaProcess;
use crate::numeric::lag_polynomial;
use crate::numeric::{check, vector};
use crate::var::{VarFilter, VarForecast};
use crate::{Result, Variables};

/// Data run through a [`VarmaProcess`]: residuals, the likelihood, and forecasts from their end.
///
/// All are conditional on the first p rows, and on innovations of zero up to then. That start
/// fades as fast as the inverse of the moving average does. Every [`VarmaFit`](super::VarmaFit)
/// dereferences to a filter.
///
/// ```
/// use lagwise::nalgebra::{self, dmatrix};
/// use lagwise::varma::VarmaProcess;
///
/// let process = VarmaProcess::new(vec![dmatrix![0.5]], vec![dmatrix![0.25]], dmatrix![1.0])?;
/// let filter = process.filter(dmatrix![2.0; 5.0])?;
/// assert_eq!(filter.residuals(), &dmatrix![4.0]);
/// assert_eq!(filter.forecast(2)?.mean(), &dmatrix![3.5; 1.75]);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct VarmaFilter {
    process: VarmaProcess,
    /// Its residuals are B(L)ε.
    #[cfg_attr(feature = "serde", serde(skip))]
    autoregression: VarFilter,
    residuals: DMatrix<f64>,
}

impl VarmaFilter {
    pub(super) fn new(process: VarmaProcess, data: &Variables) -> Result<Self> {
        let autoregression = process.autoregression.filter(data)?;
        let residuals = innovations(&process, &autoregression)?;
        Ok(Self { process, autoregression, residuals })
    }

    /// The process.
    pub fn process(&self) -> &VarmaProcess {
        &self.process
    }

    /// The names of the variables.
    pub fn names(&self) -> &[String] {
        self.process.names()
    }

    /// The number of residuals: the rows of the data less the first p.
    pub fn nobs(&self) -> usize {
        self.residuals.nrows()
    }

    /// The one-step errors, from row p of the data on, appended rows included.
    pub fn residuals(&self) -> &DMatrix<f64> {
        &self.residuals
    }

    /// The one-step predictions, for the same rows as the residuals.
    pub fn fitted(&self) -> DMatrix<f64> {
        self.autoregression.fitted() + (self.autoregression.residuals() - &self.residuals)
    }

    /// The conditional Gaussian log-likelihood.
    pub fn log_likelihood(&self) -> f64 {
        let Ok(root) = self.process.autoregression.root() else { return f64::NEG_INFINITY };
        let constant = self.process.dimension() as f64 * TAU.ln() + root.ln_det();
        let squares = vector::sum_squares(root.whiten(self.residuals.transpose()).as_slice());
        // The sum is NaN only by overflow, and `min` then makes it infinite.
        -0.5 * (self.nobs() as f64 * constant + squares.min(f64::INFINITY))
    }

    /// Forecasts `horizon` periods, continuing the trend and the seasons.
    ///
    /// # Errors
    /// If `horizon` is not from 1 to 100,000, or an explosive process overflows.
    pub fn forecast(&self, horizon: usize) -> Result<VarForecast> {
        let process = &self.process;
        let (k, q) = (process.dimension(), process.ma.len());
        let mut mean = self.autoregression.forecast(horizon)?.mean().transpose();
        // The last q innovations still have to pass through the moving average.
        let known = q.min(self.nobs());
        let last = self.residuals.rows(self.nobs() - known, known).transpose();
        let pending = process.moving_average(&last.resize_horizontally(known + q, 0.0));
        let pending = pending.columns(known, q).into_owned();
        for (step, weight) in
            lag_polynomial::weights(process.ar(), &[], k, horizon)?.iter().enumerate()
        {
            let reach = q.min(horizon - step);
            mean.columns_mut(step, reach).gemm(1.0, weight, &pending.columns(0, reach), 1.0);
        }
        let weights = lag_polynomial::weights(process.ar(), &process.ma, k, horizon)?;
        VarForecast::new(self.names().to_vec(), mean.transpose(), &weights, process.covariance())
    }

    /// Adds later observations, from which forecasts then start. The parameters do not change.
    ///
    /// # Errors
    /// If the rows are not finite or have other columns than the model. Nothing has then changed.
    pub fn append(&mut self, y: impl Into<Variables>) -> Result<()> {
        let mut longer = self.autoregression.clone();
        longer.append(y.into())?;
        self.residuals = innovations(&self.process, &longer)?;
        self.autoregression = longer;
        Ok(())
    }
}

fn innovations(process: &VarmaProcess, autoregression: &VarFilter) -> Result<DMatrix<f64>> {
    let innovations = undo_moving_average(&process.ma, autoregression.residuals().transpose());
    check::computed("the residuals", innovations.as_slice())?;
    Ok(innovations.transpose())
}

/// Solves B(L)εₜ = `errors`, which have a column a period, from zeros before the first.
pub(super) fn undo_moving_average(ma: &[DMatrix<f64>], mut errors: DMatrix<f64>) -> DMatrix<f64> {
    let (k, n) = errors.shape();
    for t in 1..n {
        let (past, now) = errors.as_mut_slice().split_at_mut(t * k);
        for (lag, earlier) in ma.iter().zip(past.rchunks_exact(k)) {
            for (effects, size) in lag.as_slice().chunks_exact(k).zip(earlier) {
                now.iter_mut().zip(effects).for_each(|(error, b)| *error -= b * size);
            }
        }
    }
    errors
}
