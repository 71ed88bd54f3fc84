use super::estimate::{Influence, estimate};
use super::layout::Layout;
use super::problem::{Problem, Rules, parameter_names};
use super::sample::Regressors;
use super::scaling::Scaled;
use super::{
    Distribution, GarchFilter, GarchFit, GarchProcess, InMean, Innovations, Startup, Volatility,
};
use crate::inference::{Controls, check_names, control_methods};
use crate::model::implement;
use crate::numeric::{check, levinson};
use crate::stored::Version;
use crate::{Criteria, Estimates, Result, Variables, Warning};

/// The most parameters in one fit.
const MAX_PARAMETERS: usize = 100;

/// A model of the GARCH family, to be estimated jointly by maximum likelihood.
///
/// A constructor picks the variance equation, and any mean and distribution go with any of them.
/// Orders run: lags of the errors (α), asymmetric lags (γ), lags of the variance (β). The
/// [module's guide](super) has the equations and the region that each search keeps to.
///
/// | option | default |
/// | --- | --- |
/// | [`constant`](Self::constant) | true |
/// | [`arma`](Self::arma), [`regressors`](Self::regressors), [`in_mean`](Self::in_mean) | none |
/// | [`variance_regressors`](Self::variance_regressors) | none |
/// | [`distribution`](Self::distribution) | normal |
/// | [`startup`](Self::startup) | a backcast |
/// | [`truncation`](Self::truncation) | 1,000 weights, in FIGARCH |
/// | [`stationary`](Self::stationary) | true |
/// | [`variance_targeting`](Self::variance_targeting) | false |
/// | [`fix`](Self::fix), [`start_at`](Self::start_at), [`start_from`](Self::start_from) | none |
///
/// ```
/// use lagwise::garch::{Garch, GarchProcess};
///
/// let returns = GarchProcess::new(0.05, &[0.1], &[0.85])?.simulate(3000, 1)?;
/// let fit = Garch::new(1, 1).fit(&returns)?;
/// assert!(fit.estimates().named("beta1")?.interval(0.99)?.contains(0.85));
/// assert!(fit.warnings().is_empty());
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Garch {
    version: Version,
    volatility: Volatility,
    arch_lags: usize,
    asymmetric_lags: usize,
    garch_lags: usize,
    truncation: Option<usize>,
    variance_regressors: Option<Variables>,
    constant: bool,
    ar_lags: usize,
    ma_lags: usize,
    regressors: Option<Variables>,
    in_mean: Option<InMean>,
    distribution: Distribution,
    startup: Startup,
    #[cfg_attr(feature = "serde", serde(default))]
    rules: Rules,
    #[cfg_attr(feature = "serde", serde(default))]
    controls: Controls,
}

implement!(Garch: Specification<[f64]> => GarchFit);

/// GARCH(1,1).
impl Default for Garch {
    fn default() -> Self {
        Self::new(1, 1)
    }
}

impl Garch {
    /// Bollerslev's (1986) GARCH.
    pub fn new(arch_lags: usize, garch_lags: usize) -> Self {
        Self::of(Volatility::Garch, arch_lags, 0, garch_lags)
    }

    /// Engle's (1982) ARCH.
    pub fn arch(lags: usize) -> Self {
        Self::new(lags, 0)
    }

    /// Engle and Bollerslev's (1986) integrated GARCH, whose α and β add up to 1.
    pub fn igarch(arch_lags: usize, garch_lags: usize) -> Self {
        Self::of(Volatility::Igarch, arch_lags, 0, garch_lags)
    }

    /// The threshold model of Glosten, Jagannathan and Runkle (1993).
    pub fn gjr(arch_lags: usize, asymmetric_lags: usize, garch_lags: usize) -> Self {
        Self::of(Volatility::Gjr, arch_lags, asymmetric_lags, garch_lags)
    }

    /// Nelson's (1991) exponential GARCH.
    pub fn egarch(arch_lags: usize, asymmetric_lags: usize, garch_lags: usize) -> Self {
        Self::of(Volatility::Egarch, arch_lags, asymmetric_lags, garch_lags)
    }

    /// The asymmetric power ARCH of Ding, Granger and Engle (1993), with a γ for each α.
    pub fn aparch(arch_lags: usize, garch_lags: usize) -> Self {
        Self::of(Volatility::Aparch, arch_lags, arch_lags, garch_lags)
    }

    /// The fractionally integrated GARCH of Baillie, Bollerslev and Mikkelsen (1996). Each order,
    /// of φ and of β, is 0 or 1.
    pub fn figarch(arch_lags: usize, garch_lags: usize) -> Self {
        Self::of(Volatility::Figarch, arch_lags, 0, garch_lags).truncation(1000)
    }

