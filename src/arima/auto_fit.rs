use std::fmt;
use std::ops::{Deref, DerefMut};

use super::{ArimaFit, ArimaState, Candidate, Search, fit};
use crate::model::{Residuals, implement};
use crate::{Criteria, Criterion, Estimates, Forecast, Result, TestResult, Variables, Warning};

/// The model that [`AutoArima`](super::AutoArima) chose, and how. It dereferences to the [`ArimaFit`].
///
/// The steps that were left out are among the fit's warnings. The alternate form `{:#}` also prints
/// every candidate.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct AutoArimaFit {
    pub(super) fit: ArimaFit,
    pub(super) criterion: Criterion,
    pub(super) search: Search,
    pub(super) tests: Vec<TestResult>,
    pub(super) candidates: Vec<Candidate>,
}

impl AutoArimaFit {
    /// The tests that chose the differences, in the order in which they were run.
    ///
    /// The F test for seasonality takes deviations from a moving average as independent, so its p-value
    /// is rough: at 5% it rejects about 13% of monthly AR(1) series with φ = 0.5.
    pub fn tests(&self) -> &[TestResult] {
        &self.tests
    }

    /// Every model tried, with its criterion or the reason why it was dropped.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// The chosen model alone.
    pub fn into_fit(self) -> ArimaFit {
        self.fit
    }

    /// See [`ArimaFit::estimates`].
    pub fn estimates(&self) -> &Estimates {
        self.fit.estimates()
    }

    /// See [`ArimaFit::criteria`].
    pub fn criteria(&self) -> Criteria {
        self.fit.criteria()
    }

    /// See [`ArimaFit::warnings`].
    pub fn warnings(&self) -> &[Warning] {
        self.fit.warnings()
    }

    /// See [`ArimaFit::standardized_residuals`].
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.fit.standardized_residuals()
    }

    /// See [`ArimaFit::forecast`].
    ///
    /// # Errors
    /// As there.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        self.fit.forecast(horizon)
    }

    /// See [`ArimaFit::forecast_with`].
    ///
    /// # Errors
    /// As there.
    pub fn forecast_with(
        &self,
        horizon: usize,
        future_regressors: impl Into<Variables>,
    ) -> Result<Forecast> {
        self.fit.forecast_with(horizon, future_regressors)
    }

    /// See [`ArimaFit::append`].
    ///
    /// # Errors
    /// As there.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.fit.append(new)
    }

    /// See [`ArimaFit::append_with`].
    ///
    /// # Errors
    /// As there.
    pub fn append_with(&mut self, new: &[f64], regressors: impl Into<Variables>) -> Result<()> {
        self.fit.append_with(new, regressors)
    }

    /// See [`ArimaFit::state`].
    pub fn state(&self) -> ArimaState {
        self.fit.state()
    }
}

implement!(AutoArimaFit: Estimated, Forecaster);

impl Residuals for AutoArimaFit {
    fn standardized_residuals(&self) -> Vec<f64> {
        self.standardized_residuals()
    }

    fn fitted_df(&self) -> usize {
        self.fit.fitted_df()
    }
}

impl Deref for AutoArimaFit {
    type Target = ArimaFit;

    fn deref(&self) -> &ArimaFit {
        &self.fit
    }
}

impl DerefMut for AutoArimaFit {
    fn deref_mut(&mut self) -> &mut ArimaFit {
        &mut self.fit
    }
}

impl fmt::Display for AutoArimaFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let search = if self.search == Search::Full { "full" } else { "stepwise" };
        let dropped = self.candidates.iter().filter(|c| c.dropped().is_some()).count();
        let tried = self.candidates.len();
        let choice = format!(
            "{}, in a {search} search of {tried} models ({dropped} dropped)",
            self.criterion
        );
        let mut summary = self
            .fit
            .body(self.fit.heading().optional_field("Chosen by", (tried > 0).then_some(choice)));
        if f.alternate() {
            let title = |c: &Candidate| fit::title(c.order(), c.has_constant());
            let kept = |c: &Candidate| Some(vec![title(c), format!("{:.2}", c.criterion()?)]);
            let header = ["candidate".into(), self.criterion.to_string()];
            summary = summary.table(&header, self.candidates.iter().filter_map(kept));
            for candidate in &self.candidates {
                if let Some(reason) = candidate.dropped() {
                    summary = summary.line(format_args!("Dropped {}: {reason}", title(candidate)));
                }
            }
        }
        summary.fmt(f)
    }
}
