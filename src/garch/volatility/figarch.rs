//! The FIGARCH of Baillie, Bollerslev and Mikkelsen (1996), hₜ = ω/(1 − β) + Σ λᵢ e²ₜ₋ᵢ, where
//! 1 − λ(L) = (1 − φL)(1 − L)ᵈ/(1 − βL). Its φ stands in the place of α.

use super::form::{Expectation, Form, Parameters, Period, Recursion, Sum};
use super::guesses::{keep_from_negative, sum};
use crate::garch::layout::{Layout, Limits, Orders, Terms};
use crate::numeric::dual::Real;
use crate::numeric::optimize::polytope::Polytope;
use crate::{Error, Result};

/// Starting values of φ, d and β.
const STARTS: [[f64; 3]; 5] =
    [[0.2, 0.4, 0.45], [0.05, 0.2, 0.1], [0.05, 0.8, 0.75], [0.4, 0.1, 0.3], [0.45, 0.05, 0.48]];

pub(super) struct Figarch;

/// φ, d and β, with zero for a term that is left out.
fn coefficients<R: Real>(layout: &Layout, theta: &[R]) -> [R; 3] {
    [layout.alpha(), layout.before_beta(), layout.beta()].map(|range| R::total(&theta[range]))
}

/// The weights λ₁, λ₂, …
fn weights<R: Real>(layout: &Layout, theta: &[R]) -> Vec<R> {
    let [phi, d, beta] = coefficients(layout, theta);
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

impl Form for Figarch {
    fn terms(&self) -> &'static Terms {
        &Terms { arch: "phi", before_beta: &["d"], integrated: true, ..Terms::PLAIN }
    }

    fn title(&self, layout: &Layout) -> String {
        format!("FIGARCH({},d,{})", layout.arch_lags, layout.garch_lags)
    }

    fn limits(&self, _: &Layout) -> Limits {
        Limits { arch: 0..=1, garch: 0..=1, truncated: true, ..Limits::SYMMETRIC }
    }

    fn check(&self, model: Parameters<'_>) -> Result<()> {
        let layout = model.layout;
        model.require_weights(layout.beta())?;
        model.require(layout.before_beta(), |d| (0.0..=1.0).contains(&d), "between 0 and 1")?;
        model.require(layout.beta(), |beta| beta < 1.0, "below 1")?;
        let weights = weights(layout, model.theta);
        weights.iter().position(|&weight| !(weight >= -1e-12)).map_or(Ok(()), |lag| {
            let name = format!("the weight that phi, d and beta give to lag {}", lag + 1);
            Err(Error::invalid(&name, weights[lag], "at least 0"))
        })
    }

    fn recursion<R: Real>(&self, layout: &Layout, theta: &[R], start: R) -> Recursion<R> {
        let [_, _, beta] = coefficients(layout, theta);
        let intercept = theta[layout.omega()] * (R::constant(1.0) - beta).recip();
        Recursion { intercept, alpha: weights(layout, theta), ..Recursion::new(layout, theta) }
            .after(start, |own, lag| own.alpha[lag])
    }

    #[inline(always)]
    fn advance<R: Real>(&self, recursion: &mut Recursion<R>, _: Period<R>, error: R) {
        let square = error * error;
        recursion.pending.copy_within(1.., 0);
        for (sum, &weight) in recursion.pending.iter_mut().zip(&recursion.alpha) {
            *sum = *sum + weight * square;
        }
    }

    fn expectation(&self, model: Parameters<'_>) -> Expectation {
        Expectation::without_drift(weights(model.layout, model.theta))
    }

    fn persistence(&self, model: Parameters<'_>) -> f64 {
        let [phi, d, _] = coefficients(model.layout, model.theta);
        if d == 0.0 { phi } else { 1.0 }
    }

    fn constrain(&self, layout: &Layout, _: bool, region: &mut Polytope) {
        keep_from_negative(region, layout.beta().chain(layout.alpha()));
        let d = layout.before_beta();
        region.between(d.start, 0.0, 1.0);
        layout.alpha().for_each(|phi| region.at_most([(d.start, 0.5), (phi, 1.0)], 0.5));
        for beta in layout.beta() {
            region.at_least(
                sum([(layout.alpha(), 1.0), (d.clone(), 1.0), (layout.beta(), -1.0)]),
                0.0,
            );
            region.at_most([(beta, 1.0)], 0.9999);
        }
    }

    fn starts(&self, layout: &Layout, base: &[f64]) -> Vec<Vec<f64>> {
        let start = |[phi, d, beta]: [f64; 3]| {
            let beta = if layout.arch_lags == 0 { beta.min(0.8 * d) } else { beta };
            let mut x = base.to_vec();
            x[layout.alpha()].fill(phi);
            x[layout.before_beta()].fill(d);
            x[layout.beta()].fill(beta);
            let weight: f64 = weights(layout, &x).iter().sum();
            x[layout.omega()] = (1.0 - beta * layout.garch_lags as f64) * (1.0 - weight).max(0.02);
            x
        };
        STARTS.map(start).to_vec()
    }

    fn nested(&self, layout: &Layout) -> Vec<Orders> {
        layout.orders().shortened()
    }

    fn arch_effects(&self, layout: &Layout) -> Vec<Sum> {
        let d = || (layout.before_beta(), 1.0);
        vec![sum([d()]), sum([(layout.alpha(), 1.0), d(), (layout.beta(), -1.0)])]
    }
}
