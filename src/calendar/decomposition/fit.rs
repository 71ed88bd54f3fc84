use std::fmt;

use nalgebra::DMatrix;

use super::components::Components;
use super::dynamics::Dynamics;
use super::filter::DecompositionFilter;
use super::likelihood::failed;
use super::process::DecompositionProcess;
use super::regression::Regression;
use super::search::Optimum;
use super::state::DecompositionState;
use crate::calendar::{Effect, Period, effect::Design, pattern::Pattern};
use crate::inference::{Given, Summary, check_names};
use crate::model::{Residuals, implement};
use crate::{
    Criteria, Criterion, Error, Estimates, Forecast, Result, TestResult, Variables, Warning,
};

/// The data of a fit, checked.
pub(super) struct Inputs<'a> {
    pub(super) y: &'a [f64],
    pub(super) start: Option<Period>,
    pub(super) effects: Vec<Effect>,
    pub(super) calendar: Design,
    pub(super) own: Variables,
    pub(super) warnings: Vec<Warning>,
}

/// One model of the coefficients that a [`Decomposition`](super::Decomposition) fitted.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Candidate {
    dynamics: Dynamics,
    criteria: Criteria,
    converged: bool,
}

impl Candidate {
    pub(super) fn new(optimum: &Optimum<'_>) -> Result<Self> {
        let (gls, likelihood) = (optimum.gls()?, &optimum.likelihood);
        let log_likelihood = gls.log_likelihood(1.0) - gls.df as f64 * likelihood.sample.unit.ln();
        Ok(Self {
            dynamics: Dynamics(likelihood.layout.law.clone()),
            criteria: Criteria::new(log_likelihood, likelihood.layout.estimated(), gls.df),
            converged: optimum.minimum.converged,
        })
    }

    /// How its coefficients move.
    pub fn dynamics(&self) -> &Dynamics {
        &self.dynamics
    }

    /// Its maximised log-likelihood.
    pub fn log_likelihood(&self) -> f64 {
        self.criteria.log_likelihood()
    }

    /// Its information criteria.
    pub fn criteria(&self) -> Criteria {
        self.criteria
    }

    /// Whether its search converged.
    pub fn converged(&self) -> bool {
        self.converged
    }
}

/// A fitted [`Decomposition`](super::Decomposition).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DecompositionFit {
    estimates: Estimates,
    chosen: Candidate,
    candidates: Vec<Candidate>,
    criterion: Criterion,
    weekly_pattern: Option<Estimates>,
    /// The calendar's coefficients in the model where they do not move.
    #[cfg_attr(feature = "serde", serde(skip))]
    fixed: Pattern,
    filter: DecompositionFilter,
    warnings: Vec<Warning>,
}

