//! VEC and BEKK over a sample, and the state that carries them on.

use std::fmt;

use nalgebra::DMatrix;

use super::data::check_path;
use super::gaussian::Root;
use super::structure::Structure;
use super::{CovariancePath, VechForm, VechProcess, packed};
use crate::inference::summary::{Summary, number};
use crate::numeric::check;
use crate::stored::stored;
use crate::{Result, Variables, Warning};

/// Series run through a [`VechProcess`]: their covariances, their likelihood and their forecasts.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct VechFilter {
    process: VechProcess,
    log_likelihood: f64,
    covariances: CovariancePath,
    /// The standardized residuals, a period at a time.
    #[cfg_attr(feature = "serde", serde(skip))]
    residuals: Vec<f64>,
    /// The packed covariance of the period after the last.
    #[cfg_attr(feature = "serde", serde(skip))]
    next: Vec<f64>,
}

impl VechFilter {
    /// A filter that has seen nothing, whose first period has the packed covariance `next`.
    pub(super) fn empty(process: VechProcess, names: &[String], next: Vec<f64>) -> Self {
        let covariances = CovariancePath::new(names, 0);
        Self { process, log_likelihood: 0.0, covariances, residuals: Vec::new(), next }
    }

    /// The process.
    pub fn process(&self) -> &VechProcess {
        &self.process
    }

    /// The Gaussian log-likelihood of all the periods, appended ones included.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of periods, appended ones included.
    pub fn nobs(&self) -> usize {
        self.covariances.len()
    }

    /// Each period's covariance, given the periods before it.
    pub fn covariances(&self) -> &CovariancePath {
        &self.covariances
    }

    /// Each series over its conditional standard deviation, a row a period.
    pub fn standardized_residuals(&self) -> DMatrix<f64> {
        DMatrix::from_row_slice(self.nobs(), self.covariances.names().len(), &self.residuals)
    }

    /// The expected covariance at steps 1 … `horizon`, which is exact.
    ///
    /// # Errors
    /// If `horizon` is 0 or above 100,000, or a forecast is not positive definite.
    pub fn forecast(&self, horizon: usize) -> Result<CovariancePath> {
        let names = self.covariances.names();
        check::horizon(horizon)?;
        let (mut path, mut root) = (CovariancePath::new(names, horizon), Root::new(names.len()));
        let (mut covariance, mut stepper) = (self.next.clone(), self.process.recursion.stepper());
        for step in 0..horizon {
            root.factor(&covariance, step)?;
            path.push(&covariance);
            stepper.expect(&mut covariance);
        }
        Ok(path.with_warnings(self.warnings()))
    }

    /// Takes in new rows, each in a time that does not grow with the sample.
    ///
    /// # Errors
    /// If a value is not finite, the columns differ from the sample's, or a covariance is not
    /// positive definite. Nothing changes then.
    pub fn append(&mut self, new: impl Into<Variables>) -> Result<()> {
        let (new, names) = (new.into(), self.covariances.names());
        new.check_continues("the new rows", names)?;
        let k = names.len();
        check_path(self.nobs() + new.nobs(), k)?;
        let (mut path, mut root) = (CovariancePath::new(names, new.nobs()), Root::new(k));
        let (mut covariance, mut stepper) = (self.next.clone(), self.process.recursion.stepper());
        let (mut u, mut residuals, mut gain) =
            (vec![0.0; k], Vec::with_capacity(new.matrix().len()), 0.0);
        for t in 0..new.nobs() {
            (0..k).for_each(|i| u[i] = new.matrix()[(t, i)]);
            root.factor(&covariance, t)?;
            gain += root.log_density(&u);
            residuals.extend((0..k).map(|i| u[i] / covariance[packed::position(k, i, i)].sqrt()));
            path.push(&covariance);
            stepper.observe(&mut covariance, &u);
        }
        check::computed("the log-likelihood", &[gain])?;
        self.covariances.extend(path);
        self.residuals.extend(residuals);
        self.log_likelihood += gain;
        self.next = covariance;
        Ok(())
    }

    /// Takes in one new row, a value for each series.
    ///
    /// # Errors
    /// As [`append`](Self::append).
    pub fn append_row(&mut self, row: &[f64]) -> Result<()> {
        self.append(DMatrix::from_row_slice(1, row.len(), row))
    }

    /// The warnings of the fit that this filter comes from, if any. Its forecasts repeat them.
    pub fn warnings(&self) -> &[Warning] {
        self.covariances.warnings()
    }

    pub(super) fn with_warnings(self, warnings: &[Warning]) -> Self {
        Self { covariances: self.covariances.with_warnings(warnings), ..self }
    }

    /// All that forecasts and further rows need, without the history.
    pub fn state(&self) -> VechState {
        let names = self.covariances.names().to_vec();
        let next = packed::unpack(names.len(), &self.next);
        VechState { process: self.process.clone(), names, next, warnings: self.warnings().to_vec() }
    }

    pub(super) fn summary(&self, title: impl fmt::Display) -> Summary {
        Summary::new(title)
            .field("Series", self.covariances.names().join(", "))
            .optional_field("Persistence", self.process.persistence().ok().map(number))
    }
}

impl fmt::Display for VechFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary(match self.process.form() {
            VechForm::Full => Structure::Vech,
            VechForm::Diagonal => Structure::DiagonalVech,
            VechForm::Bekk => Structure::Bekk,
        })
        .field("Observations", self.nobs())
        .field("Log-likelihood", format!("{:.3}", self.log_likelihood))
        .warnings(self.warnings())
        .fmt(f)
    }
}

/// A VEC or BEKK model at one moment: what is needed to forecast and to go on, whatever the history.
///
/// With the `serde` feature it can be stored and loaded.
///
/// ```
/// use lagwise::multivariate_garch::VechProcess;
/// use lagwise::nalgebra::DMatrix;
///
/// let unit = DMatrix::identity(2, 2);
/// let process = VechProcess::bekk(&unit * 0.1, &unit * 0.3, &unit * 0.9)?;
/// let filter = process.filter(process.simulate(500, 1)?)?;
/// assert_eq!(filter.state().resume().forecast(5)?, filter.forecast(5)?);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct VechState {
    process: VechProcess,
    names: Vec<String>,
    /// The covariance of the coming period.
    next: DMatrix<f64>,
    warnings: Vec<Warning>,
}

impl VechState {
    /// The process.
    pub fn process(&self) -> &VechProcess {
        &self.process
    }

    /// A filter that forecasts exactly as the original. Its covariances, residuals, `nobs` and
    /// log-likelihood cover only what is appended to it.
    pub fn resume(&self) -> VechFilter {
        VechFilter::empty(self.process.clone(), &self.names, packed::pack(&self.next))
            .with_warnings(&self.warnings)
    }
}

stored!(VechState, |state| {
    process: VechProcess = state.process.clone(),
    names: Vec<String> = state.names.clone(),
    next: crate::stored::Rows = crate::stored::Rows(state.next.clone()),
    warnings: Vec<Warning> = state.warnings.clone(),
} => {
    super::data::check_next(&next.0, &names, process.intercept().nrows())?;
    Ok(VechState { process, names, next: next.0, warnings })
});
