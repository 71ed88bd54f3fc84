//! The specification of a Markov switching model.

use super::design::Design;
use super::search::search;
use super::{MarkovFit, estimation};
use crate::inference::{Controls, control_methods};
use crate::model::implement;
use crate::numeric::check;
use crate::stored::Version;
use crate::{Error, Result, Trend, Variable, Variables};

const MAX_STARTS: usize = 10_000;

/// How the lags of a switching autoregression enter it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Form {
    /// yₜ = c\[sₜ\] + Σₗ φₗ\[sₜ\] yₜ₋ₗ + xₜ′β\[sₜ\] + σ\[sₜ\] εₜ. After a switch the series moves
    /// gradually to its new level.
    #[default]
    Intercept,
    /// Hamilton's (1989) form: yₜ = μ\[sₜ\] + xₜ′β\[sₜ\] + uₜ, with uₜ = Σₗ φₗ\[sₜ\] uₜ₋ₗ + σ\[sₜ\] εₜ.
    /// After a switch the level jumps at once. The filter runs on kᵖ⁺¹ histories of regimes.
    MeanAdjusted,
}

impl Form {
    pub(super) fn level_name(self) -> &'static str {
        match self {
            Self::Intercept => "intercept",
            Self::MeanAdjusted => "mean",
        }
    }

    /// How many past regimes the density of an observation depends on.
    pub(super) fn depth(self, lags: usize) -> usize {
        match self {
            Self::Intercept => 0,
            Self::MeanAdjusted => lags,
        }
    }
}

/// A part of a model that differs between regimes.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Switch {
    /// The intercept, or in the mean-adjusted form the mean.
    Level,
    /// The autoregressive coefficients.
    Ar,
    /// The coefficients of all regressors.
    Regressors,
    /// The coefficient of one regressor.
    Regressor(Variable),
    /// The variance of the innovations.
    Variance,
}

/// A regression or autoregression whose parameters follow a hidden Markov chain (Hamilton 1989).
///
/// [`Form`] gives the equations. The innovations are normal, the chain starts from its stationary
/// distribution, and the likelihood is conditional on the first p observations.
///
/// | option | default |
/// | --- | --- |
/// | [`switching`](Self::switching) | the level alone |
/// | [`lags`](Self::lags) | 0 |
/// | [`form`](Self::form) | a switching intercept |
/// | [`regressors`](Self::regressors) | none |
/// | [`trend`](Self::trend) | a constant |
/// | [`starts`](Self::starts) | 64; times 2 if the lags switch, times 4 beyond two regimes, and halved beyond 2,000 rows |
/// | [`min_variance_ratio`](Self::min_variance_ratio) | 0.01 |
///
/// # Estimation
/// The likelihood has local maxima, so the EM algorithm (Hamilton 1990) runs from many fixed
/// starts. Newton's method then takes the best few to a maximum of the exact likelihood. Unless one
/// regular maximum leads all else by 20, the search goes on from regimes made of outliers, and from
/// the fits with one regime, one switching part or one lag fewer (beyond five lags, with four).
/// Standard errors come from the observed information. The result involves no seed. No search can
/// promise the highest maximum: where the regimes are faint, see whether more starts change the fit.
///
/// A maximum is *regular* if each regime holds more than 5 observations, and the smallest variance
/// is above 1% of the largest. Any other fit has a warning. With a common variance the likelihood is
/// bounded, and the fit is the highest maximum. If the variance switches, a regime can raise the
/// likelihood without bound by closing in on some observations. So these rules hold for a regime
/// that is quieter than the commonest:
///
/// | the regime | its maximum is the fit |
/// | --- | --- |
/// | holds up to 5 observations, or under 30 with a variance below that 1% | if it leads by 20 in log-likelihood |
/// | has a variance that tends to zero, or is below that 1% on a handful or on one recurring step of a rounded series | if there is no other |
///
/// A warning tells of a higher point that was passed over, unless it is such a handful and no nested
/// model fits better. Another tells if the fitted process explodes.
///
/// # Order of the regimes
/// By increasing variance if that switches. Otherwise by increasing intercept or mean, or failing
/// that by the first coefficient that switches.
///
/// # Fixed and starting values
/// [`fix`](Self::fix) and [`start_at`](Self::start_at) take the names of
/// [`MarkovFit::estimates`], and any entry `p[i->j]` of the transition matrix. A switching term's
/// name without its brackets stands for all regimes. If what is fixed tells the regimes apart, they
/// keep those numbers and are not put in order. Fixed probabilities must leave every regime
/// reachable from every other.
///
/// # Limits
/// 2 to 10 regimes, 50 lags and 200 parameters. The filter has K = k states, or kᵖ⁺¹ in the
/// mean-adjusted form; K is at most 4,096, and nK at most 2²³. One pass over the data takes
/// O(nK(k + m²)) for m regressors and lags, and 64nK bytes.
///
/// ```
/// use lagwise::markov::{MarkovChain, MarkovProcess, MarkovSwitching, Switch};
///
/// let chain = MarkovChain::new(&[[0.95, 0.05], [0.1, 0.9]])?;
/// let truth = MarkovProcess::new(chain, &[1.0, -1.0])?.with_variances(&[0.25, 4.0])?;
/// let y = truth.simulate(1000, 7)?;
///
/// let fit = MarkovSwitching::new(2).switching([Switch::Level, Switch::Variance]).fit(&y)?;
/// assert!(fit.estimates().named("variance[1]")?.interval(0.999)?.contains(4.0));
/// assert!(fit.log_likelihood() >= truth.filter(&y)?.log_likelihood());
///
/// // Regime 0 is now the one with the mean −1.
/// let model = MarkovSwitching::new(2).switching([Switch::Level, Switch::Variance]);
/// let restricted = model.fix("intercept[0]", -1.0).fit(&y)?;
/// assert!(restricted.estimates().named("variance[0]")?.interval(0.999)?.contains(4.0));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct MarkovSwitching {
    version: Version,
    pub(super) regimes: usize,
    pub(super) switching: Vec<Switch>,
    pub(super) lags: usize,
    pub(super) form: Form,
    pub(super) regressors: Option<Variables>,
    pub(super) trend: Trend,
    starts: Option<usize>,
    pub(super) min_variance_ratio: f64,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) controls: Controls,
}