impl DecompositionFit {
    pub(super) fn new(
        inputs: Inputs<'_>,
        fixed: &Optimum<'_>,
        best: &Optimum<'_>,
        candidates: Vec<Candidate>,
        criterion: Criterion,
    ) -> Result<Self> {
        let Inputs { y, start, effects, calendar, own, mut warnings } = inputs;
        let (sample, layout) = (best.likelihood.sample, &best.likelihood.layout);
        let system = layout.system(&best.minimum.x, sample.unit.powi(2)).ok_or_else(failed)?;
        let (beta, beta_covariance) = sample.coefficients(&best.gls()?);
        warnings.extend(best.convergence_warning().or(fixed.convergence_warning()));

        // The information between the coefficients and the other parameters is zero.
        let (p, k) = (layout.len(), beta.len());
        let mut covariance = DMatrix::zeros(p + k, p + k);
        covariance.view_mut((p, p), (k, k)).copy_from(&beta_covariance);
        if let Some(block) = best.covariance(&mut warnings) {
            covariance.view_mut((0, 0), (p, p)).copy_from(&block);
        }
        let names = [&layout.names(), calendar.columns.names(), own.names()].concat();
        check_names(&names, p + k)?;
        let held = names.iter().map(|name| sample.controls.fixed.get(name).copied());
        let given = Given { fixed: held.collect(), start: Vec::new() };
        let values = [layout.reported(&system), beta.clone()].concat();

        let q = calendar.columns.width();
        let pattern = |optimum: &Optimum<'_>| {
            let gls = optimum.gls()?;
            let (beta, covariance) = sample.coefficients(&gls);
            let covariance = Some(covariance.view((0, 0), (q, q)).into_owned());
            let (weekly, coefficients) = (calendar.weekly.clone(), beta[..q].to_vec());
            Ok::<_, Error>(Pattern { weekly, coefficients, covariance, df: gls.df })
        };
        let chosen = Candidate::new(best)?;
        let (coefficients, moving) = (beta[..q].to_vec(), chosen.dynamics.effects()?);
        let process = DecompositionProcess { system, start, effects, coefficients, moving };
        let regression = Regression {
            names: own.names().to_vec(),
            coefficients: beta[q..].to_vec(),
            covariance: beta_covariance,
        };
        let own = own.columns().map(<[f64]>::to_vec).collect();
        Ok(Self {
            estimates: Estimates::new(names, &values, Some(covariance)).with_fixed(&given),
            chosen,
            candidates,
            criterion,
            weekly_pattern: pattern(best)?.levels(),
            fixed: pattern(fixed)?.without(&sample.known),
            filter: DecompositionFilter::new(process, regression, warnings.clone(), y, own)?,
            warnings,
        })
    }

    /// The variances and AR coefficients, then the coefficients of the calendar and of your own
    /// regressors.
    ///
    /// The first are named `irregular variance`, `trend variance`, `seasonal variance`,
    /// `cycle variance`, `cycle ar1` and so on, and for moving coefficients such as `Sun variance`
    /// and `Sun ar`. Their standard errors come from the Hessian. A small variance has a skewed
    /// distribution, which a symmetric interval describes poorly.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The level of each day, `Mon` to `Sun`, less the mean of the week. There is none if no
    /// regressor tells the days apart.
    ///
    /// Where a coefficient is stationary this is its mean, and where it is a random walk its first
    /// value. [`Components::weekday`] has the whole path.
    pub fn weekly_pattern(&self) -> Option<&Estimates> {
        self.weekly_pattern.as_ref()
    }

    /// The F test that every calendar coefficient is zero, besides any that you fixed.
    ///
    /// It is made in the model with fixed coefficients, whichever model was chosen, so that the
    /// choice does not distort it. Wald's statistic over the number q of calendar regressors is
    /// referred to F(q, [`nobs`](Self::nobs)).
    ///
    /// # Errors
    /// If the model has no calendar regressor.
    pub fn joint_test(&self) -> Result<TestResult> {
        self.fixed.joint_test()
    }

    /// As [`joint_test`](Self::joint_test), but only that all days of the week have the same level.
    /// It leaves the holidays free, and the leap year, which any sum over days has.
    ///
    /// # Errors
    /// If no regressor tells the days apart.
    pub fn trading_day_test(&self) -> Result<TestResult> {
        self.fixed.trading_day_test()
    }

    /// How the coefficients move in the chosen model.
    pub fn dynamics(&self) -> &Dynamics {
        &self.chosen.dynamics
    }

    /// Every model of the coefficients that was fitted, in the order given.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// −½ (N ln 2π + Σ ln Fₜ + ln det S + Σ vₜ²/Fₜ), with the innovations v, their variances F,
    /// the information matrix S of the regressors, and N = [`nobs`](Self::nobs). It is that of the
    /// estimation sample, whatever is appended.
    pub fn log_likelihood(&self) -> f64 {
        self.chosen.log_likelihood()
    }

    /// The information criteria. They count the estimated variances and AR coefficients, and not the
    /// diffuse elements, which are the same in any two models that they can compare.
    pub fn criteria(&self) -> Criteria {
        self.chosen.criteria
    }

    /// The observations of the fit, less d + s − 1 for the start and one for each regressor.
    pub fn nobs(&self) -> usize {
        self.criteria().nobs()
    }

    /// The first period, if the series has dates.
    pub fn start(&self) -> Option<Period> {
        self.process().start()
    }

    /// The series, with all that was appended.
    pub fn series(&self) -> &[f64] {
        self.filter.series()
    }

    /// The smoothed parts, with standard errors. The first call after an `append` smooths the whole
    /// series again.
    pub fn components(&self) -> &Components {
        self.filter.components()
    }

    /// The one-step prediction errors, as [`DecompositionFilter::residuals`].
    pub fn residuals(&self) -> &[f64] {
        self.filter.residuals()
    }

    /// The [`residuals`](Self::residuals) over their standard deviations.
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.filter.standardized_residuals()
    }

    /// The series less the [`residuals`](Self::residuals), for the same periods.
    pub fn fitted(&self) -> &[f64] {
        self.filter.fitted()
    }

    /// The fitted model of the series less the effect of your own regressors.
    pub fn process(&self) -> &DecompositionProcess {
        self.filter.process()
    }

    /// Reasons to read the fit with care. A variance of zero is on its boundary, and means that
    /// its part does not change.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Forecasts the series, with the calendar of the periods ahead. The standard errors include
    /// the uncertainty of the fixed coefficients.
    ///
    /// # Errors
    /// If the model has regressors of your own, `horizon` is not from 1 to 100,000, or the
    /// calendar cannot be built that far.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        self.filter.forecast(horizon)
    }

    /// As [`forecast`](Self::forecast), given the future values of your own regressors.
    ///
    /// # Errors
    /// As `forecast`, and if the regressors are not finite, not the model's, or not `horizon` long.
    pub fn forecast_with(
        &self,
        horizon: usize,
        regressors: impl Into<Variables>,
    ) -> Result<Forecast> {
        self.filter.forecast_with(horizon, regressors)
    }

    /// Takes in the next observations without a refit, at a cost that does not depend on the history.
    /// The estimates, tests and criteria stay those of the fit. After an error nothing has changed.
    ///
    /// # Errors
    /// If the model has regressors of your own, a value is infinite, a gap is too long, or the
    /// calendar cannot be built that far.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.filter.append(new)
    }

    /// As [`append`](Self::append), given the new values of your own regressors.
    ///
    /// # Errors
    /// As `append`, and if the regressors are not finite, not the model's, or of another length.
    pub fn append_with(&mut self, new: &[f64], regressors: impl Into<Variables>) -> Result<()> {
        self.filter.append_with(new, regressors)
    }

    /// All that is needed to go on from here, in a size that does not grow with the history.
    pub fn state(&self) -> DecompositionState {
        self.filter.state()
    }

    /// The model, its estimates, the weekly pattern and the candidates.
    pub(in crate::calendar) fn summary(&self, title: &str) -> Summary {
        let orders = self.process().system.orders;
        let process = self.process();
        let has_calendar = !(process.effects.is_empty() && process.moving.is_empty());
        let parts = [
            (orders.trend > 0).then(|| format!("trend of order {}", orders.trend)),
            (orders.cycle > 0).then(|| format!("AR({}) cycle", orders.cycle)),
            (orders.period > 1).then(|| format!("seasonal of period {}", orders.period)),
            has_calendar.then(|| "calendar".into()),
            self.filter.has_own_regressors().then(|| "regression".into()),
            Some("irregular".into()),
        ];
        let mut summary = Summary::new(title)
            .field("Parts", parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
            .optional_field("Start", self.start())
            .optional_field("Coefficients", has_calendar.then(|| self.dynamics()))
            .criteria(self.criteria())
            .estimates(&self.estimates);
        if let Some(pattern) = &self.weekly_pattern {
            summary = summary.heading("Each day less the mean of the week").estimates(pattern);
        }
        if self.candidates.len() > 1 {
            let row = |candidate: &Candidate| {
                let remark = if candidate.converged { "" } else { " (not converged)" };
                vec![
                    format!("{}{remark}", candidate.dynamics),
                    format!("{:.3}", candidate.log_likelihood()),
                    format!("{:.2}", candidate.criteria.get(self.criterion)),
                ]
            };
            let header = ["coefficients", "log-likelihood", &self.criterion.to_string()];
            summary = summary.table(&header, self.candidates.iter().map(row));
        }
        summary
    }
}

implement!(DecompositionFit: Estimated, Forecaster);

impl Residuals for DecompositionFit {
    fn standardized_residuals(&self) -> Vec<f64> {
        self.standardized_residuals()
    }

    /// One variance only sets the scale. The other variances and the AR coefficients count.
    fn fitted_df(&self) -> usize {
        self.criteria().parameters().saturating_sub(1)
    }
}

impl fmt::Display for DecompositionFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = self.summary("Decomposition");
        if let Ok(joint) = self.joint_test() {
            summary = summary.tests([&joint].into_iter().chain(&self.trading_day_test()));
        }
        summary.warnings(&self.warnings).fmt(f)
    }
}
