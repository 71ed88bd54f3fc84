//! Which terms a model has, and where their coefficients lie in its parameter vector.

use std::ops::{Range, RangeInclusive};

use super::options::{InMean, Volatility};
use crate::Result;
use crate::numeric::check;

/// The most lags of any one kind.
pub(super) const MAX_ORDER: usize = 100;
/// The most FIGARCH weights.
const MAX_TRUNCATION: usize = 10_000;
/// Of the models with fewer lags, a search consults those with at most this many.
const CONSULTED_LAGS: usize = 3;

/// What the rest of the module needs to know of a form of the variance equation.
#[derive(Debug, PartialEq)]
pub(super) struct Terms {
    /// The name of the coefficients of the errors' size.
    pub(super) arch: &'static str,
    /// The names of the form's own parameters, on either side of β.
    pub(super) before_beta: &'static [&'static str],
    pub(super) after_beta: &'static [&'static str],
    /// How many numbers the recursion remembers besides one for each lag.
    pub(super) hidden: usize,
    /// Whether the level is ln h, so that ω and the regressors may have either sign.
    pub(super) logarithmic: bool,
    /// Whether |e| enters, which puts a kink in the likelihood at every residual.
    pub(super) kinked: bool,
    /// Whether the variance has no steady state by design.
    pub(super) integrated: bool,
    /// Whether the recursion is GJR's, which has a faster likelihood at the first order.
    pub(super) quadratic: bool,
}

impl Terms {
    pub(super) const PLAIN: Self = Self {
        arch: "alpha",
        before_beta: &[],
        after_beta: &[],
        hidden: 0,
        logarithmic: false,
        kinked: false,
        integrated: false,
        quadratic: false,
    };
}

/// The numbers of lags that a form allows.
pub(super) struct Limits {
    pub(super) arch: RangeInclusive<usize>,
    pub(super) asymmetric: RangeInclusive<usize>,
    pub(super) garch: RangeInclusive<usize>,
    /// Whether the variance is an endless weighted sum of squared errors, which must be cut off.
    pub(super) truncated: bool,
}

impl Limits {
    pub(super) const SYMMETRIC: Self =
        Self { arch: 1..=MAX_ORDER, asymmetric: 0..=0, garch: 0..=MAX_ORDER, truncated: false };

    /// Any numbers of lags, with an α or a γ among them.
    pub(super) fn asymmetric(layout: &Layout) -> Self {
        let least = usize::from(layout.asymmetric_lags == 0);
        Self { arch: least..=MAX_ORDER, asymmetric: 0..=MAX_ORDER, ..Self::SYMMETRIC }
    }
}

/// A variance equation and its numbers of lags.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Orders {
    pub(super) volatility: Volatility,
    pub(super) arch: usize,
    pub(super) asymmetric: usize,
    pub(super) garch: usize,
}

impl Orders {
    /// The orders with fewer lags of one kind, whether or not the form allows them.
    pub(super) fn shortened(self) -> Vec<Self> {
        let arch = fewer(self.arch).map(|arch| Self { arch, ..self });
        let asymmetric = fewer(self.asymmetric).map(|asymmetric| Self { asymmetric, ..self });
        let garch = fewer(self.garch).map(|garch| Self { garch, ..self });
        [asymmetric, arch, garch].into_iter().flatten().collect()
    }
}

/// The next smaller number of lags that a search consults.
pub(super) fn fewer(lags: usize) -> Option<usize> {
    lags.checked_sub(1).map(|lags| lags.min(CONSULTED_LAGS))
}

/// The terms of the mean and variance equations.
///
/// The parameter vector runs: intercept, AR, MA, regressors, in-mean, omega, alpha, gamma, beta
/// between the form's own parameters, variance regressors. The distribution's parameters follow it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Layout {
    pub(super) intercept: bool,
    pub(super) ar_lags: usize,
    pub(super) ma_lags: usize,
    pub(super) regressors: usize,
    pub(super) in_mean: Option<InMean>,
    pub(super) volatility: Volatility,
    pub(super) terms: &'static Terms,
    pub(super) arch_lags: usize,
    pub(super) asymmetric_lags: usize,
    pub(super) garch_lags: usize,
    pub(super) variance_regressors: usize,
    /// The number of FIGARCH weights; 0 in every other model.
    pub(super) truncation: usize,
}

fn after(previous: Range<usize>, length: usize) -> Range<usize> {
    previous.end..previous.end + length
}

impl Layout {
    pub(super) fn of_terms(orders: Orders, terms: &'static Terms) -> Self {
        let Orders { volatility, arch, asymmetric, garch } = orders;
        Self {
            intercept: false,
            ar_lags: 0,
            ma_lags: 0,
            regressors: 0,
            in_mean: None,
            volatility,
            terms,
            arch_lags: arch,
            asymmetric_lags: asymmetric,
            garch_lags: garch,
            variance_regressors: 0,
            truncation: 0,
        }
    }