    /// Engle and Lee's component GARCH, whose variance returns quickly to a level that itself moves
    /// slowly. Variance regressors enter that level.
    #[doc(alias = "csGARCH")]
    pub fn component() -> Self {
        Self::of(Volatility::Component, 1, 0, 1)
    }

    fn of(
        volatility: Volatility,
        arch_lags: usize,
        asymmetric_lags: usize,
        garch_lags: usize,
    ) -> Self {
        Self {
            version: Version,
            volatility,
            arch_lags,
            asymmetric_lags,
            garch_lags,
            truncation: None,
            variance_regressors: None,
            constant: true,
            ar_lags: 0,
            ma_lags: 0,
            regressors: None,
            in_mean: None,
            distribution: Distribution::default(),
            startup: Startup::default(),
            rules: Rules::default(),
            controls: Controls::default(),
        }
    }

    /// Sets whether the mean equation has an intercept, which is the mean of the series if the
    /// equation has no other terms.
    pub fn constant(self, constant: bool) -> Self {
        Self { constant, ..self }
    }

    /// Adds lags of the series and of its errors to the mean equation. The first `ar_lags`
    /// observations serve only as lags, and errors before the first residual count as zero.
    pub fn arma(self, ar_lags: usize, ma_lags: usize) -> Self {
        Self { ar_lags, ma_lags, ..self }
    }

    /// Adds regressors to the mean equation, one row for each observation. They stand beside the
    /// lagged series, as in an ARX model: this is not a regression with ARMA errors.
    pub fn regressors(self, regressors: impl Into<Variables>) -> Self {
        Self { regressors: Some(regressors.into().into_regressors()), ..self }
    }

    /// Adds the conditional variance, or its root, to the mean equation.
    pub fn in_mean(self, form: InMean) -> Self {
        Self { in_mean: Some(form), ..self }
    }

    /// Adds regressors to the variance equation. Row t enters the variance of observation t, so lag
    /// whatever is not known beforehand. Except in EGARCH, neither they nor their coefficients may
    /// be negative. The estimate for a column `vix` is called `variance.vix`.
    pub fn variance_regressors(self, regressors: impl Into<Variables>) -> Self {
        Self { variance_regressors: Some(regressors.into().into_regressors()), ..self }
    }

    /// Sets the family of the standardized errors, whose parameters are estimated with the rest.
    pub fn distribution(self, distribution: Distribution) -> Self {
        Self { distribution, ..self }
    }

    /// Sets where the variance recursion starts.
    pub fn startup(self, startup: Startup) -> Self {
        Self { startup, ..self }
    }

    /// Sets the number of FIGARCH's weights, from 1 to 10,000. Other models refuse it.
    pub fn truncation(self, weights: usize) -> Self {
        Self { truncation: Some(weights), ..self }
    }

    /// Sets whether the search keeps to stationary models.
    ///
    /// With `false`, the persistence of GARCH and GJR may exceed 1 (Σβ stays below 1, or the filter
    /// would not forget its start), and in every model the AR polynomial may have any roots. A fit
    /// that is not stationary says so in a warning.
    pub fn stationary(mut self, stationary: bool) -> Self {
        self.rules.stationary = stationary;
        self
    }

    /// Sets whether ω is left out of the search, and chosen so that the process's
    /// [steady state](GarchProcess::steady_state_variance) is the mean squared residual. Variance
    /// regressors count at their means.
    ///
    /// The standard errors allow for the error of that mean, which takes a finite fourth moment, and
    /// the criteria still count ω. It does not go with IGARCH, FIGARCH, an in-mean term or a fixed ω.
    ///
    /// ```
    /// use lagwise::garch::{Garch, GarchProcess};
    ///
    /// let returns = GarchProcess::new(0.05, &[0.1], &[0.85])?.simulate(2000, 1)?;
    /// let fit = Garch::new(1, 1).constant(false).variance_targeting(true).fit(&returns)?;
    /// let mean_square = returns.iter().map(|r| r * r).sum::<f64>() / 2000.0;
    /// assert!((fit.process().steady_state_variance()? - mean_square).abs() < 1e-9);
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn variance_targeting(mut self, targeting: bool) -> Self {
        self.rules.targeted = targeting;
        self
    }

    control_methods!();

    /// Maximises the likelihood from several starting values. An evaluation costs O(n · lags) for
    /// each eight parameters, or O(n log n) in FIGARCH without an in-mean term.
    ///
    /// # Errors
    /// If a value is not finite; there are more than 100 parameters, or fewer residuals than 10 or
    /// than twice the parameters; the series is constant or its mean equation fits exactly;
    /// regressors are collinear or of the wrong length; an option does not go with the others; or a
    /// fixed or starting value has an unknown name or lies outside the region of the search.
    pub fn fit(&self, y: &[f64]) -> Result<GarchFit> {
        Ok(self.estimate(y, false)?.0)
    }

