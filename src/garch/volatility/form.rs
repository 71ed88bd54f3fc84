//! What a variance equation must supply.
//!
//! Each is linear in some *level*: the variance h itself, ln h, or a power of h. The methods that
//! have a default are those of an equation whose level is h.

use crate::garch::layout::{Layout, Limits, Orders, Terms};
use crate::inference::innovations::Innovations;
use crate::numeric::dual::Real;
use crate::numeric::optimize::polytope::Polytope;
use crate::{Error, Result, Warning};

/// A weighted sum of parameters: each one's position, and its weight.
pub(in crate::garch) type Sum = Vec<(usize, f64)>;

/// One period's conditional variance, and its level.
#[derive(Debug, Clone, Copy)]
pub(in crate::garch) struct Period<R> {
    pub(in crate::garch) level: R,
    pub(in crate::garch) variance: R,
}

/// A variance equation between two periods. The coming level is `intercept + pending[0]`.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::garch) struct Recursion<R> {
    pub(in crate::garch) intercept: R,
    /// The coefficients of each lag, extended with zeros to the longest.
    pub(in crate::garch) alpha: Vec<R>,
    pub(super) gamma: Vec<R>,
    pub(super) beta: Vec<R>,
    /// The parameters that [`Terms::after_beta`] names.
    pub(in crate::garch) own: Vec<R>,
    /// What the past adds to each coming level, with a zero at the end.
    pub(in crate::garch) pending: Vec<R>,
}

impl<R: Real> Recursion<R> {
    /// The coefficients as they stand in `theta`, with no past.
    pub(super) fn new(layout: &Layout, theta: &[R]) -> Self {
        let [alpha, gamma, beta] = [layout.alpha(), layout.gamma(), layout.beta()]
            .map(|range| padded(&theta[range], layout.longest_lag()));
        let (own, pending) = (theta[layout.after_beta()].to_vec(), padded(&[], layout.reach() + 1));
        Self { intercept: theta[layout.omega()], alpha, gamma, beta, own, pending }
    }

    /// Fills in a past in which each period had this `level`, and passed on the share `carried` of
    /// it at each lag.
    pub(super) fn after(mut self, level: R, carried: impl Fn(&Self, usize) -> R) -> Self {
        for lag in (0..self.alpha.len()).rev() {
            self.pending[lag] = self.pending[lag + 1] + carried(&self, lag) * level;
        }
        self
    }

    /// Moves past a period with this `level`, whose error adds `news(α, γ)` at each lag.
    #[inline(always)]
    pub(super) fn push(&mut self, level: R, news: impl Fn(R, R) -> R) {
        let Self { alpha, gamma, beta, pending, .. } = self;
        for lag in 0..alpha.len() {
            pending[lag] = pending[lag + 1] + news(alpha[lag], gamma[lag]) + beta[lag] * level;
        }
    }
}

/// `coefficients`, extended with zeros to `length`.
pub(in crate::garch) fn padded<R: Real>(coefficients: &[R], length: usize) -> Vec<R> {
    let mut all = coefficients.to_vec();
    all.resize(length, R::constant(0.0));
    all
}

/// A period whose error is unknown is expected to add `drift[i] + carry[i] * level` at lag i + 1.
#[derive(Debug, Clone)]
pub(in crate::garch) struct Expectation {
    pub(in crate::garch) drift: Vec<f64>,
    pub(in crate::garch) carry: Vec<f64>,
}

impl Expectation {
    pub(super) fn without_drift(carry: Vec<f64>) -> Self {
        Self { drift: vec![0.0; carry.len()], carry }
    }
}

/// In other units of the series, ω becomes ω · `factor` + `offset`.
pub(in crate::garch) struct Rescaling<R> {
    pub(in crate::garch) factor: R,
    pub(in crate::garch) offset: R,
}

/// A model with values for its parameters.
#[derive(Debug, Clone, Copy)]
pub(in crate::garch) struct Parameters<'a> {
    pub(in crate::garch) layout: &'a Layout,
    pub(in crate::garch) theta: &'a [f64],
    pub(in crate::garch) innovations: Innovations,
}

