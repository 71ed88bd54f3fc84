use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::{History, VarForecast, VarProcess, VarState, VarianceDecomposition};
use crate::model::implement;
use crate::numeric::{check, vector};
use crate::{Result, Variables, Warning};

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
/// filter.append_row(&[4.0, 1.0])?;
/// assert_eq!(filter.forecast(2)?.mean(), &dmatrix![2.0, 4.0; 1.0, 2.0]);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct VarFilter {
    state: VarState,
    /// The p rows that it started from, and all since.
    data: History,
    pub(super) residuals: History,
}

impl VarProcess {
    /// Runs data through the process, for residuals, the likelihood and forecasts.
    ///
    /// # Errors
    /// If the data are not finite, have fewer than p rows, or have other columns than the process.
    pub fn filter(&self, y: impl Into<Variables>) -> Result<VarFilter> {
        let data = y.into();
        data.check_continues("the data", self.names())?;
        check::min_len("the sample", data.nobs(), self.lags().max(1))?;
        VarFilter::new(self.clone(), DMatrix::zeros(self.dimension(), 0), &data, None)
    }
}

impl VarState {
    /// A filter that goes on from here, and forecasts exactly as the one that was saved. Its
    /// residuals, fitted values and likelihood cover only the rows that are appended to it.
    pub fn resume(&self) -> VarFilter {
        let residuals = History::new(DMatrix::zeros(0, self.process.dimension()));
        VarFilter { state: self.clone(), data: History::new(&self.recent), residuals }
    }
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
        let (state, residuals) = VarState::after(process, slopes, data, regressors)?;
        Ok(Self { state, data: History::new(data), residuals: History::new(residuals) })
    }

    pub(crate) fn with_warnings(mut self, warnings: &[Warning]) -> Self {
        self.state.warnings = warnings.to_vec();
        self
    }

    /// The warnings of the fit that it comes from, and any from [`append`](Self::append). Its
    /// forecasts repeat them.
    pub fn warnings(&self) -> &[Warning] {
        &self.state.warnings
    }

    /// What to store in order to go on later.
    pub fn state(&self) -> VarState {
        self.state.clone()
    }

    /// The process. Outside regressors are no part of it.
    pub fn process(&self) -> &VarProcess {
        &self.state.process
    }

    /// The names of the variables.
    pub fn names(&self) -> &[String] {
        self.process().names()
    }

    /// The order p.
    pub fn lags(&self) -> usize {
        self.process().lags()
    }

    /// The coefficients of the outside regressors, with a row for each equation.
    pub fn coefficients(&self) -> &DMatrix<f64> {
        &self.state.coefficients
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
        self.data.matrix().rows(self.lags(), self.nobs()) - self.residuals()
    }

    /// The Gaussian log-likelihood of the same rows, given the p before them.
    pub fn log_likelihood(&self) -> f64 {
        log_likelihood(self.process(), self.residuals())
    }

    /// See [`VarProcess::variance_decomposition`].
    ///
    /// # Errors
    /// If `horizon` is not from 1 to 100,000, or an explosive process overflows.
    pub fn variance_decomposition(&self, horizon: usize) -> Result<VarianceDecomposition> {
        VarianceDecomposition::new(self.process(), horizon, self.warnings())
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
        self.state.forecast(horizon, &regressors.into())
    }

    /// Adds later observations, from which forecasts then start. The parameters do not change,
    /// and the cost does not depend on the rows before.
    ///
    /// If a value lies more than 20 standard deviations of its innovation from its one-step
    /// forecast, the filter gains a [`Warning::Unreliable`], once. Its forecasts and its state carry
    /// that from then on; the warnings and the summary of a fit stay as they were.
    ///
    /// # Errors
    /// If the model has outside regressors, or the rows are not finite or have other columns than
    /// the model. Nothing has then changed.
    pub fn append(&mut self, y: impl Into<Variables>) -> Result<()> {
        self.append_through(&y.into(), |residuals| Ok(residuals.clone())).map(drop)
    }

    /// As [`append`](Self::append), for one period: a value for each variable.
    ///
    /// # Errors
    /// As for [`append`](Self::append).
    pub fn append_row(&mut self, row: &[f64]) -> Result<()> {
        self.append(DMatrix::from_row_slice(1, row.len(), row))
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
        self.append_given(&y.into(), &regressors.into(), |residuals| Ok(residuals.clone()))
            .map(drop)
    }

    /// Appends the rows only if `finish` can turn their residuals into innovations, and returns those.
    pub(crate) fn append_through(
        &mut self,
        rows: &Variables,
        finish: impl FnOnce(&DMatrix<f64>) -> Result<DMatrix<f64>>,
    ) -> Result<DMatrix<f64>> {
        self.append_given(rows, &DMatrix::zeros(rows.nobs(), 0).into(), finish)
    }

    fn append_given(
        &mut self,
        rows: &Variables,
        regressors: &Variables,
        finish: impl FnOnce(&DMatrix<f64>) -> Result<DMatrix<f64>>,
    ) -> Result<DMatrix<f64>> {
        let (residuals, innovations) = self.state.advance(rows, regressors, finish)?;
        self.state.watch(&innovations);
        self.data.extend(rows.matrix());
        self.residuals.extend(&residuals);
        Ok(innovations)
    }
}

