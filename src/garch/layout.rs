//! Which terms a model has, and where their coefficients lie in its parameter vector.

use std::ops::Range;

use super::options::{InMean, Volatility};
use crate::Result;
use crate::numeric::check;

/// The most lags of any one kind.
const MAX_ORDER: usize = 100;
/// The most FIGARCH weights.
const MAX_TRUNCATION: usize = 10_000;

/// The terms of the mean and variance equations.
///
/// The parameter vector runs: intercept, AR, MA, regressors, in-mean, omega, alpha (FIGARCH: phi),
/// gamma, d, beta, delta, variance regressors. The distribution's parameters follow it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Layout {
    pub(super) intercept: bool,
    pub(super) ar_lags: usize,
    pub(super) ma_lags: usize,
    pub(super) regressors: usize,
    pub(super) in_mean: Option<InMean>,
    pub(super) volatility: Volatility,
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
    /// A variance equation with a mean of zero.
    pub(super) fn new(
        volatility: Volatility,
        arch: usize,
        asymmetric: usize,
        garch: usize,
    ) -> Self {
        Self {
            intercept: false,
            ar_lags: 0,
            ma_lags: 0,
            regressors: 0,
            in_mean: None,
            volatility,
            arch_lags: arch,
            asymmetric_lags: asymmetric,
            garch_lags: garch,
            variance_regressors: 0,
            truncation: 0,
        }
    }

    /// Checks the orders, which every other method takes to be within their limits.
    pub(super) fn check(&self) -> Result<()> {
        let figarch = self.volatility == Volatility::Figarch;
        let most = if figarch { 1 } else { MAX_ORDER };
        let least_arch = usize::from(!figarch && self.asymmetric_lags == 0);
        let least_garch = usize::from(self.volatility == Volatility::Igarch);
        check::count("the number of ARCH lags", self.arch_lags, least_arch, most)?;
        check::count("the number of GARCH lags", self.garch_lags, least_garch, most)?;
        check::at_most("the number of AR lags", self.ar_lags, MAX_ORDER)?;
        check::at_most("the number of MA lags", self.ma_lags, MAX_ORDER)?;
        let asymmetric = "the number of asymmetric lags";
        match self.volatility {
            Volatility::Gjr | Volatility::Egarch => {
                check::at_most(asymmetric, self.asymmetric_lags, most)?
            }
            Volatility::Aparch => {
                check::same_len(asymmetric, self.arch_lags, self.asymmetric_lags)?
            }
            _ => check::same_len(asymmetric, 0, self.asymmetric_lags)?,
        }
        if !figarch && self.truncation > 0 {
            return Err(crate::Error::invalid(
                "the truncation",
                self.truncation,
                "left out, except in FIGARCH",
            ));
        }
        check::count("the truncation", self.truncation, usize::from(figarch), MAX_TRUNCATION)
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
    pub(super) fn d(&self) -> Range<usize> {
        after(self.gamma(), usize::from(self.volatility == Volatility::Figarch))
    }

    #[inline(always)]
    pub(super) fn beta(&self) -> Range<usize> {
        after(self.d(), self.garch_lags)
    }

    #[inline(always)]
    pub(super) fn delta(&self) -> Range<usize> {
        after(self.beta(), usize::from(self.volatility == Volatility::Aparch))
    }

    #[inline(always)]
    pub(super) fn variance_slopes(&self) -> Range<usize> {
        after(self.delta(), self.variance_regressors)
    }

    /// The number of parameters in both equations.
    pub(super) fn len(&self) -> usize {
        self.variance_slopes().end
    }

    /// The number of regressors in both equations.
    pub(super) fn width(&self) -> usize {
        self.regressors + self.variance_regressors
    }

    /// How many periods ahead an error reaches in the variance equation.
    pub(super) fn reach(&self) -> usize {
        self.arch_lags.max(self.asymmetric_lags).max(self.garch_lags).max(self.truncation)
    }

    /// The parameters' names, given those of the regressors of both equations.
    pub(super) fn names(&self, regressors: &[String]) -> Vec<String> {
        let (in_mean, in_variance) = regressors.split_at(self.regressors);
        let single = |name: &str, at: Range<usize>| at.map(|_| name.to_owned()).collect();
        let lagged = |name: &str, lags| (1..=lags).map(|lag| format!("{name}{lag}")).collect();
        let arch = if self.volatility == Volatility::Figarch { "phi" } else { "alpha" };
        let groups: [Vec<String>; 12] = [
            single("intercept", self.mu()),
            lagged("ar", self.ar_lags),
            lagged("ma", self.ma_lags),
            in_mean.to_vec(),
            single("kappa", self.kappa()),
            single("omega", 0..1),
            lagged(arch, self.arch_lags),
            lagged("gamma", self.asymmetric_lags),
            single("d", self.d()),
            lagged("beta", self.garch_lags),
            single("delta", self.delta()),
            in_variance.iter().map(|name| format!("variance.{name}")).collect(),
        ];
        groups.concat()
    }

    /// The variance equation's usual name, such as `GJR-GARCH(1,1,1)`.
    pub(super) fn title(&self) -> String {
        let (p, o, q) = (self.arch_lags, self.asymmetric_lags, self.garch_lags);
        match self.volatility {
            Volatility::Garch if q == 0 => format!("ARCH({p})"),
            Volatility::Garch => format!("GARCH({p},{q})"),
            Volatility::Igarch => format!("IGARCH({p},{q})"),
            Volatility::Gjr => format!("GJR-GARCH({p},{o},{q})"),
            Volatility::Egarch => format!("EGARCH({p},{o},{q})"),
            Volatility::Aparch => format!("APARCH({p},{q})"),
            Volatility::Figarch => format!("FIGARCH({p},d,{q})"),
        }
    }
}
