//! The mean and variance equations, one period at a time.
//!
//! Each equation keeps what the past has already contributed to each coming period, not the past
//! itself, so a step costs the same at any time. Filtering, simulation, forecasts and, with dual
//! numbers, the likelihood's derivatives all run through these two types.

use super::layout::Layout;
use super::options::{InMean, Volatility};
use super::volatility::{Expectation, Period, Recursion, padded};
use crate::numeric::dual::Real;

/// Adds `slopes · regressors` to `sum`.
#[inline(always)]
fn plus_regressors<R: Real>(mut sum: R, slopes: &[R], regressors: &[f64]) -> R {
    for (&slope, &x) in slopes.iter().zip(regressors) {
        sum = sum + slope * x;
    }
    sum
}

/// The conditional mean.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct MeanEquation<R> {
    intercept: R,
    ar: Vec<R>,
    ma: Vec<R>,
    slopes: Vec<R>,
    in_mean: Option<(InMean, R)>,
    /// What the past adds to each coming mean, with a zero at the end.
    pending: Vec<R>,
}

impl<R: Real> MeanEquation<R> {
    /// The equation after the observations `lags`, whose errors count as zero.
    pub(super) fn new(layout: &Layout, theta: &[R], lags: &[f64]) -> Self {
        let reach = layout.ar_lags.max(layout.ma_lags);
        let mut equation = Self {
            intercept: R::total(&theta[layout.mu()]),
            ar: padded(&theta[layout.ar()], reach),
            ma: padded(&theta[layout.ma()], reach),
            slopes: theta[layout.slopes()].to_vec(),
            in_mean: layout.in_mean.map(|form| (form, theta[layout.kappa().start])),
            pending: padded(&[], reach + 1),
        };
        for &y in lags {
            equation.advance(y, R::constant(0.0));
        }
        equation
    }

    /// The coming period's mean, without the in-mean term.
    #[inline(always)]
    pub(super) fn linear(&self, regressors: &[f64]) -> R {
        plus_regressors(self.intercept + self.pending[0], &self.slopes, regressors)
    }

    /// The coming period's mean.
    #[inline(always)]
    pub(super) fn predict(&self, variance: R, regressors: &[f64]) -> R {
        let linear = self.linear(regressors);
        match self.in_mean {
            None => linear,
            Some((InMean::Variance, kappa)) => linear + kappa * variance,
            Some((InMean::StdDev, kappa)) => linear + kappa * variance.sqrt(),
        }
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, y: f64, error: R) {
        for lag in 0..self.ar.len() {
            self.pending[lag] = self.pending[lag + 1] + self.ar[lag] * y + self.ma[lag] * error;
        }
    }
}

/// The conditional variance.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct VarianceEquation<R> {
    volatility: Volatility,
    recursion: Recursion<R>,
    slopes: Vec<R>,
    /// The level that the start-up rule prescribes for the first period.
    first: Option<R>,
}

impl<R: Real> VarianceEquation<R> {
    /// The equation after a past in which every variance and squared error was `start`. With
    /// `fix_first`, the first period's variance is `start` as well.
    pub(super) fn new(layout: &Layout, theta: &[R], start: R, fix_first: bool) -> Self {
        let volatility = layout.volatility;
        let recursion = volatility.recursion(layout, theta, start);
        let first = fix_first.then(|| volatility.level(&recursion.own, start));
        Self { volatility, recursion, slopes: theta[layout.variance_slopes()].to_vec(), first }
    }

    pub(super) fn period_of_variance(&self, variance: R) -> Period<R> {
        Period { level: self.volatility.level(&self.recursion.own, variance), variance }
    }

    #[inline(always)]
    pub(super) fn period_of_level(&self, level: R) -> Period<R> {
        Period { level, variance: self.volatility.variance(&self.recursion.own, level) }
    }

    /// The part of the level `ahead` periods after the coming one that is already known.
    #[inline(always)]
    pub(super) fn known_level(&self, ahead: usize, regressors: &[f64]) -> R {
        let Recursion { intercept, pending, .. } = &self.recursion;
        match self.first {
            Some(level) if ahead == 0 => level,
            _ => plus_regressors(
                *intercept + pending[ahead.min(pending.len() - 1)],
                &self.slopes,
                regressors,
            ),
        }
    }

    /// The coming period.
    #[inline(always)]
    pub(super) fn predict(&self, regressors: &[f64]) -> Period<R> {
        self.period_of_level(self.known_level(0, regressors))
    }

    /// Moves past `period`, whose error was `error`.
    #[inline(always)]
    pub(super) fn advance(&mut self, period: Period<R>, error: R) {
        self.volatility.advance(&mut self.recursion, period, error);
        self.first = None;
    }

    /// The coefficients of lagged squared errors, which in FIGARCH are its weights.
    pub(super) fn arch_weights(&self) -> &[R] {
        &self.recursion.alpha
    }
}

impl MeanEquation<f64> {
    /// What the past adds to each coming mean.
    #[cfg(feature = "serde")]
    pub(super) fn memory(&self) -> &[f64] {
        &self.pending[..self.pending.len() - 1]
    }

    #[cfg(feature = "serde")]
    pub(super) fn memory_mut(&mut self) -> &mut [f64] {
        let reach = self.pending.len() - 1;
        &mut self.pending[..reach]
    }
}

impl VarianceEquation<f64> {
    /// What the recursion remembers of the past.
    #[cfg(feature = "serde")]
    pub(super) fn memory(&self) -> &[f64] {
        &self.recursion.pending[..self.recursion.pending.len() - 1]
    }

    #[cfg(feature = "serde")]
    pub(super) fn memory_mut(&mut self) -> &mut [f64] {
        let reach = self.recursion.pending.len() - 1;
        &mut self.recursion.pending[..reach]
    }

    /// Moves past a period whose error is not known, by its expected effect.
    pub(super) fn advance_expected(&mut self, level: f64, effect: &Expectation) {
        self.volatility.form().advance_expected(&mut self.recursion, level, effect);
        self.first = None;
    }
}
