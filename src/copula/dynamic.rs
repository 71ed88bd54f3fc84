//! Fitting a copula whose parameter moves over time.

use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::estimation::{Dependence, Problem};
use super::margins::FittedMargins;
use super::{
    CopulaProcess, DynamicCopulaFilter, DynamicCopulaProcess, DynamicCopulaState, Family, Margins,
};
use crate::garch::GarchFit;
use crate::inference::summary::{Summary, number};
use crate::inference::{Controls, control_methods};
use crate::model::implement;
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
/// A maximum at which the recursion amplifies an error in f is passed over, with a warning.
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
    #[cfg_attr(feature = "serde", serde(default))]
    controls: Controls,
}

impl DynamicCopula {
    /// A dynamic copula of this family.
    pub fn new(family: Family) -> Self {
        Self {
            version: Version,
            family,
            margins: Margins::student_garch(),
            controls: Controls::default(),
        }
    }

    /// Sets how the series become uniform variables.
    pub fn margins(mut self, margins: Margins) -> Self {
        self.margins = margins;
        self
    }

    control_methods!();

    /// Fits the margins and then the copula to two columns, a row a period.
    ///
    /// # Errors
    /// Unless there are two finite columns of at least 50 rows; if one is constant, or a monotone
    /// function of the other; if the data do not suit the margins; or if a fixed or starting value is
    /// out of range.
    pub fn fit(&self, data: impl Into<Variables>) -> Result<DynamicCopulaFit> {
        self.fit_variables(&data.into())
    }

    fn fit_variables(&self, data: &Variables) -> Result<DynamicCopulaFit> {
        let problem = Problem::new(self.family, Dependence::Dynamic, &self.controls)?;
        let (mut margins, pairs) = self.margins.fit(data, FEWEST_ROWS)?;
        let mut found = problem.estimate(&pairs, margins.are_estimated())?;
        found.warnings.append(&mut margins.warnings);
        let long_run = found.long_run;
        let process = DynamicCopulaProcess { long_run, a: found.dynamics.a, b: found.dynamics.b };
        let mut filter = DynamicCopulaFilter::empty(process);
        filter.extend(&pairs)?;
        filter.warnings.clone_from(&found.warnings);
        Ok(DynamicCopulaFit {
            criteria: Criteria::new(
                filter.log_likelihood(),
                found.criteria.parameters(),
                pairs.len(),
            ),
            after_sample: filter.next(),
            filter,
            estimates: found.estimates,
            margins,
            warnings: found.warnings,
        })
    }
}

implement!(DynamicCopula: Specification<Variables> => DynamicCopulaFit);
implement!(DynamicCopulaFit: Estimated);

/// A fitted [`DynamicCopula`]. It dereferences to its path, which has the process, the copula of
/// each period and the forecasts. That path works on uniform pairs; the fit's own `append`, `state` and
/// `simulate_next` work in the units of the data.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DynamicCopulaFit {
    filter: DynamicCopulaFilter,
    estimates: Estimates,
    margins: FittedMargins,
    warnings: Vec<Warning>,
    criteria: Criteria,
    /// The copula of the period after the estimation sample.
    #[cfg_attr(feature = "serde", serde(skip))]
    after_sample: CopulaProcess,
}

impl DynamicCopulaFit {
    /// The copula's parameters, with their covariance.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The criteria of the copula on the estimation sample, which compare constant and dynamic
    /// copulas of any family on the same margins.
    pub fn criteria(&self) -> Criteria {
        self.criteria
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
        self.margins.transform.simulate_next(&self.filter.next(), n, seed)
    }

    /// Runs the margins and the copula on over new rows of data, without a refit. Margins from
    /// ranks place each new value among those of the fitted sample. The cost does not grow with the
    /// history. The first value that is too extreme for its GARCH margin adds a warning.
    ///
    /// # Errors
    /// Unless the rows are finite and have the fitted columns, or if a margin needs regressors. The
    /// fit is then unchanged.
    pub fn append(&mut self, new: impl Into<Variables>) -> Result<()> {
        let new = new.into();
        self.margins.transform = self.filter.extend_through(&self.margins.transform, &new)?;
        self.warnings.clone_from(&self.filter.warnings);
        // The states of these fits have just taken the same values.
        let fits = self.margins.garch_fits.iter_mut().flat_map(|fits| fits.iter_mut());
        fits.zip(new.columns()).try_for_each(|(fit, column)| fit.append(column))
    }

    /// Runs on over one new row of data.
    ///
    /// # Errors
    /// As [`append`](Self::append).
    pub fn append_row(&mut self, row: &[f64]) -> Result<()> {
        self.append(DMatrix::from_row_slice(1, row.len(), row))
    }

    /// The copulas of the next `horizon` periods. Read them with the fit's [warnings](Self::warnings).
    ///
    /// # Errors
    /// As [`DynamicCopulaFilter::forecast`].
    pub fn forecast(&self, horizon: usize) -> Result<Vec<CopulaProcess>> {
        self.filter.forecast(horizon)
    }

    /// All that forecasts and further rows of data need, margins included, without the history.
    pub fn state(&self) -> DynamicCopulaState {
        let mut state = self.filter.state();
        state.margins = Some(self.margins.transform.clone());
        state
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
        let sample = || self.copulas().take(self.criteria.nobs());
        let copulas = [
            ("long run", Some(long_run)),
            ("lowest", sample().min_by(order)),
            ("highest", sample().max_by(order)),
            ("next period", Some(self.after_sample)),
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
