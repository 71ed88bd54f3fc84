//! DCC and CCC over a sample, and the state that carries them on.

use std::fmt;

use nalgebra::DMatrix;

use super::correlation::Correlation;
use super::data::check_path;
use super::{CovariancePath, DccProcess, packed};
use crate::garch::{GarchFilter, GarchState};
use crate::inference::Summary;
use crate::numeric::check;
use crate::stored::stored;
use crate::{Result, Variable, Variables, Warning};

/// Series run through a [`DccProcess`]: their covariances, their likelihood and their forecasts.
///
/// Where the margins have r AR lags, period 0 of each path belongs to row r of the data.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DccFilter {
    process: DccProcess,
    log_likelihood: f64,
    margins: Vec<GarchFilter>,
    covariances: CovariancePath,
    #[cfg_attr(feature = "serde", serde(skip))]
    correlation: Correlation,
    #[cfg_attr(feature = "serde", serde(skip))]
    target: DMatrix<f64>,
}

impl DccFilter {
    pub(super) fn new(
        process: DccProcess,
        margins: Vec<GarchFilter>,
        names: &[String],
    ) -> Result<Self> {
        let target = process.target().cloned().unwrap_or_else(|| {
            let z: Vec<Vec<f64>> =
                margins.iter().map(GarchFilter::standardized_residuals).collect();
            packed::unpack(
                z.len(),
                &packed::second_moment(&z.iter().map(Vec::as_slice).collect::<Vec<_>>()),
            )
        });
        let mut correlation = Correlation::new(process.a(), process.b(), &target);
        let process = process.with_target(target.clone())?;
        let (covariances, log_likelihood) = correlation.run(&margins, names)?;
        Ok(Self { process, log_likelihood, margins, covariances, correlation, target })
    }

    /// The process, with its target.
    pub fn process(&self) -> &DccProcess {
        &self.process
    }

    /// The joint Gaussian log-likelihood of all the periods, appended ones included.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of periods, appended ones included.
    pub fn nobs(&self) -> usize {
        self.covariances.len()
    }

    /// Each period's covariance and correlation, given the periods before it.
    pub fn covariances(&self) -> &CovariancePath {
        &self.covariances
    }

    /// One series' own filter, with its residuals and the forecasts of its mean.
    ///
    /// # Errors
    /// If there is no such series.
    pub fn margin(&self, series: impl Into<Variable>) -> Result<&GarchFilter> {
        Ok(&self.margins[series.into().find(self.covariances.names())?])
    }

    /// Each series' residuals over their conditional standard deviation, a row a period.
    pub fn standardized_residuals(&self) -> DMatrix<f64> {
        let columns = self.margins.iter().flat_map(GarchFilter::standardized_residuals);
        DMatrix::from_iterator(self.nobs(), self.margins.len(), columns)
    }

    /// The covariance of the errors at steps 1 … `horizon`.
    ///
    /// The first step is exact. Later ones have no closed form, and follow Engle and Sheppard
    /// (2001): Q moves toward its target at the rate a + b, and is scaled by each margin's own
    /// [forecast](GarchFilter::forecast) of the variance.
    ///
    /// # Errors
    /// If `horizon` is 0 or above 100,000, the result would exceed 100 million numbers, or a
    /// margin's forecast overflows.
    pub fn forecast(&self, horizon: usize) -> Result<CovariancePath> {
        let names = self.covariances.names();
        check::horizon(horizon)?;
        check_path(horizon, names.len())?;
        let margins: Vec<_> =
            self.margins.iter().map(|margin| margin.forecast(horizon)).collect::<Result<_>>()?;
        let (mut path, mut correlation) =
            (CovariancePath::new(names, horizon), self.correlation.clone());
        for step in 0..horizon {
            let variances: Vec<f64> =
                margins.iter().map(|margin| margin.variance()[step]).collect();
            path.push(correlation.covariance(&variances));
            correlation.expect();
        }
        Ok(path.with_warnings(self.warnings()))
    }