impl MarkovSwitching {
    /// A model with this many regimes, each with its own level.
    pub fn new(regimes: usize) -> Self {
        Self {
            version: Version,
            regimes,
            switching: vec![Switch::Level],
            lags: 0,
            form: Form::Intercept,
            regressors: None,
            trend: Trend::Constant,
            starts: None,
            min_variance_ratio: 0.01,
            controls: Controls::default(),
        }
    }

    /// Sets all the parts that differ between regimes. The others are common to them.
    pub fn switching(mut self, parts: impl IntoIterator<Item = Switch>) -> Self {
        self.switching = parts.into_iter().collect();
        self
    }

    /// Sets the autoregressive order p.
    pub fn lags(mut self, lags: usize) -> Self {
        self.lags = lags;
        self
    }

    /// Sets how the lags enter.
    pub fn form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }

    /// Sets the regressors, with one row for each observation.
    pub fn regressors(mut self, regressors: impl Into<Variables>) -> Self {
        self.regressors = Some(regressors.into().into_regressors());
        self
    }

    /// Sets whether there is a level: [`Trend::Constant`] or [`Trend::None`]. Give a time trend as
    /// a regressor.
    pub fn trend(mut self, trend: Trend) -> Self {
        self.trend = trend;
        self
    }

    /// Sets the number of starting points, from 1 to 10,000.
    pub fn starts(mut self, starts: usize) -> Self {
        self.starts = Some(starts);
        self
    }

    /// Sets the ratio of the smallest variance to the largest above which a maximum is regular.
    /// It lies strictly between 0 and 1.
    pub fn min_variance_ratio(mut self, ratio: f64) -> Self {
        self.min_variance_ratio = ratio;
        self
    }

    control_methods!();

    /// Estimates the model by maximum likelihood.
    ///
    /// # Errors
    /// If a value is not finite, the series has no more rows after its lags than the model has
    /// parameters, it is constant or fitted exactly, the regressors are collinear or of another
    /// length, a part that should switch is not in the model, a fixed or starting value is
    /// unknown or impossible, or a limit is exceeded.
    pub fn fit(&self, y: &[f64]) -> Result<MarkovFit> {
        let design = Design::new(self, y)?;
        estimation::finish(self, y, &design, &search(self, y, &design)?)
    }

    /// The number of starts, once the options of the search are known to be in range.
    pub(super) fn start_count(&self, design: &Design) -> Result<usize> {
        // Local maxima multiply with the regimes and with switching dynamics, and thin out as the
        // sample grows.
        let doublings =
            usize::from(design.nobs() <= 2000) + usize::from(self.switching.contains(&Switch::Ar));
        let starts =
            self.starts.unwrap_or((32 << doublings) * if self.regimes > 2 { 4 } else { 1 });
        check::count("the number of starts", starts, 1, MAX_STARTS)?;
        check::between("the minimum variance ratio", self.min_variance_ratio, 0.0, 1.0)?;
        Ok(starts)
    }

    /// Whether each regressor switches, once every part named is known to be in the model.
    pub(super) fn switching_regressors(&self) -> Result<Vec<bool>> {
        let names = self.regressors.as_ref().map_or(&[][..], Variables::names);
        let mut switches = vec![self.switching.contains(&Switch::Regressors); names.len()];
        if self.switching.is_empty() {
            return Err(Error::invalid(
                "the list of switching parts",
                "empty",
                "at least one part",
            ));
        }
        for part in &self.switching {
            let present = match part {
                Switch::Level => self.trend != Trend::None,
                Switch::Ar => self.lags > 0,
                Switch::Regressors => !names.is_empty(),
                Switch::Regressor(variable) => {
                    switches[variable.find(names)?] = true;
                    true
                }
                Switch::Variance => true,
            };
            if !present {
                return Err(Error::invalid(
                    "a switching part",
                    format!("{part:?}"),
                    "a part that the model has",
                ));
            }
        }
        Ok(switches)
    }
}

implement!(MarkovSwitching: Specification<[f64]> => MarkovFit);
