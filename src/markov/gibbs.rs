//! Bayesian estimation of a switching regression.

use super::candidate::Kind;
use super::design::Design;
use super::sampler::{Plan, sample};
use super::search::{Outcome, search};
use super::{Form, MarkovPosterior, MarkovSwitching};
use crate::inference::Progress;
use crate::numeric::check;
use crate::stored::Version;
use crate::{Error, Result, Warning};

/// The prior of a [`Gibbs`] sampler. It treats all regimes alike, and is free of units.
///
/// Let b be the least-squares coefficients of the model with one regime, and s² the mean square of
/// its residuals. The parameters are independent a priori:
///
/// | parameter | prior | default |
/// | --- | --- | --- |
/// | the coefficient of a lag or regressor x | normal around its b, with standard deviation τs/sd(x) | τ = 10 |
/// | the level, taken at the means of the lags and regressors | normal around the mean of y, with standard deviation τs | |
/// | a variance | inverse gamma with shape a and scale cs² | a = 0.5, c = 0.005 |
/// | a row of the transition matrix | Dirichlet, with u for staying and v for each move | u = v = 1 |
///
/// Where the model has no level, or a common level and a switching coefficient, x is measured from
/// zero and not from its mean. The defaults weigh about as much as one observation.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Prior {
    version: Version,
    pub(super) coefficient_spread: f64,
    pub(super) variance_shape: f64,
    pub(super) variance_scale: f64,
    pub(super) stay_weight: f64,
    pub(super) move_weight: f64,
}

impl Default for Prior {
    fn default() -> Self {
        Self {
            version: Version,
            coefficient_spread: 10.0,
            variance_shape: 0.5,
            variance_scale: 0.005,
            stay_weight: 1.0,
            move_weight: 1.0,
        }
    }
}

impl Prior {
    /// The default prior. Every setting must lie strictly between 1e-6 and 1e6.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets τ.
    pub fn coefficient_spread(mut self, spread: f64) -> Self {
        self.coefficient_spread = spread;
        self
    }

    /// Sets a.
    pub fn variance_shape(mut self, shape: f64) -> Self {
        self.variance_shape = shape;
        self
    }

    /// Sets c.
    pub fn variance_scale(mut self, scale: f64) -> Self {
        self.variance_scale = scale;
        self
    }

    /// Sets u. A value above v expresses a belief that regimes last.
    pub fn stay_weight(mut self, weight: f64) -> Self {
        self.stay_weight = weight;
        self
    }

    /// Sets v.
    pub fn move_weight(mut self, weight: f64) -> Self {
        self.move_weight = weight;
        self
    }

    fn check(&self) -> Result<()> {
        let settings = [
            ("the prior's coefficient spread", self.coefficient_spread),
            ("the prior's variance shape", self.variance_shape),
            ("the prior's variance scale", self.variance_scale),
            ("the prior's stay weight", self.stay_weight),
            ("the prior's move weight", self.move_weight),
        ];
        settings.into_iter().try_for_each(|(name, value)| check::between(name, value, 1e-6, 1e6))
    }
}

/// A Gibbs sampler for the posterior of a switching regression, or of an autoregression in the
/// intercept form.
///
/// Each sweep draws the whole path of regimes by filtering forwards and sampling backwards (Chib
/// 1996), then the coefficients, the variances and the transition matrix. The last passes a
/// Metropolis step, because the first regime comes from the stationary distribution.
///
/// The chains start scattered around the maximum-likelihood estimate. The posterior does not tell
/// the labels of the regimes apart, so each draw is relabelled to agree best with that estimate's
/// classification of the periods (after Papastamoulis and Iliopoulos 2010, matching greedily). The
/// regimes are thus in the order of [`MarkovSwitching`].
///
/// | option | default |
/// | --- | --- |
/// | [`prior`](Self::prior) | that of [`Prior::new`] |
/// | [`chains`](Self::chains) | 4 |
/// | [`draws`](Self::draws) | 2,000 from each chain |
/// | [`burn_in`](Self::burn_in) | 250 |
///
/// A sweep takes O(n(k² + m²)) for m regressors and lags.
///
/// ```
/// use lagwise::markov::{Gibbs, MarkovChain, MarkovProcess, MarkovSwitching};
///
/// let chain = MarkovChain::new(&[[0.9, 0.1], [0.2, 0.8]])?;
/// let y = MarkovProcess::new(chain, &[0.0, 4.0])?.simulate(200, 1)?;
/// let posterior = Gibbs::new(MarkovSwitching::new(2)).draws(500).fit(&y, 42)?;
/// let high = posterior.named("intercept[1]")?;
/// assert!(high.interval(0.999)?.contains(4.0) && high.r_hat() < 1.05);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Gibbs {
    version: Version,
    model: MarkovSwitching,
    prior: Prior,
    chains: usize,
    draws: usize,
    burn_in: usize,
    #[cfg_attr(feature = "serde", serde(skip))]
    progress: Progress,
}