    pub(super) fn orders(&self) -> Orders {
        Orders {
            volatility: self.volatility,
            arch: self.arch_lags,
            asymmetric: self.asymmetric_lags,
            garch: self.garch_lags,
        }
    }

    pub(super) fn check_within(&self, limits: &Limits) -> Result<()> {
        for (name, lags, allowed) in [
            ("the number of ARCH lags", self.arch_lags, &limits.arch),
            ("the number of GARCH lags", self.garch_lags, &limits.garch),
            ("the number of AR lags", self.ar_lags, &(0..=MAX_ORDER)),
            ("the number of MA lags", self.ma_lags, &(0..=MAX_ORDER)),
            ("the number of asymmetric lags", self.asymmetric_lags, &limits.asymmetric),
        ] {
            check::count(name, lags, *allowed.start(), *allowed.end())?;
        }
        if !limits.truncated && self.truncation > 0 {
            let expected = "left out, except in FIGARCH";
            return Err(crate::Error::invalid("the truncation", self.truncation, expected));
        }
        check::count(
            "the truncation",
            self.truncation,
            usize::from(limits.truncated),
            MAX_TRUNCATION,
        )
    }

    #[inline(always)]
    pub(super) fn mu(&self) -> Range<usize> {
        0..usize::from(self.intercept)
    }

    #[inline(always)]
    pub(super) fn ar(&self) -> Range<usize> {
        after(self.mu(), self.ar_lags)
    }

    #[inline(always)]
    pub(super) fn ma(&self) -> Range<usize> {
        after(self.ar(), self.ma_lags)
    }

    #[inline(always)]
    pub(super) fn slopes(&self) -> Range<usize> {
        after(self.ma(), self.regressors)
    }

    #[inline(always)]
    pub(super) fn kappa(&self) -> Range<usize> {
        after(self.slopes(), usize::from(self.in_mean.is_some()))
    }

    /// The position of omega, which is also the number of parameters in the mean equation.
    #[inline(always)]
    pub(super) fn omega(&self) -> usize {
        self.kappa().end
    }

    #[inline(always)]
    pub(super) fn alpha(&self) -> Range<usize> {
        after(0..self.omega() + 1, self.arch_lags)
    }

    #[inline(always)]
    pub(super) fn gamma(&self) -> Range<usize> {
        after(self.alpha(), self.asymmetric_lags)
    }

    #[inline(always)]
    pub(super) fn before_beta(&self) -> Range<usize> {
        after(self.gamma(), self.terms.before_beta.len())
    }

    #[inline(always)]
    pub(super) fn beta(&self) -> Range<usize> {
        after(self.before_beta(), self.garch_lags)
    }

    #[inline(always)]
    pub(super) fn after_beta(&self) -> Range<usize> {
        after(self.beta(), self.terms.after_beta.len())
    }

    #[inline(always)]
    pub(super) fn variance_slopes(&self) -> Range<usize> {
        after(self.after_beta(), self.variance_regressors)
    }

    /// The number of parameters in both equations.
    pub(super) fn len(&self) -> usize {
        self.variance_slopes().end
    }

    /// The number of regressors in both equations.
    pub(super) fn width(&self) -> usize {
        self.regressors + self.variance_regressors
    }

    pub(super) fn longest_lag(&self) -> usize {
        self.arch_lags.max(self.asymmetric_lags).max(self.garch_lags)
    }

    /// How many numbers the variance equation remembers.
    pub(super) fn reach(&self) -> usize {
        self.longest_lag().max(self.truncation) + self.terms.hidden
    }

    /// The names and positions of the form's own parameters.
    pub(super) fn own(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let names = self.terms.before_beta.iter().chain(self.terms.after_beta);
        names.copied().zip(self.before_beta().chain(self.after_beta()))
    }

    /// Names for regressors that the user has not named.
    pub(super) fn numbered_regressors(&self) -> Vec<String> {
        (1..=self.width()).map(|j| format!("x{j}")).collect()
    }

    /// The parameters' names, given those of the regressors of both equations.
    pub(super) fn names(&self, regressors: &[String]) -> Vec<String> {
        let (in_mean, in_variance) = regressors.split_at(self.regressors);
        let single = |name: &str, at: Range<usize>| at.map(|_| name.to_owned()).collect();
        let lagged = |name: &str, lags| (1..=lags).map(|lag| format!("{name}{lag}")).collect();
        let own = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
        let groups: [Vec<String>; 12] = [
            single("intercept", self.mu()),
            lagged("ar", self.ar_lags),
            lagged("ma", self.ma_lags),
            in_mean.to_vec(),
            single("kappa", self.kappa()),
            single("omega", 0..1),
            lagged(self.terms.arch, self.arch_lags),
            lagged("gamma", self.asymmetric_lags),
            own(self.terms.before_beta),
            lagged("beta", self.garch_lags),
            own(self.terms.after_beta),
            in_variance.iter().map(|name| format!("variance.{name}")).collect(),
        ];
        groups.concat()
    }
}
