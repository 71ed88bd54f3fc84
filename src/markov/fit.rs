//! A Markov switching model that has been estimated by maximum likelihood.

use std::fmt;
use std::ops::Deref;

use super::{MarkovFilter, MarkovState};
use crate::inference::Summary;
use crate::model::{Residuals, implement};
use crate::{Criteria, Estimates, Forecast, Result, Variables, Warning};

/// The result of [`MarkovSwitching::fit`](super::MarkovSwitching::fit).
///
/// It dereferences to the [`MarkovFilter`] of the data under the estimates, which has the
/// likelihood, the regime probabilities, the residuals, the forecasts and the process. Its
/// `log_likelihood` and `nobs` include appended observations; the criteria and the summary do not.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct MarkovFit {
    filter: MarkovFilter,
    estimates: Estimates,
    criteria: Criteria,
    warnings: Vec<Warning>,
    starts: usize,
}

impl MarkovFit {
    pub(super) fn new(
        mut filter: MarkovFilter,
        estimates: Estimates,
        free: usize,
        warnings: Vec<Warning>,
        starts: usize,
    ) -> Self {
        let criteria = Criteria::new(filter.log_likelihood(), free, filter.nobs());
        filter.warnings.clone_from(&warnings);
        Self { filter, estimates, criteria, warnings, starts }
    }

    /// The estimates, with standard errors from the observed information.
    ///
    /// The names are `intercept` or `mean`, `ar1` …, those of the regressors, and `variance`, with
    /// the regime in brackets where they switch: `mean[0]`. Then come the transition probabilities,
    /// such as `p[0->1]` from regime 0 to regime 1. Each row of the matrix leaves out its last
    /// entry off the diagonal, so two regimes have `p[0->0]` and `p[1->1]`.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The information criteria, on the sample of the estimation.
    pub fn criteria(&self) -> Criteria {
        self.criteria
    }

    /// Reasons to read the fit with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The number of points from which the search started, besides those that it derived from
    /// outliers and from nested models.
    pub fn starts(&self) -> usize {
        self.starts
    }

    /// The distribution of the series at steps 1 … `horizon`, with the fit's warnings.
    ///
    /// # Errors
    /// As for [`MarkovFilter::forecast`].
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        self.filter.forecast(horizon)
    }

    /// As [`forecast`](Self::forecast), with the future of the regressors.
    ///
    /// # Errors
    /// As for [`MarkovFilter::forecast_with`].
    pub fn forecast_with(
        &self,
        horizon: usize,
        regressors: impl Into<Variables>,
    ) -> Result<Forecast> {
        self.filter.forecast_with(horizon, regressors)
    }

    /// See [`MarkovFilter::standardized_residuals`].
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.filter.standardized_residuals()
    }

    /// All that is needed to go on from the latest observation. See [`MarkovState`].
    pub fn state(&self) -> MarkovState {
        self.filter.state()
    }

    /// Takes in further observations without estimating again. See [`MarkovFilter::append`].
    ///
    /// # Errors
    /// If a value is not finite, or the model has regressors.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.filter.append(new)
    }

    /// As [`append`](Self::append), with the regressors of the new observations.
    ///
    /// # Errors
    /// If a value is not finite, or the regressors are not the model's, with a row for each value.
    pub fn append_with(&mut self, new: &[f64], regressors: impl Into<Variables>) -> Result<()> {
        self.filter.append_with(new, regressors)
    }
}

implement!(MarkovFit: Estimated, Forecaster);

impl Residuals for MarkovFit {
    fn standardized_residuals(&self) -> Vec<f64> {
        self.filter.standardized_residuals()
    }

    /// Each lag counts once, in however many regimes it has a coefficient.
    fn fitted_df(&self) -> usize {
        self.estimates.estimated_lags(self.process().lags())
    }
}

impl Deref for MarkovFit {
    type Target = MarkovFilter;

    fn deref(&self) -> &MarkovFilter {
        &self.filter
    }
}

impl fmt::Display for MarkovFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let summary = Summary::new(self.process().title()).estimates(&self.estimates);
        let summary = self.process().chain().describe(summary);
        summary.criteria(self.criteria).field("Starts", self.starts).warnings(&self.warnings).fmt(f)
    }
}
