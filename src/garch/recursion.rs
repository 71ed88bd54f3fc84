//! The mean and variance equations, one period at a time.
//!
//! Each equation keeps what the past has already contributed to each coming period, not the past
//! itself, so a step costs the same at any time. Filtering, simulation, forecasts and, with dual
//! numbers, the likelihood's derivatives all run through these two types.

use std::f64::consts::FRAC_2_PI;

use super::layout::Layout;
use super::options::{InMean, Volatility};
use crate::numeric::dual::Real;

/// E|z| of a standard normal, which EGARCH subtracts under every distribution.
#[inline(always)]
pub(super) fn normal_absolute_mean() -> f64 {
    FRAC_2_PI.sqrt()
}

/// Adds `slopes · regressors` to `sum`.
#[inline(always)]
fn plus_regressors<R: Real>(mut sum: R, slopes: &[R], regressors: &[f64]) -> R {
    for (&slope, &x) in slopes.iter().zip(regressors) {
        sum = sum + slope * x;
    }
    sum
}

/// `coefficients`, extended with zeros to `length`.
fn padded<R: Real>(coefficients: &[R], length: usize) -> Vec<R> {
    let mut all = coefficients.to_vec();
    all.resize(length, R::constant(0.0));
    all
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

/// The weights λ₁, λ₂, … of FIGARCH's ARCH(∞) form.
pub(super) fn figarch_weights<R: Real>(layout: &Layout, theta: &[R]) -> Vec<R> {
    let (phi, beta) = (R::total(&theta[layout.alpha()]), R::total(&theta[layout.beta()]));
    let d = R::total(&theta[layout.d()]);
    let (mut binomial, mut weight) = (d, phi - beta + d);
    let mut weights = Vec::with_capacity(layout.truncation);
    for lag in 1..=layout.truncation {
        weights.push(weight);
        let next = binomial * (R::constant(lag as f64) - d) * (1.0 / (lag + 1) as f64);
        weight = beta * weight + next - phi * binomial;
        binomial = next;
    }
    weights
}

/// One period's conditional variance, and its *level*: the quantity in which the recursion is
/// linear, which is ln h in EGARCH, h^(δ/2) in APARCH and h itself otherwise.
#[derive(Debug, Clone, Copy)]
pub(super) struct Period<R> {
    pub(super) level: R,
    pub(super) variance: R,
}

/// The conditional variance.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct VarianceEquation<R> {
    volatility: Volatility,
    intercept: R,
    alpha: Vec<R>,
    gamma: Vec<R>,
    beta: Vec<R>,
    delta: R,
    slopes: Vec<R>,
    /// What the past adds to each coming level, with a zero at the end.
    pending: Vec<R>,
    /// The level that the start-up rule prescribes for the first period.
    first: Option<R>,
}

impl<R: Real> VarianceEquation<R> {
    /// The equation after a past in which every variance and squared error was `start`. With
    /// `fix_first`, the first period's variance is `start` as well.
    pub(super) fn new(layout: &Layout, theta: &[R], start: R, fix_first: bool) -> Self {
        let reach = layout.reach();
        let mut equation = Self {
            volatility: layout.volatility,
            intercept: theta[layout.omega()],
            alpha: padded(&theta[layout.alpha()], reach),
            gamma: Vec::new(),
            beta: Vec::new(),
            delta: theta[layout.delta()].first().copied().unwrap_or(R::constant(2.0)),
            slopes: theta[layout.variance_slopes()].to_vec(),
            pending: padded(&[], reach + 1),
            first: None,
        };
        if layout.volatility == Volatility::Figarch {
            let damping = R::constant(1.0) - R::total(&theta[layout.beta()]);
            equation.intercept = equation.intercept * damping.recip();
            equation.alpha = figarch_weights(layout, theta);
        } else {
            equation.gamma = padded(&theta[layout.gamma()], reach);
            equation.beta = padded(&theta[layout.beta()], reach);
        }
        let level = equation.period_of_variance(start).level;
        for lag in (0..equation.alpha.len()).rev() {
            let Self { alpha, gamma, beta, .. } = &equation;
            let carried = match layout.volatility {
                Volatility::Figarch => alpha[lag],
                Volatility::Egarch => beta[lag],
                Volatility::Aparch => alpha[lag] + beta[lag],
                _ => alpha[lag] + gamma[lag] * 0.5 + beta[lag],
            };
            equation.pending[lag] = equation.pending[lag + 1] + carried * level;
        }
        equation.first = fix_first.then_some(level);
        equation
    }

