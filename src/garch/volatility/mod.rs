//! The variance equations. Each is one file that implements [`Form`].

mod aparch;
mod component;
mod egarch;
mod figarch;
mod form;
mod gjr;
mod guesses;

pub(super) use form::{Expectation, Form, Parameters, Period, Recursion, Sum, padded};
pub(crate) use guesses::MAX_PERSISTENCE;

use super::layout::{Layout, Orders};
use super::options::Volatility;
use crate::Result;
use crate::numeric::dual::Real;

/// Evaluates `$body` with `$form` bound to the [`Form`] of a [`Volatility`]. This is the only match
/// on that enum.
macro_rules! dispatch {
    ($volatility:expr, $form:ident => $body:expr) => {
        match $volatility {
            Volatility::Garch => {
                let $form = &gjr::Quadratic::Garch;
                $body
            }
            Volatility::Igarch => {
                let $form = &gjr::Quadratic::Igarch;
                $body
            }
            Volatility::Gjr => {
                let $form = &gjr::Quadratic::Gjr;
                $body
            }
            Volatility::Egarch => {
                let $form = &egarch::Egarch;
                $body
            }
            Volatility::Aparch => {
                let $form = &aparch::Aparch;
                $body
            }
            Volatility::Figarch => {
                let $form = &figarch::Figarch;
                $body
            }
            Volatility::Component => {
                let $form = &component::Component;
                $body
            }
        }
    };
}

/// The generic methods of [`Form`] cannot be called through a reference to it, so they are
/// forwarded here, where they also inline into the likelihood's loop.
impl Volatility {
    pub(super) fn form(self) -> &'static dyn Form {
        dispatch!(self, form => form)
    }

    pub(super) fn recursion<R: Real>(self, layout: &Layout, theta: &[R], start: R) -> Recursion<R> {
        dispatch!(self, form => form.recursion(layout, theta, start))
    }

    pub(super) fn level<R: Real>(self, own: &[R], variance: R) -> R {
        dispatch!(self, form => form.level(own, variance))
    }

    #[inline(always)]
    pub(super) fn variance<R: Real>(self, own: &[R], level: R) -> R {
        dispatch!(self, form => form.variance(own, level))
    }

    #[inline(always)]
    pub(super) fn advance<R: Real>(
        self,
        recursion: &mut Recursion<R>,
        period: Period<R>,
        error: R,
    ) {
        dispatch!(self, form => form.advance(recursion, period, error))
    }

    pub(super) fn rescaling<R: Real>(
        self,
        layout: &Layout,
        x: &[R],
        unit: f64,
    ) -> form::Rescaling<R> {
        dispatch!(self, form => form.rescaling(layout, x, unit))
    }
}

impl Layout {
    /// A variance equation with a mean of zero.
    pub(super) fn new(
        volatility: Volatility,
        arch: usize,
        asymmetric: usize,
        garch: usize,
    ) -> Self {
        Self::of_terms(Orders { volatility, arch, asymmetric, garch }, volatility.form().terms())
    }

    /// The same mean and regressors with another variance equation.
    pub(super) fn with_orders(&self, orders: Orders) -> Self {
        let Orders { volatility, arch, asymmetric, garch } = orders;
        Self {
            volatility,
            terms: volatility.form().terms(),
            arch_lags: arch,
            asymmetric_lags: asymmetric,
            garch_lags: garch,
            ..*self
        }
    }

    pub(super) fn form(&self) -> &'static dyn Form {
        self.volatility.form()
    }

    /// Checks the orders, which every other method takes to be within their limits.
    pub(super) fn check(&self) -> Result<()> {
        self.check_within(&self.form().limits(self))
    }
}
