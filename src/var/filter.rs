use std::f64::consts::TAU;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::{VarForecast, VarProcess, VarianceDecomposition};
use crate::numeric::{check, combine};
use crate::{Result, Variables};

/// Data run through a [`VarProcess`]: residuals, the likelihood, and forecasts from their end.
///
/// [`VarProcess::filter`] makes one, and every fitted VAR and VECM dereferences to one.
///
/// ```
/// use lagwise::nalgebra::{self, dmatrix};
/// use lagwise::var::VarProcess;
///
/// let process = VarProcess::new(vec![dmatrix![0.5, 0.0; 1.0, 0.0]], dmatrix![1.0, 0.0; 0.0, 1.0])?;
/// let mut filter = process.filter(dmatrix![2.0, 0.0; 1.5, 2.0])?;
/// assert_eq!(filter.residuals(), &dmatrix![0.5, 0.0]);
/// filter.append(dmatrix![4.0, 1.0])?;
/// assert_eq!(filter.forecast(2)?.mean(), &dmatrix![2.0, 4.0; 1.0, 2.0]);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct VarFilter {
    process: VarProcess,
    regressor_names: Vec<String>,
    coefficients: DMatrix<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    data: Variables,
    pub(super) residuals: Arc<DMatrix<f64>>,
}

impl VarFilter {
    /// Takes checked data of at least p rows. `slopes` has a column for each regressor.
    pub(super) fn new(
        process: VarProcess,
        slopes: DMatrix<f64>,
        data: &Variables,
        regressors: Option<&Variables>,
    ) -> Result<Self> {
        process.root()?;
        let residuals = residuals(&process, &slopes, data, regressors, process.lags())?;
        Ok(Self {
            process,
            regressor_names: regressors.map_or(Vec::new(), |x| x.names().to_vec()),
            coefficients: slopes,
            data: data.clone(),
            residuals: Arc::new(residuals),
        })
    }

    /// The process. Outside regressors are no part of it.
    pub fn process(&self) -> &VarProcess {
        &self.process
    }

    /// The names of the variables.
    pub fn names(&self) -> &[String] {
        self.process.names()
    }

    /// The order p.
    pub fn lags(&self) -> usize {
        self.process.lags()
    }

    /// The coefficients of the outside regressors, with a row for each equation.
    pub fn coefficients(&self) -> &DMatrix<f64> {
        &self.coefficients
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
        self.data.matrix().rows(self.lags(), self.nobs()) - self.residuals()
    }

    /// The Gaussian log-likelihood, given the first p rows.
    pub fn log_likelihood(&self) -> f64 {
        let k = self.process.dimension();
        let Ok(root) = self.process.root() else { return f64::NEG_INFINITY };
        let rows = self.residuals.transpose();
        let squares: f64 = rows.as_slice().chunks_exact(k).map(|u| root.quadratic_form(u)).sum();
        // The sum can only fail by overflow, where the density is zero to any precision.
        let squares = if squares.is_nan() { f64::INFINITY } else { squares };
        -0.5 * (self.nobs() as f64 * (k as f64 * TAU.ln() + root.ln_det()) + squares)
    }

    /// See [`VarProcess::variance_decomposition`].
    ///
    /// # Errors
    /// If `horizon` is not from 1 to 100,000, or an explosive process overflows.
    pub fn variance_decomposition(&self, horizon: usize) -> Result<VarianceDecomposition> {
        self.process.variance_decomposition(horizon)
    }

    /// Forecasts `horizon` periods, continuing the trend and the seasons.
    ///
    /// # Errors
    /// If the model has outside regressors, `horizon` is not from 1 to 100,000, or an explosive
    /// process overflows.
    pub fn forecast(&self, horizon: usize) -> Result<VarForecast> {
        self.forecast_with(horizon, DMatrix::zeros(horizon.min(check::MAX_HORIZON), 0))
    }

    /// As [`forecast`](Self::forecast), given the regressors of those periods.
    ///
    /// # Errors
    /// Also if the regressors are not finite, do not have `horizon` rows, or are not the model's.
    pub fn forecast_with(
        &self,
        horizon: usize,
        regressors: impl Into<Variables>,
    ) -> Result<VarForecast> {
        self.forecast_given(horizon, &regressors.into())
    }