    /// The fit and, if asked, each period's influence on it.
    pub(crate) fn estimate(
        &self,
        y: &[f64],
        with_influence: bool,
    ) -> Result<(GarchFit, Option<Influence>)> {
        let layout = self.layout()?;
        let tables = || self.regressors.iter().chain(&self.variance_regressors);
        let labels: Vec<String> = tables().flat_map(|table| table.names().to_vec()).collect();
        let names = parameter_names(&layout, self.distribution, &labels);
        let k = names.len();
        check::at_most("the number of parameters", k, MAX_PARAMETERS)?;
        check_names(&names, k)?;
        check::series(y, layout.ar_lags + (2 * k).max(10))?;
        check::elements("the number of observations times parameters", &[y.len(), k])?;
        for table in tables() {
            check::same_len("the number of rows of the regressors", y.len(), table.nobs())?;
            table.check_finite()?;
        }
        let columns: Vec<&[f64]> = tables().flat_map(Variables::columns).collect();
        let regressors = Regressors::new(&columns);
        regressors.check_signs(&layout)?;

        let scaled = Scaled::new(layout, self.distribution, self.startup, y, &columns, &names)?;
        let given = self.controls.resolve(&names)?;
        let start = scaled.natural_start();
        let problem = Problem::new(scaled, labels.clone(), self.rules, given.fixed.clone());
        problem.check()?;
        let mut found =
            estimate(&problem, given.has_start().then_some(&given.start), with_influence)?;
        let (theta, shape) = found.values.split_at(layout.len());
        let process = GarchProcess::assemble(layout, &[theta])?
            .with_innovations(Innovations::new(self.distribution, shape)?)
            .with_startup(self.startup)?;
        found.warnings.extend(standstill(y));
        found.warnings.extend(stationarity(&process));
        found.warnings.extend(layout.form().caution(process.parameters()));
        let mut filter = GarchFilter::new(process, y, &regressors, labels, start)?;
        filter.warnings.clone_from(&found.warnings);
        let estimates = |covariance| {
            Estimates::new(names.clone(), &found.values, Some(covariance)).with_fixed(&given)
        };
        let fit = GarchFit {
            criteria: Criteria::new(filter.log_likelihood(), found.parameters, filter.nobs()),
            filter,
            estimates: estimates(found.robust_covariance),
            hessian_estimates: estimates(found.hessian_covariance),
            warnings: found.warnings,
        };
        Ok((fit, found.influence))
    }

    /// Whether the errors are normal and there are no regressors, as a correlation model needs.
    pub(crate) fn is_plain(&self) -> bool {
        self.distribution == Distribution::Normal
            && self.regressors.is_none()
            && self.variance_regressors.is_none()
    }

    fn layout(&self) -> Result<Layout> {
        let width = |table: &Option<Variables>| table.as_ref().map_or(0, Variables::width);
        let layout = Layout {
            intercept: self.constant,
            ar_lags: self.ar_lags,
            ma_lags: self.ma_lags,
            regressors: width(&self.regressors),
            in_mean: self.in_mean,
            variance_regressors: width(&self.variance_regressors),
            truncation: self.truncation.unwrap_or(0),
            ..Layout::new(self.volatility, self.arch_lags, self.asymmetric_lags, self.garch_lags)
        };
        if let Some(weights) = self.truncation {
            check::count("the truncation", weights, 1, usize::MAX)?;
        }
        layout.check()?;
        self.startup.check(self.in_mean)?;
        Ok(layout)
    }
}

/// The faults of a fitted process that the search's linear constraints do not rule out.
fn stationarity(process: &GarchProcess) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if levinson::to_partials(process.ar()).is_none() {
        let detail = "the AR polynomial has a root on or inside the unit circle";
        warnings.push(Warning::NotStationary { detail: detail.into() });
    }
    if !process.layout.terms.integrated && process.persistence() >= 1.0 {
        let detail = format!("the variance's persistence is {:.4}", process.persistence());
        warnings.push(Warning::NotStationary { detail });
    }
    warnings
}

/// Over a long run of one value the likelihood gains without bound as the variance falls to zero.
fn standstill(y: &[f64]) -> Option<Warning> {
    const LONG_RUN: usize = 20;
    let run = y.chunk_by(|a, b| a == b).map(<[f64]>::len).max().filter(|&run| run >= LONG_RUN)?;
    let detail =
        format!("the series stands still for {run} periods, over which the variance can collapse");
    Some(Warning::Degenerate { detail })
}
