//! The two stages of DCC and CCC put together.

use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::data::check_sample;
use super::dcc_estimate::{SecondStage, Weights};
use super::dcc_process::{MAX_SERIES, check_margin};
use super::packed::pairs;
use super::{CovariancePath, DccFilter, DccProcess, DccState};
use crate::garch::Garch;
use crate::inference::{Controls, Given};
use crate::model::{Residuals, SystemResiduals, implement};
use crate::numeric::cross_products::outer_product;
use crate::numeric::{check, parallel};
use crate::{Criteria, Estimates, Result, Variables, Warning};

/// The most series in a CCC model, whose estimates include every correlation.
const MAX_CONSTANT_SERIES: usize = 50;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Correlations {
    Constant,
    Dynamic,
}

/// An estimated DCC or CCC model. It dereferences to the [`DccFilter`] at the estimates.
///
/// The estimates are each margin's, named like `dax.omega`, and then `a` and `b` or, in CCC, the
/// correlations, named like `rho[ftse,dax]`. Their covariance is a sandwich over both stages: it
/// allows for errors that are not normal, and for the margins and Q̄ being estimates themselves.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DccFit {
    constant: bool,
    filter: DccFilter,
    estimates: Estimates,
    parameters: usize,
    warnings: Vec<Warning>,
    criteria: Criteria,
    #[cfg_attr(feature = "serde", serde(skip))]
    fitted_df: usize,
}

impl DccFit {
    pub(super) fn new(
        correlations: Correlations,
        margin: &Garch,
        controls: &Controls,
        data: &Variables,
    ) -> Result<Self> {
        let (k, series) = (data.width(), data.names());
        let constant = correlations == Correlations::Constant;
        let most = if constant { MAX_CONSTANT_SERIES } else { MAX_SERIES };
        check::count("the number of series", k, 2, most)?;
        check_margin(margin.is_plain())?;
        check_sample(data, (2 * k).max(10))?;
        let (margins, mut controls) = distribute(margin, controls, series);
        let mut own = correlation_names(series);
        let in_target = own.len();
        // The correlations take no search, so a start for one has nothing to do.
        controls.start.retain(|name, _| !own.contains(name));
        if !constant {
            own = vec!["a".to_owned(), "b".to_owned()];
        }
        let given = controls.resolve(&own)?;

        let (mut names, mut values, mut fixed) = (Vec::new(), Vec::new(), Vec::new());
        let (mut filters, mut influences, mut terms) = (Vec::new(), Vec::new(), Vec::new());
        let (mut warnings, mut parameters, mut fitted_df) = (Vec::new(), in_target, 0);
        let fits = parallel::map(k, |i| margins[i].estimate(data.series(i), true));
        for (name, fit) in series.iter().zip(fits) {
            let (fit, influence) = fit?;
            for estimate in fit.estimates().iter() {
                names.push(format!("{name}.{}", estimate.name()));
                values.push(estimate.value());
                fixed.push(estimate.is_fixed().then_some(estimate.value()));
            }
            warnings.extend(fit.warnings().iter().map(|warning| about(name, warning.clone())));
            parameters += fit.criteria().parameters();
            fitted_df += Residuals::fitted_df(&fit);
            filters.push(fit.filter);
            influences.extend(influence);
        }
        for influence in &influences {
            let on_estimates = &influence.periods * influence.natural.transpose();
            terms.extend_from_slice(on_estimates.as_slice());
        }

        let z: Vec<_> = filters.iter().map(|filter| filter.standardized_residuals()).collect();
        let z: Vec<&[f64]> = z.iter().map(Vec::as_slice).collect();
        let mut stage = SecondStage::new(&z, &influences);
        let processes = filters.iter().map(|filter| filter.process().clone()).collect();
        let (filter, found, influence) = if constant {
            let process = DccProcess::constant(processes, stage.target_with(&own, &given)?)?;
            let (correlations, influence) = stage.constant_influence();
            (DccFilter::new(process, filters, series)?, correlations, influence)
        } else {
            let weights = Weights::new(&own, &given)?;
            let [a, b] = stage.search(&weights, &mut warnings)?;
            let filter = DccFilter::new(DccProcess::new(processes, a, b)?, filters, series)?;
            let influence =
                stage.dynamic_influence(&weights, [a, b], filter.covariances(), &mut warnings);
            parameters += own.len();
            if k * k > filter.nobs() && given.fixed[0].is_none() {
                let detail = "with so many series for the sample, a is biased toward 0".into();
                warnings.push(Warning::Unreliable { detail });
            }
            (filter, vec![a, b], influence)
        };
        parameters -= given.fixed_count();
        names.extend(own);
        values.extend(found);
        fixed.extend(given.fixed);
        terms.extend_from_slice(influence.as_slice());
        let covariance = outer_product(&DMatrix::from_vec(filter.nobs(), values.len(), terms));
        let estimates = Estimates::new(names, &values, Some(covariance))
            .with_fixed(&Given { fixed, start: Vec::new() });
        let criteria = Criteria::new(filter.log_likelihood(), parameters, filter.nobs());
        let filter = filter.with_warnings(&warnings);
        Ok(Self { constant, filter, estimates, parameters, warnings, criteria, fitted_df })
    }

