use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::data::check_sample;
use super::dcc_estimate::SecondStage;
use super::dcc_process::{MAX_SERIES, check_margin};
use super::packed::pairs;
use super::{DccFilter, DccProcess};
use crate::garch::Garch;
use crate::numeric::cross_products::outer_product;
use crate::numeric::{check, parallel};
use crate::stored::Version;
use crate::{Criteria, Estimates, Result, Variables, Warning};

/// The most series in a CCC model, whose estimates include every correlation.
const MAX_CONSTANT_SERIES: usize = 50;

/// Engle's (2002) dynamic conditional correlations, for up to 100 series. [`DccProcess`] has the equations.
///
/// Estimation has two stages: each margin by its own likelihood, and then a and b by the joint one,
/// with Q̄ set to the second moment of the standardized residuals. That Q̄ is not exactly consistent
/// (Aielli 2013); the bias is slight unless a is large. With many series, the noise in Q̄ biases a
/// downwards, and the fit warns of that where k² exceeds the number of rows.
///
/// ```
/// use lagwise::garch::GarchProcess;
/// use lagwise::multivariate_garch::{Dcc, DccProcess};
/// use lagwise::nalgebra::{self, dmatrix};
///
/// let margins = vec![GarchProcess::new(0.05, &[0.1], &[0.85])?; 2];
/// let truth = DccProcess::new(margins, 0.05, 0.9)?.with_target(dmatrix![1.0, 0.5; 0.5, 1.0])?;
/// let fit = Dcc::new().fit(truth.simulate(3000, 1)?)?;
/// assert!(fit.estimates().named("a")?.interval(0.99)?.contains(0.05));
/// assert_eq!(fit.covariances().correlations("y1", "y2")?.len(), 3000);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Dcc {
    version: Version,
    margins: Garch,
}

impl Default for Dcc {
    fn default() -> Self {
        Self { version: Version, margins: Garch::default().constant(false) }
    }
}

impl Dcc {
    /// DCC(1,1) on GARCH(1,1) margins with a mean of zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the model of every series, its mean included. It must have normal errors and no
    /// regressors; the estimates and their standard errors hold for heavier tails too.
    pub fn margins(self, margins: Garch) -> Self {
        Self { margins, ..self }
    }

    /// Fits the margins, in parallel, and then the correlations at O(nk³) an evaluation.
    ///
    /// # Errors
    /// If there are fewer than 2 series or too many, or fewer rows than twice the series; a value
    /// is not finite; a series is constant or a linear combination of others; or a margin is not
    /// normal, has regressors or cannot be fitted.
    pub fn fit(&self, data: impl Into<Variables>) -> Result<DccFit> {
        self.estimate(&data.into(), false)
    }

    /// With `constant`, a and b are held at zero.
    fn estimate(&self, data: &Variables, constant: bool) -> Result<DccFit> {
        let (k, series) = (data.width(), data.names());
        check::count(
            "the number of series",
            k,
            2,
            if constant { MAX_CONSTANT_SERIES } else { MAX_SERIES },
        )?;
        check_margin(self.margins.is_plain())?;
        check_sample(data, (2 * k).max(10))?;
        let (mut names, mut values, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        let (mut filters, mut influences, mut terms) = (Vec::new(), Vec::new(), Vec::new());
        let mut parameters = k * (k - 1) / 2;
        let fits = parallel::map(k, |i| self.margins.estimate(data.series(i), true));
        for (name, fit) in series.iter().zip(fits) {
            let (fit, influence) = fit?;
            names.extend(
                fit.estimates().iter().map(|estimate| format!("{name}.{}", estimate.name())),
            );
            values.extend(fit.estimates().values());
            warnings.extend(fit.warnings().iter().map(|warning| about(name, warning.clone())));
            parameters += fit.criteria().parameters();
            filters.push(fit.filter);
            influences.extend(influence);
        }
        for influence in &influences {
            terms
                .extend_from_slice((&influence.periods * influence.natural.transpose()).as_slice());
        }

        let z: Vec<Vec<f64>> =
            filters.iter().map(|filter| filter.standardized_residuals()).collect();
        let z: Vec<&[f64]> = z.iter().map(Vec::as_slice).collect();
        let mut stage = SecondStage::new(&z, &influences);
        let own = ["a".to_owned(), "b".to_owned()];
        let [a, b] = if constant { [0.0; 2] } else { stage.search(&own, &mut warnings)? };
        let process =
            DccProcess::new(filters.iter().map(|filter| filter.process().clone()).collect(), a, b)?;
        let filter = DccFilter::new(process, filters, series)?;
        if constant {
            let (correlations, influence) = stage.constant_influence();
            let below = pairs(k).into_iter().filter(|(i, j)| i != j);
            names.extend(below.map(|(i, j)| format!("rho[{},{}]", series[i], series[j])));
            values.extend(correlations);
            terms.extend_from_slice(influence.as_slice());
        } else {
            let influence =
                stage.dynamic_influence([a, b], filter.covariances(), &own, &mut warnings)?;
            names.extend(own);
            values.extend([a, b]);
            terms.extend_from_slice(influence.as_slice());
            parameters += 2;
            if k * k > filter.nobs() {
                let detail = "with so many series for the sample, a is biased toward 0".into();
                warnings.push(Warning::Unreliable { detail });
            }
        }
        let covariance = outer_product(&DMatrix::from_vec(filter.nobs(), values.len(), terms));
        let estimates = Estimates::new(names, &values, Some(covariance));
        Ok(DccFit { constant, filter, estimates, parameters, warnings })
    }
}

/// Bollerslev's (1990) constant conditional correlations, for up to 50 series: [`Dcc`] with
/// a = b = 0. The correlation is that of the margins' standardized residuals.
///
/// ```
/// use lagwise::garch::GarchProcess;
/// use lagwise::multivariate_garch::{Ccc, DccProcess};
/// use lagwise::nalgebra::{self, dmatrix};
///
/// let margins = vec![GarchProcess::new(0.05, &[0.1], &[0.85])?; 2];
/// let truth = DccProcess::constant(margins, dmatrix![1.0, 0.5; 0.5, 1.0])?;
/// let fit = Ccc::new().fit(truth.simulate(3000, 1)?)?;
/// assert!(fit.estimates().named("rho[y2,y1]")?.interval(0.99)?.contains(0.5));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
#[must_use]
pub struct Ccc(Dcc);

impl Ccc {
    /// CCC on GARCH(1,1) margins with a mean of zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the model of every series, as in [`Dcc::margins`].
    pub fn margins(self, margins: Garch) -> Self {
        Self(self.0.margins(margins))
    }

    /// Fits the margins, in parallel, and then the correlations. Their covariance costs O(nk⁴).
    ///
    /// # Errors
    /// As [`Dcc::fit`].
    pub fn fit(&self, data: impl Into<Variables>) -> Result<DccFit> {
        self.0.estimate(&data.into(), true)
    }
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
        | Warning::Inadmissible { detail } => {
            *detail = format!("in {series}, {detail}");
        }
        _ => {}
    }
    warning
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
}

impl DccFit {
    /// The estimates, with robust two-stage standard errors.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The information criteria, which also count the k(k − 1)/2 correlations in Q̄.
    pub fn criteria(&self) -> Criteria {
        Criteria::new(self.log_likelihood(), self.parameters, self.nobs())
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