impl Gibbs {
    /// A sampler for this model.
    pub fn new(model: MarkovSwitching) -> Self {
        let (prior, progress) = (Prior::default(), Progress::default());
        Self { version: Version, model, prior, chains: 4, draws: 2000, burn_in: 250, progress }
    }

    /// Sets the prior.
    pub fn prior(mut self, prior: Prior) -> Self {
        self.prior = prior;
        self
    }

    /// Sets the number of chains, from 1 to 64.
    pub fn chains(mut self, chains: usize) -> Self {
        self.chains = chains;
        self
    }

    /// Sets the number of draws that each chain keeps, from 20 to 1,000,000.
    pub fn draws(mut self, draws: usize) -> Self {
        self.draws = draws;
        self
    }

    /// Sets the number of sweeps that each chain discards first, up to 1,000,000.
    pub fn burn_in(mut self, sweeps: usize) -> Self {
        self.burn_in = sweeps;
        self
    }

    /// Calls `report(done, total)` as the sweeps advance. The calls may come from any thread, but one
    /// at a time and in order, and the last has `done` equal to `total`.
    pub fn progress(mut self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        self.progress = Progress::new(report);
        self
    }

    /// Draws from the posterior.
    ///
    /// # Errors
    /// As for [`MarkovSwitching::fit`]. Also if the model has lags in the mean-adjusted form or
    /// a fixed parameter, an option is out of its range, or the draws would hold more than 10⁸ numbers.
    pub fn fit(&self, y: &[f64], seed: u64) -> Result<MarkovPosterior> {
        self.prior.check()?;
        check::count("the number of chains", self.chains, 1, 64)?;
        check::count("the number of draws", self.draws, 20, check::MAX_REPLICATIONS)?;
        check::at_most("the burn-in", self.burn_in, check::MAX_REPLICATIONS)?;
        if self.model.form == Form::MeanAdjusted && self.model.lags > 0 {
            return Err(Error::invalid(
                "the form",
                "mean-adjusted",
                "the intercept form for the Gibbs sampler",
            ));
        }
        if let Some(name) = self.model.controls.fixed.keys().next() {
            let parameter = format!("the parameter {name:?}");
            return Err(Error::invalid(&parameter, "fixed", "free for the Gibbs sampler"));
        }
        let design = Design::new(&self.model, y)?;
        check::elements(
            "the number of values drawn",
            &[self.chains, self.draws, design.layout.parameters() + design.layout.regimes],
        )?;
        let visits = [self.chains, design.nobs(), design.layout.regimes];
        check::elements("the number of chains times observations times regimes", &visits)?;
        let Outcome { best: mode, passed_over, .. } = search(&self.model, y, &design)?;
        let at_mode = design.process(
            &self.model,
            &design.natural(&mode.parameters.values),
            &mode.parameters.transition,
        )?;
        let at_mode = at_mode.run(y, self.model.regressors.as_ref())?;
        let plan = Plan {
            prior: self.prior,
            chains: self.chains,
            draws: self.draws,
            burn_in: self.burn_in,
            seed,
        };
        let chains = sample(&design, &mode.parameters, at_mode.smoothed(), plan, &self.progress);
        let collapsed = passed_over.iter().chain([&mode]).find(|end| end.kind == Kind::Collapsed);
        let unbounded = collapsed.map(|end| {
            let reason = end.irregularity(&design);
            let detail =
                format!("only the prior bounds the posterior near a point at which {reason}");
            Warning::Degenerate { detail }
        });
        MarkovPosterior::new(&self.model, &design, plan, &chains, unbounded)
    }
}