    /// The estimates, with robust two-stage standard errors.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The criteria of the estimation sample, which also count the k(k − 1)/2 correlations in Q̄.
    pub fn criteria(&self) -> Criteria {
        self.criteria
    }

    /// The reasons to read the fit with care, those of the margins first.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Takes in new rows without a refit.
    ///
    /// # Errors
    /// As [`DccFilter::append`]. Nothing changes then.
    pub fn append(&mut self, new: impl Into<Variables>) -> Result<()> {
        self.filter.append(new)
    }

    /// Takes in one new row, a value for each series.
    ///
    /// # Errors
    /// As [`DccFilter::append`]. Nothing changes then.
    pub fn append_row(&mut self, row: &[f64]) -> Result<()> {
        self.filter.append_row(row)
    }

    /// The covariance of the errors at steps 1 … `horizon`, with the fit's warnings.
    ///
    /// # Errors
    /// As [`DccFilter::forecast`].
    pub fn forecast(&self, horizon: usize) -> Result<CovariancePath> {
        self.filter.forecast(horizon)
    }

    /// Each series' errors over their conditional standard deviation, a row a period. They are still
    /// correlated; those of [`SystemResiduals`] are not.
    pub fn standardized_residuals(&self) -> DMatrix<f64> {
        self.filter.standardized_residuals()
    }

    /// All that forecasts and further rows need, without the history.
    pub fn state(&self) -> DccState {
        self.filter.state()
    }
}

implement!(DccFit: Estimated);

/// The errors times the inverse Cholesky factor of their conditional covariance.
impl SystemResiduals for DccFit {
    fn system_residuals(&self) -> Variables {
        self.covariances().decorrelate(self.standardized_residuals())
    }

    fn fitted_df(&self) -> usize {
        self.fitted_df
    }
}

impl Deref for DccFit {
    type Target = DccFilter;

    fn deref(&self) -> &DccFilter {
        &self.filter
    }
}

impl fmt::Display for DccFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary(if self.constant { "CCC" } else { "DCC(1,1)" })
            .field("Margins", self.process().margins()[0].title())
            .criteria(self.criteria())
            .field("Standard errors", "robust, over both stages")
            .estimates(&self.estimates)
            .warnings(&self.warnings)
            .fmt(f)
    }
}

/// The specification of each series with the controls that name it, and the controls that are left.
fn distribute(margin: &Garch, controls: &Controls, series: &[String]) -> (Vec<Garch>, Controls) {
    let (mut margins, mut rest) = (vec![margin.clone(); series.len()], controls.clone());
    // The name of a series may have a dot in it, and that of a margin's parameter has none.
    let mut hand_over = |name: &str, value: f64, control: fn(Garch, String, f64) -> Garch| {
        let (owner, parameter) = name.rsplit_once('.')?;
        let i = series.iter().position(|known| known == owner)?;
        margins[i] = control(margins[i].clone(), parameter.to_owned(), value);
        Some(())
    };
    rest.fixed.retain(|name, value| hand_over(name, *value, Garch::fix).is_none());
    rest.start.retain(|name, value| hand_over(name, *value, Garch::start_at).is_none());
    (margins, rest)
}

fn correlation_names(series: &[String]) -> Vec<String> {
    let below = pairs(series.len()).into_iter().filter(|(i, j)| i != j);
    below.map(|(i, j)| format!("rho[{},{}]", series[i], series[j])).collect()
}

/// A margin's warning, with the name of its series.
fn about(series: &str, mut warning: Warning) -> Warning {
    match &mut warning {
        Warning::NotConverged { .. } => {
            return Warning::Unreliable { detail: format!("the margin of {series} has {warning}") };
        }
        Warning::OnBoundary { parameter } => *parameter = format!("{parameter} of {series}"),
        Warning::NotIdentified { detail }
        | Warning::NotStationary { detail }
        | Warning::Degenerate { detail }
        | Warning::Unreliable { detail }
        | Warning::Skipped { detail }
        | Warning::Inadmissible { detail } => {
            *detail = format!("in {series}, {detail}");
        }
    }
    warning
}