    fn forecast_given(&self, horizon: usize, regressors: &Variables) -> Result<VarForecast> {
        check::horizon(horizon)?;
        self.process.check_steps("the horizon", horizon)?;
        self.check_regressors("the future regressors", regressors, horizon)?;
        let (p, n) = (self.lags(), self.data.nobs());
        let mut path = DMatrix::zeros(self.process.dimension(), p + horizon);
        path.columns_mut(0, p).copy_from(&self.data.matrix().rows(n - p, p).transpose());
        if regressors.width() > 0 {
            let effect = &self.coefficients * regressors.matrix().transpose();
            path.columns_mut(p, horizon).copy_from(&effect);
        }
        self.process.advance(&mut path, n);
        let (mean, weights) =
            (path.columns(p, horizon).transpose(), self.process.weights(horizon)?);
        VarForecast::new(self.names().to_vec(), mean, &weights, self.process.covariance())
    }

    /// Adds later observations, from which forecasts then start. The parameters do not change.
    ///
    /// # Errors
    /// If the model has outside regressors, or the rows are not finite or have other columns than
    /// the model. Nothing has then changed.
    pub fn append(&mut self, y: impl Into<Variables>) -> Result<()> {
        let rows = y.into();
        self.append_given(&rows, &DMatrix::zeros(rows.nobs(), 0).into())
    }

    /// As [`append`](Self::append), with the regressors of those periods.
    ///
    /// # Errors
    /// Also if the regressors are not finite, differ from `y` in length, or are not the model's.
    pub fn append_with(
        &mut self,
        y: impl Into<Variables>,
        regressors: impl Into<Variables>,
    ) -> Result<()> {
        self.append_given(&y.into(), &regressors.into())
    }

    fn append_given(&mut self, rows: &Variables, regressors: &Variables) -> Result<()> {
        rows.check_continues("the new observations", self.names())?;
        self.check_regressors("the new regressors", regressors, rows.nobs())?;
        let data = Variables::from(stack(self.data.matrix(), rows.matrix()));
        let slopes = &self.coefficients;
        let new = residuals(&self.process, slopes, &data, Some(regressors), self.data.nobs())?;
        self.residuals = Arc::new(stack(&self.residuals, &new));
        self.data = data;
        Ok(())
    }

    fn check_regressors(&self, what: &str, regressors: &Variables, rows: usize) -> Result<()> {
        regressors.check_continues(what, &self.regressor_names)?;
        check::same_len(&format!("the number of rows of {what}"), rows, regressors.nobs())
    }
}

fn stack(top: &DMatrix<f64>, bottom: &DMatrix<f64>) -> DMatrix<f64> {
    let mut both = top.clone().resize_vertically(top.nrows() + bottom.nrows(), 0.0);
    both.rows_mut(top.nrows(), bottom.nrows()).copy_from(bottom);
    both
}

/// The residuals from row `first` of `data` on. The regressors end in the same period as the data.
fn residuals(
    process: &VarProcess,
    slopes: &DMatrix<f64>,
    data: &Variables,
    regressors: Option<&Variables>,
    first: usize,
) -> Result<DMatrix<f64>> {
    let (k, n) = (process.dimension(), data.nobs());
    let mut values = Vec::with_capacity((n - first) * k);
    for (i, series) in data.columns().enumerate() {
        let (series, intercept) = (&series[first..], process.intercept[i]);
        if process.trend[i] == 0.0 && process.seasonal().is_none() {
            values.extend(series.iter().map(|y| y - intercept));
        } else {
            values.extend(series.iter().zip(first..).map(|(y, t)| y - process.deterministic(i, t)));
        }
    }
    let lagged = |lag: usize| data.columns().map(move |series| &series[first - lag..n - lag]);
    let outside = regressors.into_iter().flat_map(Variables::columns);
    let columns: Vec<&[f64]> = (1..=process.lags())
        .flat_map(lagged)
        .chain(outside.map(|x| &x[x.len() - (n - first)..]))
        .collect();
    let weights: Vec<f64> = process.ar().iter().chain([slopes]).flatten().map(|a| -a).collect();
    combine::add_combinations(&columns, &weights, &mut values);
    if check::finite("", &values).is_err() {
        check::computed("the residuals", &values)?;
    }
    Ok(DMatrix::from_vec(n - first, k, values))
}