    /// Takes in new rows, each in O(k³) however long the sample. The target stays as it is.
    ///
    /// # Errors
    /// If a value is not finite, the columns differ from the sample's, or a variance overflows.
    /// Nothing changes then.
    pub fn append(&mut self, new: impl Into<Variables>) -> Result<()> {
        let (new, names) = (new.into(), self.covariances.names());
        new.check_continues("the new rows", names)?;
        check_path(self.nobs() + new.nobs(), names.len())?;
        let mut margins: Vec<GarchFilter> =
            self.margins.iter().map(GarchFilter::continuation).collect();
        margins.iter_mut().zip(new.columns()).try_for_each(|(margin, y)| margin.append(y))?;
        let mut correlation = self.correlation.clone();
        let (path, gain) = correlation.run(&margins, names)?;
        self.margins.iter_mut().zip(margins).for_each(|(margin, later)| margin.absorb(later));
        self.covariances.extend(path);
        self.log_likelihood += gain;
        self.correlation = correlation;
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
    pub fn state(&self) -> DccState {
        let k = self.margins.len();
        DccState {
            process: self.process.clone(),
            names: self.covariances.names().to_vec(),
            margins: self.margins.iter().map(GarchFilter::state).collect(),
            target: self.target.clone(),
            next: packed::unpack(k, &self.correlation.q),
            warnings: self.warnings().to_vec(),
        }
    }

    pub(super) fn summary(&self, title: &str) -> Summary {
        Summary::new(title).field("Series", self.covariances.names().join(", "))
    }
}

impl fmt::Display for DccFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary(if self.process.a() == 0.0 { "CCC" } else { "DCC(1,1)" })
            .field("Observations", self.nobs())
            .field("Log-likelihood", format!("{:.3}", self.log_likelihood))
            .warnings(self.warnings())
            .fmt(f)
    }
}

/// A DCC or CCC model at one moment: what is needed to forecast and to go on, whatever the history.
///
/// With the `serde` feature it can be stored and loaded.
///
/// ```
/// use lagwise::garch::GarchProcess;
/// use lagwise::multivariate_garch::{Dcc, DccProcess};
/// use lagwise::nalgebra::{self, dmatrix};
///
/// let margins = vec![GarchProcess::new(0.05, &[0.1], &[0.85])?; 2];
/// let truth = DccProcess::new(margins, 0.05, 0.9)?.with_target(dmatrix![1.0, 0.5; 0.5, 1.0])?;
/// let mut fit = Dcc::new().fit(truth.simulate(1000, 1)?)?;
/// let mut live = fit.state().resume();
/// live.append_row(&[-2.0, -1.5])?;
/// fit.append_row(&[-2.0, -1.5])?;
/// assert_eq!(live.forecast(5)?, fit.forecast(5)?);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct DccState {
    process: DccProcess,
    names: Vec<String>,
    margins: Vec<GarchState>,
    target: DMatrix<f64>,
    /// Q of the coming period.
    next: DMatrix<f64>,
    warnings: Vec<Warning>,
}

impl DccState {
    /// The process, with its target.
    pub fn process(&self) -> &DccProcess {
        &self.process
    }

    /// A filter that forecasts exactly as the original. Its covariances, residuals, `nobs` and
    /// log-likelihood cover only what is appended to it.
    pub fn resume(&self) -> DccFilter {
        let mut correlation = Correlation::new(self.process.a(), self.process.b(), &self.target);
        correlation.q = packed::pack(&self.next);
        DccFilter {
            process: self.process.clone(),
            log_likelihood: 0.0,
            margins: self.margins.iter().map(GarchState::resume).collect(),
            covariances: CovariancePath::new(&self.names, 0).with_warnings(&self.warnings),
            correlation,
            target: self.target.clone(),
        }
    }
}

stored!(DccState, |state| {
    names: Vec<String> = state.names.clone(),
    margins: Vec<GarchState> = state.margins.clone(),
    a: f64 = state.process.a(),
    b: f64 = state.process.b(),
    target: crate::stored::Rows = crate::stored::Rows(state.target.clone()),
    next: crate::stored::Rows = crate::stored::Rows(state.next.clone()),
    warnings: Vec<Warning> = state.warnings.clone(),
} => {
    let processes = margins.iter().map(|margin| margin.process().clone()).collect();
    let process = DccProcess::new(processes, a, b)?.with_target(target.0.clone())?;
    super::data::check_next(&next.0, &names, margins.len())?;
    Ok(DccState { process, names, margins, target: target.0, next: next.0, warnings })
});