implement!(VarFilter: SystemForecaster);

/// The Gaussian log-likelihood of innovations with the covariance of `process`, a row a period.
pub(crate) fn log_likelihood(process: &VarProcess, innovations: &DMatrix<f64>) -> f64 {
    let Ok(root) = process.root() else { return f64::NEG_INFINITY };
    let constant = process.dimension() as f64 * TAU.ln() + root.ln_det();
    let squares = vector::sum_squares(root.whiten(innovations.transpose()).as_slice());
    // The sum is NaN only by overflow, and `min` then makes it infinite.
    -0.5 * (innovations.nrows() as f64 * constant + squares.min(f64::INFINITY))
}

#[cfg(feature = "serde")]
impl serde::Serialize for VarFilter {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;

        let mut fields = serializer.serialize_struct("VarFilter", 4)?;
        fields.serialize_field("process", self.process())?;
        fields.serialize_field("regressor_names", &self.state.regressor_names)?;
        fields.serialize_field("coefficients", self.coefficients())?;
        fields.serialize_field("residuals", &self.residuals)?;
        fields.end()
    }
}

/// Writes the methods that a fitted VAR or VECM takes from its field `filter`.
macro_rules! filter_methods {
    () => {
        /// Forecasts `horizon` periods from the last row, with the fit's warnings.
        ///
        /// # Errors
        /// See [`VarFilter::forecast`].
        pub fn forecast(&self, horizon: usize) -> Result<$crate::var::VarForecast> {
            self.filter.forecast(horizon)
        }

        /// As [`forecast`](Self::forecast), given the regressors of those periods.
        ///
        /// # Errors
        /// See [`VarFilter::forecast_with`].
        pub fn forecast_with(
            &self,
            horizon: usize,
            regressors: impl Into<Variables>,
        ) -> Result<$crate::var::VarForecast> {
            self.filter.forecast_with(horizon, regressors)
        }

        /// Adds later observations of the levels without a refit. A row far from its forecast gives
        /// later forecasts a [warning](VarFilter::append), but not the fit.
        ///
        /// # Errors
        /// See [`VarFilter::append`].
        pub fn append(&mut self, y: impl Into<Variables>) -> Result<()> {
            self.filter.append(y)
        }

        /// Adds one period without a refit: a value for each variable.
        ///
        /// # Errors
        /// See [`VarFilter::append`].
        pub fn append_row(&mut self, row: &[f64]) -> Result<()> {
            self.filter.append_row(row)
        }

        /// Adds later observations and their regressors without a refit.
        ///
        /// # Errors
        /// See [`VarFilter::append_with`].
        pub fn append_with(
            &mut self,
            y: impl Into<Variables>,
            regressors: impl Into<Variables>,
        ) -> Result<()> {
            self.filter.append_with(y, regressors)
        }

        /// What to store in order to go on forecasting later.
        pub fn state(&self) -> $crate::var::VarState {
            self.filter.state()
        }
    };
}
pub(crate) use filter_methods;