impl Parameters<'_> {
    pub(super) fn recursion(&self) -> Recursion<f64> {
        Recursion::new(self.layout, self.theta)
    }

    /// Refuses the first parameter at `positions` for which `holds` is false.
    pub(in crate::garch) fn require(
        &self,
        positions: impl IntoIterator<Item = usize>,
        holds: impl Fn(f64) -> bool,
        expected: &str,
    ) -> Result<()> {
        positions.into_iter().find(|&i| !holds(self.theta[i])).map_or(Ok(()), |i| {
            let names = self.layout.names(&self.layout.numbered_regressors());
            Err(Error::invalid(&names[i], self.theta[i], expected))
        })
    }

    /// Refuses a negative value at `positions`.
    pub(in crate::garch) fn require_weights(
        &self,
        positions: impl IntoIterator<Item = usize>,
    ) -> Result<()> {
        self.require(positions, |weight| weight >= 0.0, "at least 0")
    }
}

/// One form of the variance equation.
///
/// Unless the form is [`logarithmic`](Terms::logarithmic), the callers keep ω positive and the
/// regressors' coefficients from being negative.
pub(in crate::garch) trait Form {
    fn terms(&self) -> &'static Terms;

    /// The usual name, such as `GJR-GARCH(1,1,1)`.
    fn title(&self, layout: &Layout) -> String;

    fn limits(&self, layout: &Layout) -> Limits;

    /// Refuses finite values that do not make a process.
    fn check(&self, model: Parameters<'_>) -> Result<()>;

    /// The equation after a past in which every variance and squared error was `start`.
    fn recursion<R: Real>(&self, layout: &Layout, theta: &[R], start: R) -> Recursion<R>
    where
        Self: Sized;

    /// Moves past `period`, whose error was `error`.
    fn advance<R: Real>(&self, recursion: &mut Recursion<R>, period: Period<R>, error: R)
    where
        Self: Sized;

    /// The level of a variance, given [`Recursion::own`].
    fn level<R: Real>(&self, _own: &[R], variance: R) -> R
    where
        Self: Sized,
    {
        variance
    }

    /// The inverse of [`level`](Self::level).
    #[inline(always)]
    fn variance<R: Real>(&self, _own: &[R], level: R) -> R
    where
        Self: Sized,
    {
        level
    }

    /// How ω changes when the series is multiplied by `unit`.
    fn rescaling<R: Real>(&self, _: &Layout, _theta: &[R], unit: f64) -> Rescaling<R>
    where
        Self: Sized,
    {
        Rescaling { factor: R::constant(unit * unit), offset: R::constant(0.0) }
    }

    fn expectation(&self, model: Parameters<'_>) -> Expectation;

    /// Moves past a period whose error is not known, by its expected effect.
    fn advance_expected(&self, recursion: &mut Recursion<f64>, level: f64, effect: &Expectation) {
        recursion.pending.copy_within(1.., 0);
        let effects = effect.drift.iter().zip(&effect.carry);
        for (sum, (drift, carry)) in recursion.pending.iter_mut().zip(effects) {
            *sum += drift + carry * level;
        }
    }

    fn persistence(&self, model: Parameters<'_>) -> f64 {
        self.expectation(model).carry.iter().sum()
    }

    /// At each step, E\[h\] over the variance of the expected level. Steps left out have a ratio of 1.
    fn convexity(&self, _: Parameters<'_>, _horizon: usize) -> Vec<f64> {
        Vec::new()
    }

    /// What the forecast beyond the first step is, if it is not E\[h\].
    fn approximation(&self, _: Parameters<'_>) -> Option<&'static str> {
        None
    }

    /// Adds the constraints of a search. A bound that only keeps the variance finite applies if
    /// `stationary`.
    fn constrain(&self, layout: &Layout, stationary: bool, region: &mut Polytope);

    /// For a filter that can amplify its own errors: ever smaller parts of `region` in which it is
    /// less apt to. They are searched if the highest point found so far is of no use.
    fn refuges(&self, _: &Layout, _region: &Polytope) -> Vec<Polytope> {
        Vec::new()
    }

    /// A reason to distrust the filter at these estimates.
    fn caution(&self, _: Parameters<'_>) -> Option<Warning> {
        None
    }

    /// Copies of `base` with starting values at which the variance is about 1, the likeliest first.
    /// The first two lie far apart, so that their agreement means something.
    fn starts(&self, layout: &Layout, base: &[f64]) -> Vec<Vec<f64>>;

    /// The largest variance equations that are special cases of this one.
    fn nested(&self, layout: &Layout) -> Vec<Orders>;

    /// Makes `theta` the same model as the one that it nests. It comes with that model's values
    /// under the names that they share, and zeros elsewhere.
    fn embed(&self, _: &Layout, _nested: &Layout, _theta: &mut [f64]) {}

    /// The sums of coefficients through which errors move the variance.
    fn arch_effects(&self, layout: &Layout) -> Vec<Sum>;
}
