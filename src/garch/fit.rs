use std::fmt;
use std::ops::Deref;

use super::{GarchFilter, GarchForecast, GarchState};
use crate::model::{Residuals, implement};
use crate::{Criteria, Estimates, Result, Variables, Warning};

/// An estimated model of the GARCH family.
///
/// It dereferences to the [`GarchFilter`] at the estimates, which has the variances, the residuals,
/// the forecasts and the [process](GarchFilter::process).
///
/// The estimates are, where the model has them: `intercept`, `ar1` …, `ma1` …, the regressors,
/// `kappa`, `omega`, `alpha1` … (in FIGARCH `phi1`), `gamma1` …, `d`, `beta1` …, `delta`, `rho`,
/// `phi`, the variance regressors, `nu` and `lambda`. One that lies on a bound has no standard error, and the
/// others' take it as fixed there.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct GarchFit {
    pub(crate) filter: GarchFilter,
    pub(super) estimates: Estimates,
    pub(super) hessian_estimates: Estimates,
    pub(super) criteria: Criteria,
    pub(super) warnings: Vec<Warning>,
}

implement!(GarchFit: Estimated, Forecaster);

impl Residuals for GarchFit {
    fn standardized_residuals(&self) -> Vec<f64> {
        self.filter.standardized_residuals()
    }

    fn fitted_df(&self) -> usize {
        let layout = &self.process().layout;
        let dynamics = self.estimates.iter().take(layout.ma().end).skip(layout.ar().start);
        dynamics.filter(|estimate| !estimate.is_fixed()).count()
    }
}

impl GarchFit {
    /// The estimates with the robust covariance H⁻¹(Σ sₜsₜ′)H⁻¹, where H is minus the observed
    /// Hessian and sₜ a period's score. With normal errors assumed, it holds even if they are not.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The same estimates with the covariance H⁻¹, which holds if the distribution is right.
    pub fn hessian_estimates(&self) -> &Estimates {
        &self.hessian_estimates
    }

    /// The information criteria of the estimation sample, whereas [`nobs`](GarchFilter::nobs) and
    /// [`log_likelihood`](GarchFilter::log_likelihood) include what was appended. Fixed parameters
    /// do not count, and IGARCH counts one fewer than it shows.
    pub fn criteria(&self) -> Criteria {
        self.criteria
    }

    /// The reasons to read the fit with care: no convergence, a bound, or no ARCH effect to speak of.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// See [`GarchFilter::standardized_residuals`].
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.filter.standardized_residuals()
    }

    /// See [`GarchFilter::forecast`].
    ///
    /// # Errors
    /// If `horizon` is 0 or above 100,000, the model has regressors, or the forecast overflows.
    pub fn forecast(&self, horizon: usize) -> Result<GarchForecast> {
        self.filter.forecast(horizon)
    }

    /// See [`GarchFilter::forecast_with`].
    ///
    /// # Errors
    /// Also if the regressors are not finite or do not match the model's.
    pub fn forecast_with(
        &self,
        horizon: usize,
        regressors: impl Into<Variables>,
    ) -> Result<GarchForecast> {
        self.filter.forecast_with(horizon, regressors)
    }

    /// What to store in order to go on later from the last observation.
    pub fn state(&self) -> GarchState {
        self.filter.state()
    }

    /// Takes in new observations without a refit. See [`GarchFilter::append`].
    ///
    /// # Errors
    /// If a value is not finite, the model has regressors, or a variance overflows. Nothing changes then.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.filter.append(new)
    }

    /// Takes in new observations and their regressors. See [`GarchFilter::append_with`].
    ///
    /// # Errors
    /// Also if the regressors are not finite or do not match the model's.
    pub fn append_with(&mut self, new: &[f64], regressors: impl Into<Variables>) -> Result<()> {
        self.filter.append_with(new, regressors)
    }
}

impl Deref for GarchFit {
    type Target = GarchFilter;

    fn deref(&self) -> &GarchFilter {
        &self.filter
    }
}

impl fmt::Display for GarchFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary()
            .criteria(self.criteria())
            .field("Standard errors", "robust")
            .estimates(&self.estimates)
            .warnings(&self.warnings)
            .fmt(f)
    }
}
