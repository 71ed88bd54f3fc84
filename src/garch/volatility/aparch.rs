//! The APARCH of Ding, Granger and Engle (1993), sₜ = ω + Σ αᵢ (|eₜ₋ᵢ| − γᵢ eₜ₋ᵢ)^δ + Σ βᵢ sₜ₋ᵢ,
//! where sₜ = hₜ^(δ/2).

use super::form::{Expectation, Form, Parameters, Period, Recursion, Rescaling, Sum};
use super::guesses::{Guess, MAX_PERSISTENCE, keep_from_negative, sum};
use crate::Result;
use crate::garch::layout::{Layout, Limits, Orders, Terms};
use crate::garch::options::Volatility;
use crate::inference::innovations::Halves;
use crate::numeric::check;
use crate::numeric::dual::Real;
use crate::numeric::optimize::polytope::Polytope;

/// The place of δ among the form's own parameters.
const DELTA: usize = 0;
/// The largest |γ| of a search.
const MAX_ASYMMETRY: f64 = 0.9999;
/// The starts take these powers in turn.
const POWERS: [f64; 3] = [1.5, 2.0, 1.0];

pub(super) struct Aparch;

fn delta<R: Real>(layout: &Layout, theta: &[R]) -> R {
    theta[layout.after_beta()][DELTA]
}

impl Form for Aparch {
    fn terms(&self) -> &'static Terms {
        &Terms { after_beta: &["delta"], kinked: true, ..Terms::PLAIN }
    }

    fn title(&self, layout: &Layout) -> String {
        format!("APARCH({},{})", layout.arch_lags, layout.garch_lags)
    }

    fn limits(&self, layout: &Layout) -> Limits {
        Limits { asymmetric: layout.arch_lags..=layout.arch_lags, ..Limits::SYMMETRIC }
    }

    fn check(&self, model: Parameters<'_>) -> Result<()> {
        let layout = model.layout;
        model.require_weights(layout.alpha().chain(layout.beta()))?;
        check::between("delta", delta(layout, model.theta), 0.0, 100.0)?;
        model.require(layout.gamma(), |gamma| gamma.abs() < 1.0, "strictly between -1 and 1")
    }

    fn recursion<R: Real>(&self, layout: &Layout, theta: &[R], start: R) -> Recursion<R> {
        let level = self.level(&theta[layout.after_beta()], start);
        Recursion::new(layout, theta).after(level, |own, lag| own.alpha[lag] + own.beta[lag])
    }

    #[inline(always)]
    fn advance<R: Real>(&self, recursion: &mut Recursion<R>, period: Period<R>, error: R) {
        let delta = recursion.own[DELTA];
        recursion.push(
            period.level,
            #[inline(always)]
            |alpha, gamma| alpha * (error.abs() - gamma * error).pow(delta),
        );
    }

    fn level<R: Real>(&self, own: &[R], variance: R) -> R {
        variance.pow(own[DELTA] * 0.5)
    }

    #[inline(always)]
    fn variance<R: Real>(&self, own: &[R], level: R) -> R {
        level.pow(own[DELTA].recip() * 2.0)
    }

    fn rescaling<R: Real>(&self, layout: &Layout, theta: &[R], unit: f64) -> Rescaling<R> {
        Rescaling { factor: R::constant(unit).pow(delta(layout, theta)), offset: R::constant(0.0) }
    }

    fn expectation(&self, model: Parameters<'_>) -> Expectation {
        let Recursion { alpha, gamma, beta: mut carry, own, .. } = model.recursion();
        let Halves { lower, upper } = model.innovations.half_moments(own[DELTA]);
        // A lag with no weight adds nothing, even where the moment is infinite.
        for lag in (0..alpha.len()).filter(|&lag| alpha[lag] > 0.0) {
            let [down, up] = [1.0 + gamma[lag], 1.0 - gamma[lag]].map(|side| side.powf(own[DELTA]));
            carry[lag] += alpha[lag] * (down * lower + up * upper);
        }
        Expectation::without_drift(carry)
    }

    fn approximation(&self, model: Parameters<'_>) -> Option<&'static str> {
        (delta(model.layout, model.theta) != 2.0)
            .then_some("the variance is a power of E[h^(delta/2)]")
    }

    fn constrain(&self, layout: &Layout, _: bool, region: &mut Polytope) {
        keep_from_negative(region, layout.beta().chain(layout.alpha()));
        layout.gamma().for_each(|i| region.between(i, -MAX_ASYMMETRY, MAX_ASYMMETRY));
        region.between(layout.after_beta().start + DELTA, 0.05, 4.0);
        region.at_most(sum([(layout.beta(), 1.0)]), MAX_PERSISTENCE);
    }

    fn starts(&self, layout: &Layout, base: &[f64]) -> Vec<Vec<f64>> {
        let start = |(guess, power): (Guess, f64)| {
            let mut x = guess.point(layout, base);
            x[layout.after_beta()][DELTA] = power;
            x
        };
        Guess::all(layout).zip(POWERS.into_iter().cycle()).map(start).collect()
    }

    fn nested(&self, layout: &Layout) -> Vec<Orders> {
        let gjr = Orders { volatility: Volatility::Gjr, ..layout.orders() };
        let mut nested = layout.orders().shortened();
        nested.iter_mut().for_each(|orders| orders.asymmetric = orders.arch);
        nested.retain(|&orders| orders != layout.orders());
        nested.extend([gjr, Orders { asymmetric: 0, ..gjr }]);
        nested
    }

    /// At δ = 2, GJR's weights of positive and of negative errors are α(1 − γ)² and α(1 + γ)².
    fn embed(&self, layout: &Layout, nested: &Layout, theta: &mut [f64]) {
        if nested.volatility == layout.volatility {
            return;
        }
        theta[layout.after_beta()][DELTA] = 2.0;
        for (alpha, gamma) in layout.alpha().zip(layout.gamma()) {
            let (up, down) = (theta[alpha].sqrt(), (theta[alpha] + theta[gamma]).max(0.0).sqrt());
            theta[alpha] = (0.5 * (up + down)).powi(2);
            theta[gamma] = if up == down { 0.0 } else { (down - up) / (down + up) };
        }
    }

    fn arch_effects(&self, layout: &Layout) -> Vec<Sum> {
        vec![sum([(layout.alpha(), 1.0)])]
    }
}
