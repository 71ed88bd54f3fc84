//! A filter without its history.

use nalgebra::DMatrix;

use super::{VarForecast, VarProcess};
use crate::numeric::{check, combine};
#[cfg(feature = "serde")]
use crate::stored::Rows;
use crate::stored::stored;
use crate::{Result, Variables, Warning};

/// All that a [`VarFilter`](super::VarFilter) needs to go on: its process, the last p rows, its place
/// in the trend and the seasons, and its warnings. Its size does not depend on the number of
/// observations. A VECM has the state of its VAR in levels.
///
/// ```
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::{Var, VarProcess};
///
/// let truth = VarProcess::new(vec![dmatrix![0.5, 0.3; 0.0, 0.4]], DMatrix::identity(2, 2))?;
/// let mut fit = Var::new().lags(2).seasons(4).fit(truth.simulate(201, 1)?)?;
/// let mut resumed = fit.state().resume();
///
/// fit.append_row(&[0.5, -1.0])?;
/// resumed.append_row(&[0.5, -1.0])?;
/// assert_eq!(resumed.forecast(4)?, fit.forecast(4)?);
/// assert_eq!(resumed.nobs(), 1);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct VarState {
    pub(super) process: VarProcess,
    pub(super) regressor_names: Vec<String>,
    /// A column for each regressor.
    pub(super) coefficients: DMatrix<f64>,
    /// The last p rows.
    pub(super) recent: DMatrix<f64>,
    /// The number of rows so far.
    periods: usize,
    pub(super) warnings: Vec<Warning>,
}

impl VarState {
    /// The process.
    pub fn process(&self) -> &VarProcess {
        &self.process
    }

    /// The state after checked data of at least p rows, and the residuals on the way there.
    pub(super) fn after(
        process: VarProcess,
        coefficients: DMatrix<f64>,
        data: &Variables,
        regressors: Option<&Variables>,
    ) -> Result<(Self, DMatrix<f64>)> {
        let mut state = Self {
            regressor_names: regressors.map_or(Vec::new(), |x| x.names().to_vec()),
            coefficients,
            recent: DMatrix::zeros(0, 0),
            periods: process.lags(),
            process,
            warnings: Vec::new(),
        };
        let residuals = state.residuals(data.matrix(), regressors)?;
        state.move_past(data.matrix());
        Ok((state, residuals))
    }

    /// Takes in new rows, and returns what `finish` makes of their residuals. If that fails, or
    /// the rows are refused, nothing has changed.
    pub(super) fn advance<T>(
        &mut self,
        rows: &Variables,
        regressors: &Variables,
        finish: impl FnOnce(&DMatrix<f64>) -> Result<T>,
    ) -> Result<(DMatrix<f64>, T)> {
        rows.check_continues("the new observations", self.process.names())?;
        self.check_regressors("the new regressors", regressors, rows.nobs())?;
        let p = self.process.lags();
        let mut block = self.recent.clone().resize_vertically(p + rows.nobs(), 0.0);
        block.rows_mut(p, rows.nobs()).copy_from(rows.matrix());
        let residuals = self.residuals(&block, Some(regressors))?;
        let finished = finish(&residuals)?;
        self.move_past(&block);
        Ok((residuals, finished))
    }

    /// Warns, once, if any of these `innovations`, with a row a period, is far too large.
    pub(super) fn watch(&mut self, innovations: &DMatrix<f64>) {
        let covariance = self.process.covariance();
        for (j, column) in innovations.column_iter().enumerate() {
            column
                .iter()
                .for_each(|&error| Warning::watch(&mut self.warnings, error, covariance[(j, j)]));
        }
    }

    pub(super) fn forecast(&self, horizon: usize, regressors: &Variables) -> Result<VarForecast> {
        check::horizon(horizon)?;
        let (process, p) = (&self.process, self.process.lags());
        process.check_steps("the horizon", horizon)?;
        self.check_regressors("the future regressors", regressors, horizon)?;
        let mut path = self.recent.transpose().resize_horizontally(p + horizon, 0.0);
        if regressors.width() > 0 {
            let effect = &self.coefficients * regressors.matrix().transpose();
            path.columns_mut(p, horizon).copy_from(&effect);
        }
        process.advance(&mut path, self.periods);
        let (mean, weights) = (path.columns(p, horizon).transpose(), process.weights(horizon)?);
        let forecast =
            VarForecast::new(process.names().to_vec(), mean, &weights, process.covariance())?;
        Ok(forecast.with_warnings(&self.warnings))
    }

    fn check_regressors(&self, what: &str, regressors: &Variables, rows: usize) -> Result<()> {
        regressors.check_continues(what, &self.regressor_names)?;
        check::same_len(&format!("the number of rows of {what}"), rows, regressors.nobs())
    }

    /// Moves to the end of a `block` of p known rows and then new ones.
    fn move_past(&mut self, block: &DMatrix<f64>) {
        let new = block.nrows() - self.process.lags();
        self.recent = block.rows(new, self.process.lags()).into_owned();
        self.periods += new;
    }

    /// The residuals of the new rows of such a block. The regressors end in the same period.
    fn residuals(
        &self,
        block: &DMatrix<f64>,
        regressors: Option<&Variables>,
    ) -> Result<DMatrix<f64>> {
        let (process, (n, k)) = (&self.process, block.shape());
        let (p, series) = (process.lags(), |i: usize| &block.as_slice()[i * n..][..n]);
        let mut values = Vec::with_capacity((n - p) * k);
        for i in 0..k {
            let (new, intercept) = (series(i)[p..].iter(), process.intercept[i]);
            if process.trend[i] == 0.0 && process.seasonal().is_none() {
                values.extend(new.map(|y| y - intercept));
            } else {
                values
                    .extend(new.zip(self.periods..).map(|(y, t)| y - process.deterministic(i, t)));
            }
        }
        let lagged = |lag: usize| (0..k).map(move |i| &series(i)[p - lag..n - lag]);
        let outside = regressors.into_iter().flat_map(Variables::columns);
        let columns: Vec<&[f64]> =
            (1..=p).flat_map(lagged).chain(outside.map(|x| &x[x.len() - (n - p)..])).collect();
        let weights: Vec<f64> =
            process.ar().iter().chain([&self.coefficients]).flatten().map(|a| -a).collect();
        combine::add_combinations(&columns, &weights, &mut values);
        if check::finite("", &values).is_err() {
            check::computed("the residuals", &values)?;
        }
        Ok(DMatrix::from_vec(n - p, k, values))
    }
}

stored!(VarState, |state| {
    process: VarProcess = state.process.clone(),
    regressors: Vec<String> = state.regressor_names.clone(),
    coefficients: Rows = Rows(state.coefficients.clone()),
    recent: Rows = Rows(state.recent.clone()),
    periods: usize = state.periods,
    warnings: Vec<Warning> = state.warnings.clone(),
} => {
    let (k, p) = (process.dimension(), process.lags());
    crate::inference::check_names(&regressors, regressors.len())?;
    check::count("the number of periods", periods, p, usize::MAX / 2)?;
    Ok(VarState {
        coefficients: coefficients.shaped("the coefficients", k, regressors.len())?,
        recent: recent.shaped("the recent rows", p, k)?,
        process,
        regressor_names: regressors,
        periods,
        warnings,
    })
});
