//! GJR, hₜ = ω + Σ (αᵢ + γᵢ 1(eₜ₋ᵢ < 0)) e²ₜ₋ᵢ + Σ βᵢ hₜ₋ᵢ, and its special cases GARCH and IGARCH.

use super::form::{Expectation, Form, Parameters, Period, Recursion, Sum};
use super::guesses::{Guess, MAX_PERSISTENCE, keep_from_negative, sum};
use crate::garch::layout::{Layout, Limits, MAX_ORDER, Orders, Terms};
use crate::numeric::dual::Real;
use crate::numeric::optimize::polytope::Polytope;
use crate::{Error, Result};

/// The equations that are linear in squared errors and variances.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Quadratic {
    Garch,
    Igarch,
    Gjr,
}

impl Form for Quadratic {
    fn terms(&self) -> &'static Terms {
        match self {
            Self::Garch | Self::Gjr => &Terms { quadratic: true, ..Terms::PLAIN },
            Self::Igarch => &Terms { quadratic: true, integrated: true, ..Terms::PLAIN },
        }
    }

    fn title(&self, layout: &Layout) -> String {
        let Orders { arch, asymmetric, garch, .. } = layout.orders();
        match self {
            Self::Garch if garch == 0 => format!("ARCH({arch})"),
            Self::Garch => format!("GARCH({arch},{garch})"),
            Self::Igarch => format!("IGARCH({arch},{garch})"),
            Self::Gjr => format!("GJR-GARCH({arch},{asymmetric},{garch})"),
        }
    }

    fn limits(&self, layout: &Layout) -> Limits {
        match self {
            Self::Garch => Limits::SYMMETRIC,
            Self::Igarch => Limits { garch: 1..=MAX_ORDER, ..Limits::SYMMETRIC },
            Self::Gjr => Limits::asymmetric(layout),
        }
    }

    fn check(&self, model: Parameters<'_>) -> Result<()> {
        let Parameters { layout, theta, .. } = model;
        model.require_weights(layout.alpha().chain(layout.beta()))?;
        for (i, alpha) in layout.gamma().zip(model.recursion().alpha) {
            model.require(
                [i],
                |gamma| alpha + gamma >= 0.0,
                "at least minus the alpha of its lag",
            )?;
        }
        let total: f64 = layout.alpha().chain(layout.beta()).map(|i| theta[i]).sum();
        if *self == Self::Igarch && (total - 1.0).abs() > 1e-9 {
            return Err(Error::invalid("the sum of alpha and beta", total, "1 in IGARCH"));
        }
        Ok(())
    }

    fn recursion<R: Real>(&self, layout: &Layout, theta: &[R], start: R) -> Recursion<R> {
        Recursion::new(layout, theta)
            .after(start, |own, lag| own.alpha[lag] + own.gamma[lag] * 0.5 + own.beta[lag])
    }

    #[inline(always)]
    fn advance<R: Real>(&self, recursion: &mut Recursion<R>, period: Period<R>, error: R) {
        let (square, negative) = (error * error, f64::from(u8::from(error.value() < 0.0)));
        recursion.push(
            period.level,
            #[inline(always)]
            |alpha, gamma| (alpha + gamma * negative) * square,
        );
    }

    fn expectation(&self, model: Parameters<'_>) -> Expectation {
        let Recursion { alpha, gamma, beta, .. } = model.recursion();
        let asymmetric = model.layout.asymmetric_lags > 0;
        let lower = if asymmetric { model.innovations.half_moments(2.0).lower } else { 0.0 };
        let carry = (0..alpha.len()).map(|lag| beta[lag] + (alpha[lag] + gamma[lag] * lower));
        Expectation::without_drift(carry.collect())
    }

    fn persistence(&self, model: Parameters<'_>) -> f64 {
        if *self == Self::Igarch { 1.0 } else { self.expectation(model).carry.iter().sum() }
    }

    fn constrain(&self, layout: &Layout, stationary: bool, region: &mut Polytope) {
        keep_from_negative(region, layout.beta().chain(layout.alpha()));
        for (lag, i) in layout.gamma().enumerate() {
            let same_lag = layout.alpha().nth(lag).map(|i| (i, 1.0));
            region.at_least(same_lag.into_iter().chain([(i, 1.0)]), 0.0);
        }
        let persistence = sum([(layout.alpha(), 1.0), (layout.gamma(), 0.5), (layout.beta(), 1.0)]);
        if *self == Self::Igarch {
            region.exactly(persistence, 1.0);
        } else if stationary {
            region.at_most(persistence, MAX_PERSISTENCE);
        } else {
            region.at_most(sum([(layout.beta(), 1.0)]), MAX_PERSISTENCE);
        }
    }

    fn starts(&self, layout: &Layout, base: &[f64]) -> Vec<Vec<f64>> {
        let start = |guess: Guess| {
            if *self != Self::Igarch {
                return guess.point(layout, base);
            }
            let mut x = guess.with_weights(guess.news, 1.0 - guess.news).point(layout, base);
            x[layout.omega()] = 0.1 * guess.news;
            x
        };
        Guess::all(layout).map(start).collect()
    }

    fn nested(&self, layout: &Layout) -> Vec<Orders> {
        layout.orders().shortened()
    }

    fn arch_effects(&self, layout: &Layout) -> Vec<Sum> {
        vec![sum([(layout.alpha(), 1.0)]), sum([(layout.alpha(), 1.0), (layout.gamma(), 1.0)])]
    }
}
