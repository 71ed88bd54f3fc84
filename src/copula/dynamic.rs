//! Fitting a copula whose parameter moves over time.

use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::estimation::estimate;
use super::margins::{FittedMargins, check_pair};
use super::{CopulaProcess, DynamicCopulaFilter, DynamicCopulaProcess, Family, Margins};
use crate::garch::GarchFit;
use crate::inference::summary::{Summary, number};
use crate::stored::Version;
use crate::{Criteria, Estimates, Result, Variables, Warning};

const FEWEST_ROWS: usize = 50;

/// The dynamic conditional dependence model: a copula whose parameter moves, on GARCH margins.
///
/// It does for any [`Family`] what DCC does for a correlation, so the dependence can both change and
/// be stronger in one tail. The parameter is a function of a state fₜ, which steps in the direction
/// that would have fitted the last observation better (Creal, Koopman and Lucas 2013, with unit
/// scaling of the score):
///
/// ```text
/// fₜ₊₁ = f̄ + b (fₜ − f̄) + a ∂ ln c(uₜ, vₜ)/∂fₜ,        f₁ = f̄.
/// ```
///
/// | family | parameter | range of f |
/// | --- | --- | --- |
/// | Gaussian, Student t | ρ = tanh f | −6 to 6 |
/// | Clayton | θ = exp f | −9 to 6 |
/// | Gumbel | θ = 1 + exp f | −9 to 6 |
/// | Frank | θ = 6 sinh f | −6 to 6 |
///
/// The estimates are the long-run `rho` or `theta` (the parameter at f̄), `a`, `b`, and a constant
/// `nu` for Student's copula. They maximise the likelihood given the margins, from five starts, and
/// their standard errors are as for [`Copula`](super::Copula). With a = 0 the copula is constant and
/// b has no meaning. So the z-ratio of `a` is not a test of constancy; compare the criteria.
///
/// | option | default |
/// | --- | --- |
/// | [`margins`](Self::margins) | GARCH(1,1) with a constant mean and Student t errors |
///
/// It takes O(n log n) time and O(n) memory. The dynamics need a thousand observations or more to
/// be estimated well.
///
/// ```
/// use lagwise::copula::{CopulaProcess, DynamicCopula, DynamicCopulaProcess, Family, Margins};
///
/// let truth = DynamicCopulaProcess::new(CopulaProcess::clayton(1.5)?, 0.1, 0.95)?;
/// let model = DynamicCopula::new(Family::Clayton).margins(Margins::Uniform);
/// let fit = model.fit(truth.simulate(3000, 1)?)?;
/// assert!(fit.estimates().named("a")?.interval(0.95)?.contains(0.1));
/// let crash_risk: Vec<f64> = fit.copulas().map(|copula| copula.tail_dependence().lower).collect();
/// assert_eq!(crash_risk.len(), 3000);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct DynamicCopula {
    version: Version,
    family: Family,
    margins: Margins,
}

impl DynamicCopula {
    /// A dynamic copula of this family.
    pub fn new(family: Family) -> Self {
        Self { version: Version, family, margins: Margins::student_garch() }
    }

    /// Sets how the series become uniform variables.
    pub fn margins(mut self, margins: Margins) -> Self {
        self.margins = margins;
        self
    }

    /// Fits the margins and then the copula to two columns, a row a period.
    ///
    /// # Errors
    /// Unless there are two finite columns of at least 50 rows; if one is constant, or a monotone
    /// function of the other; or if the data do not suit the margins.
    pub fn fit(&self, data: impl Into<Variables>) -> Result<DynamicCopulaFit> {
        self.fit_variables(&data.into())
    }

    fn fit_variables(&self, data: &Variables) -> Result<DynamicCopulaFit> {
        let (mut margins, pairs) = self.margins.fit(data, FEWEST_ROWS)?;
        let mut found = estimate(self.family, true, &pairs, margins.are_estimated())?;
        found.warnings.append(&mut margins.warnings);
        let long_run = CopulaProcess::at_state(found.shape, found.dynamics.long_run);
        let process = DynamicCopulaProcess { long_run, a: found.dynamics.a, b: found.dynamics.b };
        let mut filter = process.empty_filter();
        filter.extend(&pairs)?;
        Ok(DynamicCopulaFit {
            filter,
            estimates: found.estimates,
            margins,
            warnings: found.warnings,
        })
    }
}

/// A fitted [`DynamicCopula`]. It dereferences to its path, which has the process, the copula of
/// each period and the forecasts.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DynamicCopulaFit {
    filter: DynamicCopulaFilter,
    estimates: Estimates,
    margins: FittedMargins,
    warnings: Vec<Warning>,
}

impl DynamicCopulaFit {
    /// The copula's parameters, with their covariance.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The information criteria of the copula, which compare constant and dynamic copulas of any
    /// family on the same margins.
    pub fn criteria(&self) -> Criteria {
        Criteria::new(self.log_likelihood(), self.estimates.len(), self.nobs())
    }

    /// The fits of the two margins, if they are GARCH models.
    pub fn garch_margins(&self) -> Option<&[GarchFit; 2]> {
        self.margins.garch_fits()
    }

    /// Reasons to read the copula or its margins with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// `n` independent draws of the next observation, a row each, in the units of the data: the way to
    /// a portfolio's value at risk.
    ///
    /// # Errors
    /// Unless `n` is from 1 to 5·10⁷, or if a margin needs future regressors.
    pub fn simulate_next(&self, n: usize, seed: u64) -> Result<DMatrix<f64>> {
        self.margins.simulate_next(&self.forecast(1)?[0], n, seed)
    }

    /// Runs the margins and the copula on over new rows of data, without a refit. Margins from
    /// ranks place each new value among those of the fitted sample. A call copies the margins, in
    /// O(n) time.
    ///
    /// # Errors
    /// Unless the rows are finite and have the fitted columns, or if a margin needs regressors. The
    /// fit is then unchanged.
    pub fn append(&mut self, new: impl Into<Variables>) -> Result<()> {
        let new = new.into();
        check_pair(&new, 1)?;
        let (margins, pairs) = self.margins.extended(&new)?;
        self.filter.extend(&pairs)?;
        self.margins = margins;
        self.warnings.append(&mut self.margins.warnings);
        Ok(())
    }
}

impl Deref for DynamicCopulaFit {
    type Target = DynamicCopulaFilter;

    fn deref(&self) -> &DynamicCopulaFilter {
        &self.filter
    }
}

impl fmt::Display for DynamicCopulaFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let long_run = *self.process().long_run();
        let order = |a: &CopulaProcess, b: &CopulaProcess| a.parameter.total_cmp(&b.parameter);
        let copulas = [
            ("long run", Some(long_run)),
            ("lowest", self.copulas().min_by(order)),
            ("highest", self.copulas().max_by(order)),
            ("next period", self.forecast(1).ok().map(|ahead| ahead[0])),
        ];
        let rows = copulas.into_iter().filter_map(|(name, copula)| {
            let (copula, tails) = (copula?, copula?.tail_dependence());
            let numbers = [copula.parameter, copula.kendall_tau(), tails.lower, tails.upper];
            Some(std::iter::once(name.into()).chain(numbers.map(number)).collect())
        });
        let family = long_run.family();
        let summary = self
            .margins
            .describe(Summary::new(format_args!("Dynamic {family} copula")))
            .criteria(self.criteria())
            .estimates(&self.estimates)
            .table(
                &["", family.parameter_name(), "Kendall's tau", "lower tail", "upper tail"],
                rows,
            );
        self.margins.tabulate(summary).warnings(&self.warnings).fmt(f)
    }
}
