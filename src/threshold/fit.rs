//! An estimated threshold or smooth-transition autoregression.

use std::fmt;
use std::ops::{Deref, RangeInclusive};

use nalgebra::DMatrix;

use super::filter::widened;
use super::sample::Sample;
use super::{ThresholdFilter, ThresholdProcess, ThresholdState};
use crate::inference::{Given, Summary};
use crate::model::{Residuals, implement};
use crate::{Criteria, Estimates, Forecast, Interval, Result, Warning};

/// The result of [`Tar::fit`](super::Tar::fit) or [`Star::fit`](super::Star::fit).
///
/// It dereferences to the [`ThresholdFilter`] of the data under the estimates, which has the
/// likelihood, the residuals, the regimes, the forecasts and the process with its thresholds. Its
/// `log_likelihood` and `nobs` include appended observations; the criteria and the summary do not.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ThresholdFit {
    filter: ThresholdFilter,
    estimates: Estimates,
    criteria: Criteria,
    delays: RangeInclusive<usize>,
    warnings: Vec<Warning>,
}

/// What an estimator has found, besides the process.
pub(super) struct Estimation {
    pub(super) names: Vec<String>,
    pub(super) values: Vec<f64>,
    pub(super) covariance: DMatrix<f64>,
    /// An entry for each name, and then for each sharp threshold.
    pub(super) fixed: Vec<Option<f64>>,
    pub(super) warnings: Vec<Warning>,
    pub(super) delay: usize,
}

impl ThresholdFit {
    pub(super) fn new(
        sample: &Sample<'_>,
        process: ThresholdProcess,
        estimation: Estimation,
    ) -> Result<Self> {
        let Estimation { names, values, covariance, mut fixed, mut warnings, delay } = estimation;
        let process = process.with_driver(sample.options.driver()).with_delay(delay)?;
        let mut filter =
            ThresholdFilter::new(process, sample.y, sample.options.outside(), sample.presample)?;
        let free = fixed.iter().filter(|fixed| fixed.is_none()).count();
        let criteria = Criteria::new(filter.log_likelihood(), free, filter.nobs());
        fixed.truncate(values.len());
        let given = Given { fixed, start: Vec::new() };
        let estimates = Estimates::new(names, &values, Some(covariance)).with_fixed(&given);
        estimates.explain_missing(&mut warnings);
        filter.warnings.clone_from(&warnings);
        filter.range = Some(widened(Interval::around(sample.y[0], 0.0), sample.y));
        Ok(Self { filter, estimates, criteria, delays: sample.delays.clone(), warnings })
    }

    /// The estimates: `intercept[0]`, `ar1[0]` … for regime 0, and so on.
    ///
    /// With sharp thresholds each regime ends with its variance, `variance[0]`, and the thresholds
    /// are in the [`process`](ThresholdFilter::process). A smooth transition ends with `slope`,
    /// `threshold` (or `threshold1` and `threshold2`) and `variance`. A variance is the mean of the
    /// squared residuals; the standard errors of the coefficients allow for degrees of freedom.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The information criteria, on the sample of the estimation. They count the thresholds as
    /// parameters, but not the delay, nor what was fixed.
    pub fn criteria(&self) -> Criteria {
        self.criteria
    }

    /// The delays that were searched. The process has the one chosen.
    pub fn delays(&self) -> RangeInclusive<usize> {
        self.delays.clone()
    }

    /// Reasons to read the fit with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The distribution of the series at steps 1 … `horizon`, with the fit's warnings.
    ///
    /// # Errors
    /// As for [`ThresholdFilter::forecast`].
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        self.filter.forecast(horizon)
    }

    /// As [`forecast`](Self::forecast), with the future of the outside driver.
    ///
    /// # Errors
    /// As for [`ThresholdFilter::forecast_with`].
    pub fn forecast_with(&self, horizon: usize, outside: &[f64]) -> Result<Forecast> {
        self.filter.forecast_with(horizon, outside)
    }

    /// See [`ThresholdFilter::standardized_residuals`].
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.filter.standardized_residuals()
    }

    /// All that is needed to go on from the latest observation. See [`ThresholdState`].
    pub fn state(&self) -> ThresholdState {
        self.filter.state()
    }

    /// Takes in further observations without estimating again. On an error nothing changes.
    ///
    /// # Errors
    /// If a value is not finite, or the driver is an outside variable.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.filter.append(new)
    }

    /// As [`append`](Self::append), with the outside driver's value in each new period.
    ///
    /// # Errors
    /// If a value is not finite, the lengths differ, or the driver is not an outside variable.
    pub fn append_with(&mut self, new: &[f64], outside: &[f64]) -> Result<()> {
        self.filter.append_with(new, outside)
    }
}

implement!(ThresholdFit: Estimated, Forecaster);

impl Residuals for ThresholdFit {
    fn standardized_residuals(&self) -> Vec<f64> {
        self.filter.standardized_residuals()
    }

    /// Each lag counts once, in however many regimes it has a coefficient.
    fn fitted_df(&self) -> usize {
        self.estimates.estimated_lags(self.process().lags())
    }
}

impl Deref for ThresholdFit {
    type Target = ThresholdFilter;

    fn deref(&self) -> &ThresholdFilter {
        &self.filter
    }
}

impl fmt::Display for ThresholdFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, last) = (self.delays.start(), self.delays.end());
        let summary = Summary::new(self.process().title()).estimates(&self.estimates);
        self.describe(summary, self.criteria.nobs())
            .optional_field("Delays searched", (first < last).then(|| format!("{first} to {last}")))
            .criteria(self.criteria)
            .warnings(&self.warnings)
            .fmt(f)
    }
}
