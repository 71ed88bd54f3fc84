//! Nelson's (1991) EGARCH, ln hₜ = ω + Σ αᵢ (|zₜ₋ᵢ| − √(2/π)) + Σ γᵢ zₜ₋ᵢ + Σ βᵢ ln hₜ₋ᵢ.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI};

use super::form::{Expectation, Form, Parameters, Period, Recursion, Rescaling, Sum};
use super::guesses::{Guess, MAX_PERSISTENCE, keep_from_negative, sum};
use crate::garch::layout::{Layout, Limits, Orders, Terms};
use crate::inference::distribution::normal_cdf;
use crate::inference::innovations::{Halves, Innovations};
use crate::numeric::dual::Real;
use crate::numeric::optimize::polytope::Polytope;
use crate::numeric::polynomial;
use crate::{Result, Warning};

/// E|z| of a standard normal, which is subtracted under every distribution.
const NORMAL_SIZE: f64 = FRAC_2_SQRT_PI * FRAC_1_SQRT_2;

pub(super) struct Egarch;

impl Form for Egarch {
    fn terms(&self) -> &'static Terms {
        &Terms { logarithmic: true, kinked: true, ..Terms::PLAIN }
    }

    fn title(&self, layout: &Layout) -> String {
        format!("EGARCH({},{},{})", layout.arch_lags, layout.asymmetric_lags, layout.garch_lags)
    }

    fn limits(&self, layout: &Layout) -> Limits {
        Limits::asymmetric(layout)
    }

    fn check(&self, _: Parameters<'_>) -> Result<()> {
        Ok(())
    }

    fn recursion<R: Real>(&self, layout: &Layout, theta: &[R], start: R) -> Recursion<R> {
        Recursion::new(layout, theta).after(start.ln(), |own, lag| own.beta[lag])
    }

    #[inline(always)]
    fn advance<R: Real>(&self, recursion: &mut Recursion<R>, period: Period<R>, error: R) {
        let z = error * period.variance.sqrt().recip();
        let size = z.abs() + -NORMAL_SIZE;
        recursion.push(
            period.level,
            #[inline(always)]
            |alpha, gamma| alpha * size + gamma * z,
        );
    }

    fn level<R: Real>(&self, _: &[R], variance: R) -> R {
        variance.ln()
    }

    #[inline(always)]
    fn variance<R: Real>(&self, _: &[R], level: R) -> R {
        level.exp()
    }

    fn rescaling<R: Real>(&self, layout: &Layout, theta: &[R], unit: f64) -> Rescaling<R> {
        let one = R::constant(1.0);
        Rescaling {
            factor: one,
            offset: (one - R::total(&theta[layout.beta()])) * (2.0 * unit.ln()),
        }
    }

    fn expectation(&self, model: Parameters<'_>) -> Expectation {
        let Recursion { alpha, beta, .. } = model.recursion();
        let Halves { lower, upper } = model.innovations.half_moments(1.0);
        let drift = alpha.iter().map(|alpha| alpha * (lower + upper - NORMAL_SIZE)).collect();
        Expectation { drift, carry: beta }
    }

    /// Nelson's correction, which holds under normal errors.
    fn convexity(&self, model: Parameters<'_>, horizon: usize) -> Vec<f64> {
        if model.innovations != Innovations::normal() {
            return Vec::new();
        }
        let Recursion { alpha, gamma, beta, .. } = model.recursion();
        let feedback: Vec<f64> = std::iter::once(1.0).chain(beta.iter().map(|c| -c)).collect();
        let [sizes, signs] = [alpha, gamma].map(|c| polynomial::divide(&c, &feedback, horizon));
        let half = |slope: f64| (0.5 * slope * slope).exp() * normal_cdf(slope);
        let factor = |(a, g): (&f64, &f64)| (half(a + g) + half(a - g)) * (-a * NORMAL_SIZE).exp();
        let factors = sizes.iter().zip(&signs).map(factor);
        factors
            .scan(1.0, |product, factor| Some(std::mem::replace(product, *product * factor)))
            .collect()
    }

    fn approximation(&self, model: Parameters<'_>) -> Option<&'static str> {
        (model.innovations != Innovations::normal()).then_some("the variance is exp E[ln h]")
    }

    fn constrain(&self, layout: &Layout, _: bool, region: &mut Polytope) {
        keep_from_negative(region, layout.beta());
        region.at_most(sum([(layout.beta(), 1.0)]), MAX_PERSISTENCE);
    }

    /// Where Σα ≥ 0 large errors raise the variance on the whole, and where Σα ≥ |Σγ| each one does.
    fn refuges(&self, layout: &Layout, region: &Polytope) -> Vec<Polytope> {
        let (mut on_the_whole, mut each) = (region.clone(), region.clone());
        on_the_whole.at_least(sum([(layout.alpha(), 1.0)]), 0.0);
        for sign in [1.0, -1.0] {
            each.at_least(sum([(layout.alpha(), 1.0), (layout.gamma(), sign)]), 0.0);
        }
        vec![on_the_whole, each]
    }

    fn caution(&self, model: Parameters<'_>) -> Option<Warning> {
        let detail =
            "alpha is negative, so large errors lower the variance and the filter can collapse";
        let [alphas, gammas] =
            [model.layout.alpha(), model.layout.gamma()].map(|at| &model.theta[at]);
        let (alpha, gamma) = (f64::total(alphas), f64::total(gammas));
        // One negative weight does the same, unless the others make up for it whatever the sign.
        let collapses = alphas.iter().any(|&weight| weight < 0.0) && alpha < gamma.abs();
        collapses.then(|| Warning::Unreliable { detail: detail.into() })
    }

    fn starts(&self, layout: &Layout, base: &[f64]) -> Vec<Vec<f64>> {
        let start = |guess: Guess| {
            let guess = guess.with_weights(1.5 * guess.news, guess.news + guess.carried);
            let mut x = guess.point(layout, base);
            x[layout.omega()] = 0.0;
            x
        };
        // After a long calm the others can overflow. A constant variance never does.
        let constant = Guess::all(layout).take(1).map(|guess| guess.with_weights(0.0, 0.0));
        Guess::all(layout).chain(constant).map(start).collect()
    }

    /// Without any α the filter is seldom stable, so those models are left out.
    fn nested(&self, layout: &Layout) -> Vec<Orders> {
        layout.orders().shortened().into_iter().filter(|orders| orders.arch > 0).collect()
    }

    fn arch_effects(&self, layout: &Layout) -> Vec<Sum> {
        vec![sum([(layout.alpha(), 1.0)]), sum([(layout.gamma(), 1.0)])]
    }
}