    pub(super) fn period_of_variance(&self, variance: R) -> Period<R> {
        let level = match self.volatility {
            Volatility::Egarch => variance.ln(),
            Volatility::Aparch => variance.pow(self.delta * 0.5),
            _ => variance,
        };
        Period { level, variance }
    }

    #[inline(always)]
    pub(super) fn period_of_level(&self, level: R) -> Period<R> {
        let variance = match self.volatility {
            Volatility::Egarch => level.exp(),
            Volatility::Aparch => level.pow(self.delta.recip() * 2.0),
            _ => level,
        };
        Period { level, variance }
    }

    /// The part of the level `ahead` periods after the coming one that is already known.
    #[inline(always)]
    pub(super) fn known_level(&self, ahead: usize, regressors: &[f64]) -> R {
        match self.first {
            Some(level) if ahead == 0 => level,
            _ => {
                let pending = self.pending[ahead.min(self.alpha.len())];
                plus_regressors(self.intercept + pending, &self.slopes, regressors)
            }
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
        let Self { alpha, gamma, beta, pending, .. } = self;
        match self.volatility {
            Volatility::Figarch => {
                let square = error * error;
                pending.copy_within(1.., 0);
                for (sum, &weight) in pending.iter_mut().zip(alpha.iter()) {
                    *sum = *sum + weight * square;
                }
            }
            Volatility::Egarch => {
                let z = error * period.variance.sqrt().recip();
                let size = z.abs() + -normal_absolute_mean();
                for lag in 0..alpha.len() {
                    let news = alpha[lag] * size + gamma[lag] * z;
                    pending[lag] = pending[lag + 1] + news + beta[lag] * period.level;
                }
            }
            Volatility::Aparch => {
                for lag in 0..alpha.len() {
                    let news = alpha[lag] * (error.abs() - gamma[lag] * error).pow(self.delta);
                    pending[lag] = pending[lag + 1] + news + beta[lag] * period.level;
                }
            }
            _ => {
                let square = error * error;
                let negative = f64::from(u8::from(error.value() < 0.0));
                for lag in 0..alpha.len() {
                    let news = (alpha[lag] + gamma[lag] * negative) * square;
                    pending[lag] = pending[lag + 1] + news + beta[lag] * period.level;
                }
            }
        }
        self.first = None;
    }

    /// The coefficients of lagged squared errors, which in FIGARCH are its weights.
    pub(super) fn arch_weights(&self) -> &[R] {
        &self.alpha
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
    /// What the past adds to each coming level.
    #[cfg(feature = "serde")]
    pub(super) fn memory(&self) -> &[f64] {
        &self.pending[..self.pending.len() - 1]
    }

    #[cfg(feature = "serde")]
    pub(super) fn memory_mut(&mut self) -> &mut [f64] {
        let reach = self.pending.len() - 1;
        &mut self.pending[..reach]
    }

    /// Moves past a period whose error is not known, by its expected effect: lag i receives
    /// `drift[i] + carry[i] * level`.
    pub(super) fn advance_expected(&mut self, level: f64, drift: &[f64], carry: &[f64]) {
        self.pending.copy_within(1.., 0);
        for (sum, (drift, carry)) in self.pending.iter_mut().zip(drift.iter().zip(carry)) {
            *sum += drift + carry * level;
        }
        self.first = None;
    }
}
