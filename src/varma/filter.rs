use nalgebra::DMatrix;

use super::{VarmaProcess, VarmaState};
use crate::model::implement;
use crate::numeric::{check, lag_polynomial};
use crate::var::{self, History, VarFilter, VarForecast};
use crate::{Result, Variables, Warning};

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
    /// The last q innovations, with a column a period.
    #[cfg_attr(feature = "serde", serde(skip))]
    recent: DMatrix<f64>,
    residuals: History,
}

impl VarmaProcess {
    /// Runs data through the process, for residuals, the likelihood and forecasts.
    ///
    /// # Errors
    /// If the process is not invertible, or the data are not finite, have fewer than p rows, or
    /// have other columns than the process.
    pub fn filter(&self, y: impl Into<Variables>) -> Result<VarmaFilter> {
        self.check_invertible()?;
        VarmaFilter::new(self.clone(), &y.into(), &[])
    }
}

impl VarmaState {
    /// A filter that goes on from here, and forecasts exactly as the one that was saved. Its
    /// residuals, fitted values and likelihood cover only the rows that are appended to it.
    pub fn resume(&self) -> VarmaFilter {
        VarmaFilter {
            process: self.process.clone(),
            autoregression: self.autoregression.resume(),
            recent: self.innovations.clone(),
            residuals: History::new(DMatrix::zeros(0, self.process.dimension())),
        }
    }
}

impl VarmaFilter {
    pub(super) fn new(
        process: VarmaProcess,
        data: &Variables,
        warnings: &[Warning],
    ) -> Result<Self> {
        let autoregression = process.autoregression.filter(data)?.with_warnings(warnings);
        let mut recent = DMatrix::zeros(process.dimension(), process.ma.len());
        let residuals = innovations(&process.ma, &mut recent, autoregression.residuals())?;
        Ok(Self { process, autoregression, recent, residuals: History::new(residuals) })
    }

    /// The warnings of the fit that it comes from, and any from [`append`](Self::append). Its
    /// forecasts repeat them.
    pub fn warnings(&self) -> &[Warning] {
        self.autoregression.warnings()
    }

    /// What to store in order to go on later.
    pub fn state(&self) -> VarmaState {
        VarmaState {
            process: self.process.clone(),
            autoregression: self.autoregression.state(),
            innovations: self.recent.clone(),
        }
    }

    /// The process.
    pub fn process(&self) -> &VarmaProcess {
        &self.process
    }

    /// The names of the variables.
    pub fn names(&self) -> &[String] {
        self.process.names()
    }

    /// The number of residuals: the rows of the data less the first p, appended rows included.
    pub fn nobs(&self) -> usize {
        self.residuals.nrows()
    }

    /// The one-step errors, from row p of the data on, appended rows included.
    pub fn residuals(&self) -> &DMatrix<f64> {
        self.residuals.matrix()
    }

    /// The one-step predictions, for the same rows as the residuals.
    pub fn fitted(&self) -> DMatrix<f64> {
        self.autoregression.fitted() + (self.autoregression.residuals() - self.residuals())
    }

    /// The conditional Gaussian log-likelihood of the same rows.
    pub fn log_likelihood(&self) -> f64 {
        var::log_likelihood(&self.process.autoregression, self.residuals())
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
        let pending = process.moving_average(&self.recent.clone().resize_horizontally(2 * q, 0.0));
        let pending = pending.columns(q, q).into_owned();
        for (step, weight) in
            lag_polynomial::weights(process.ar(), &[], k, horizon)?.iter().enumerate()
        {
            let reach = q.min(horizon - step);
            mean.columns_mut(step, reach).gemm(1.0, weight, &pending.columns(0, reach), 1.0);
        }
        let weights = lag_polynomial::weights(process.ar(), &process.ma, k, horizon)?;
        let names = self.names().to_vec();
        Ok(VarForecast::new(names, mean.transpose(), &weights, process.covariance())?
            .with_warnings(self.warnings()))
    }

    /// Adds later observations, from which forecasts then start. The parameters do not change,
    /// and the cost does not depend on the rows before.
    ///
    /// If a value lies more than 20 standard deviations of its innovation from its one-step
    /// forecast, the filter gains a [`Warning::Unreliable`], once. Its forecasts and its state carry
    /// that from then on; the warnings and the summary of a fit stay as they were.
    ///
    /// # Errors
    /// If the rows are not finite or have other columns than the model. Nothing has then changed.
    pub fn append(&mut self, y: impl Into<Variables>) -> Result<()> {
        let finish = |errors: &_| innovations(&self.process.ma, &mut self.recent, errors);
        self.residuals.extend(&self.autoregression.append_through(&y.into(), finish)?);
        Ok(())
    }

    /// As [`append`](Self::append), for one period: a value for each variable.
    ///
    /// # Errors
    /// As for [`append`](Self::append).
    pub fn append_row(&mut self, row: &[f64]) -> Result<()> {
        self.append(DMatrix::from_row_slice(1, row.len(), row))
    }
}

implement!(VarmaFilter: SystemForecaster);

/// The innovations behind `errors`, both with a row a period. On success, `recent` moves past them.
fn innovations(
    ma: &[DMatrix<f64>],
    recent: &mut DMatrix<f64>,
    errors: &DMatrix<f64>,
) -> Result<DMatrix<f64>> {
    let (q, new) = (ma.len(), errors.nrows());
    let mut path = recent.clone().resize_horizontally(q + new, 0.0);
    errors.transpose_to(&mut path.columns_mut(q, new));
    undo_moving_average(ma, &mut path, q);
    check::computed("the residuals", path.as_slice())?;
    recent.copy_from(&path.columns(new, q));
    Ok(path.columns(q, new).transpose())
}

/// Turns errors B(L)εₜ into εₜ, in a `path` with a column a period whose first `known` are innovations
/// already. Those before the path are zero.
pub(super) fn undo_moving_average(ma: &[DMatrix<f64>], path: &mut DMatrix<f64>, known: usize) {
    let (k, n) = path.shape();
    for t in known..n {
        let (past, now) = path.as_mut_slice().split_at_mut(t * k);
        for (lag, earlier) in ma.iter().zip(past.rchunks_exact(k)) {
            for (effects, size) in lag.as_slice().chunks_exact(k).zip(earlier) {
                now.iter_mut().zip(effects).for_each(|(error, b)| *error -= b * size);
            }
        }
    }
}
