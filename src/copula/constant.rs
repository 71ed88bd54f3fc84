//! Fitting a copula whose parameters do not move.

use std::fmt;

use nalgebra::DMatrix;

use super::estimation::{Dependence, Problem};
use super::margins::FittedMargins;
use super::{CopulaProcess, Family, Margins};
use crate::garch::GarchFit;
use crate::inference::summary::{Summary, number};
use crate::inference::{Controls, control_methods};
use crate::model::implement;
use crate::stored::Version;
use crate::{Criteria, Estimates, Result, Variables, Warning};

const FEWEST_ROWS: usize = 10;

/// A bivariate copula, fitted by maximum likelihood after its margins.
///
/// With the default margins this is the pseudo-likelihood of Genest, Ghoudi and Rivest (1995), which
/// uses the ranks alone. Returns are not independent over time, so give them
/// [`Margins::garch`]. The standard errors are of the sandwich form, which does not need the family
/// to be right, and they allow for the estimation of the margins.
///
/// The estimates are `rho` or `theta`, and `nu` for Student's copula, which is sought from 2 to
/// 200. An estimate at the end of its range, such as Clayton's θ for negatively dependent data, has
/// a warning and no standard error. The estimate of ν is skewed, so its symmetric interval covers
/// too seldom in small samples: about 84% for 95% at ν = 5 and n = 200.
///
/// [`fix`](Self::fix) and [`start_at`](Self::start_at) take the copula's parameters. Those of a GARCH
/// margin are set on its own specification.
///
/// | option | default |
/// | --- | --- |
/// | [`margins`](Self::margins) | [`Margins::Ranks`] |
///
/// It takes O(n log n) time and O(n) memory.
///
/// ```
/// use lagwise::copula::{Copula, CopulaProcess, Family};
///
/// // Exponential margins, joined by Student's copula.
/// let data = CopulaProcess::student_t(0.6, 4.0)?.simulate(2000, 1)?.map(|u| -(1.0 - u).ln());
/// let fit = Copula::new(Family::StudentT).fit(data)?;
/// assert!(fit.estimates().named("rho")?.interval(0.99)?.contains(0.6));
/// assert!(fit.estimates().named("nu")?.interval(0.99)?.contains(4.0));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Copula {
    version: Version,
    family: Family,
    margins: Margins,
    #[cfg_attr(feature = "serde", serde(default))]
    controls: Controls,
}

impl Copula {
    /// A copula of this family.
    pub fn new(family: Family) -> Self {
        Self { version: Version, family, margins: Margins::Ranks, controls: Controls::default() }
    }

    /// Sets how the series become uniform variables.
    pub fn margins(mut self, margins: Margins) -> Self {
        self.margins = margins;
        self
    }

    control_methods!();

    /// Fits the copula to two columns.
    ///
    /// # Errors
    /// Unless there are two finite columns of at least 10 rows; if one is constant, or a monotone
    /// function of the other; if the data do not suit the margins; or if a fixed or starting value is
    /// out of range.
    pub fn fit(&self, data: impl Into<Variables>) -> Result<CopulaFit> {
        self.fit_variables(&data.into())
    }

    fn fit_variables(&self, data: &Variables) -> Result<CopulaFit> {
        let problem = Problem::new(self.family, Dependence::Constant, &self.controls)?;
        let (mut margins, pairs) = self.margins.fit(data, FEWEST_ROWS)?;
        let mut found = problem.estimate(&pairs, margins.are_estimated())?;
        found.warnings.append(&mut margins.warnings);
        Ok(CopulaFit {
            process: found.long_run,
            criteria: found.criteria,
            estimates: found.estimates,
            margins,
            warnings: found.warnings,
        })
    }
}

implement!(Copula: Specification<Variables> => CopulaFit);
implement!(CopulaFit: Estimated);

/// A fitted [`Copula`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CopulaFit {
    process: CopulaProcess,
    estimates: Estimates,
    criteria: Criteria,
    margins: FittedMargins,
    warnings: Vec<Warning>,
}

impl CopulaFit {
    /// The fitted copula, with its density, Kendall's τ and tail dependence.
    pub fn process(&self) -> &CopulaProcess {
        &self.process
    }

    /// The copula's parameters, with their covariance.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The sum of the copula's log densities, which is 0 under independence. The joint
    /// log-likelihood of the data adds those of the margins.
    pub fn log_likelihood(&self) -> f64 {
        self.criteria.log_likelihood()
    }

    /// The information criteria of the copula, which compare families on the same margins.
    pub fn criteria(&self) -> Criteria {
        self.criteria
    }

    /// The number of pairs in the likelihood.
    pub fn nobs(&self) -> usize {
        self.criteria.nobs()
    }

    /// The fits of the two margins, if they are GARCH models.
    pub fn garch_margins(&self) -> Option<&[GarchFit; 2]> {
        self.margins.garch_fits()
    }

    /// Reasons to read the copula or its margins with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// `n` independent draws of the next observation, a row each, in the units of the data: through the
    /// sample's quantiles, or each GARCH margin's one-step forecast.
    ///
    /// # Errors
    /// Unless `n` is from 1 to 5·10⁷, or if a margin needs future regressors.
    pub fn simulate_next(&self, n: usize, seed: u64) -> Result<DMatrix<f64>> {
        self.margins.transform.simulate_next(&self.process, n, seed)
    }
}

impl fmt::Display for CopulaFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tails = self.process.tail_dependence();
        let summary = self
            .margins
            .describe(Summary::new(format_args!("{} copula", self.process.family())))
            .criteria(self.criteria)
            .field("Kendall's tau", number(self.process.kendall_tau()))
            .field("Lower tail dependence", number(tails.lower))
            .field("Upper tail dependence", number(tails.upper))
            .estimates(&self.estimates);
        self.margins.tabulate(summary).warnings(&self.warnings).fmt(f)
    }
}
