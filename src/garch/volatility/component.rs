//! Engle and Lee's component GARCH, in which the variance returns to a level q that itself moves:
//!
//! ```text
//! hₜ = qₜ + α (e²ₜ₋₁ − qₜ₋₁) + β (hₜ₋₁ − qₜ₋₁),      qₜ = ω + ρ qₜ₋₁ + φ (e²ₜ₋₁ − hₜ₋₁)
//! ```

use super::form::{Expectation, Form, Parameters, Period, Recursion, Sum};
use super::guesses::{MAX_PERSISTENCE, keep_from_negative, sum};
use crate::Result;
use crate::garch::layout::{Layout, Limits, Orders, Terms};
use crate::garch::options::Volatility;
use crate::numeric::dual::Real;
use crate::numeric::optimize::polytope::Polytope;

/// The places of ρ and φ among the form's own parameters.
const RHO: usize = 0;
const PHI: usize = 1;
/// The place of the coming period's h − q in the recursion's memory.
const TRANSITORY: usize = 1;
/// An estimate on a bound may miss it by this much.
const ROUNDING: f64 = 1e-12;

/// Starting values of α, β, ρ and φ.
const STARTS: [[f64; 4]; 8] = [
    [0.06, 0.85, 0.99, 0.03],
    [0.1, 0.3, 0.95, 0.08],
    [0.03, 0.94, 0.999, 0.005],
    [0.25, 0.4, 0.998, 0.01],
    [0.1, 0.05, 0.99, 0.02],
    [0.1, 0.2, 0.6, 0.1],
    [0.15, 0.7, 0.9995, 0.001],
    [0.05, 0.7, 0.9, 0.0],
];

pub(super) struct Component;

/// The positions of α, β, ρ and φ.
fn positions(layout: &Layout) -> [usize; 4] {
    let own = layout.after_beta().start;
    [layout.alpha().start, layout.beta().start, own + RHO, own + PHI]
}

impl Form for Component {
    fn terms(&self) -> &'static Terms {
        &Terms { after_beta: &["rho", "phi"], hidden: 1, ..Terms::PLAIN }
    }

    fn title(&self, _: &Layout) -> String {
        "Component GARCH(1,1)".into()
    }

    fn limits(&self, _: &Layout) -> Limits {
        Limits { arch: 1..=1, garch: 1..=1, ..Limits::SYMMETRIC }
    }

    /// These conditions give no past error a negative weight, so the variance stays positive.
    fn check(&self, model: Parameters<'_>) -> Result<()> {
        let ([alpha, beta, rho, phi], theta) = (positions(model.layout), model.theta);
        model.require_weights([alpha, beta, phi])?;
        model.require([phi], |phi| phi <= theta[beta] + ROUNDING, "at most beta")?;
        let allowed = theta[alpha] + theta[beta] - ROUNDING..=1.0;
        model.require([rho], |rho| allowed.contains(&rho), "between alpha + beta and 1")
    }

    fn recursion<R: Real>(&self, layout: &Layout, theta: &[R], start: R) -> Recursion<R> {
        let mut recursion = Recursion::new(layout, theta);
        recursion.pending[0] = recursion.own[RHO] * start;
        recursion
    }

    #[inline(always)]
    fn advance<R: Real>(&self, recursion: &mut Recursion<R>, period: Period<R>, error: R) {
        let Recursion { alpha, beta, own, pending, .. } = recursion;
        let (square, permanent) = (error * error, period.level - pending[TRANSITORY]);
        pending[TRANSITORY] = alpha[0] * (square - permanent) + beta[0] * pending[TRANSITORY];
        pending[0] =
            own[RHO] * permanent + own[PHI] * (square - period.level) + pending[TRANSITORY];
    }

    /// That of the permanent component, which alone decides the steady state.
    fn expectation(&self, model: Parameters<'_>) -> Expectation {
        Expectation::without_drift(vec![model.recursion().own[RHO]])
    }

    fn advance_expected(&self, recursion: &mut Recursion<f64>, level: f64, _: &Expectation) {
        self.advance(recursion, Period { level, variance: level }, level.sqrt());
    }

    fn constrain(&self, layout: &Layout, _: bool, region: &mut Polytope) {
        let [alpha, beta, rho, phi] = positions(layout);
        keep_from_negative(region, [alpha, beta, phi].into_iter());
        region.at_least([(beta, 1.0), (phi, -1.0)], 0.0);
        region.at_most([(alpha, 1.0), (beta, 1.0), (rho, -1.0)], 0.0);
        region.at_most([(rho, 1.0)], MAX_PERSISTENCE);
    }

    fn starts(&self, layout: &Layout, base: &[f64]) -> Vec<Vec<f64>> {
        let positions @ [_, _, rho, _] = positions(layout);
        let start = |values: [f64; 4]| {
            let mut x = base.to_vec();
            positions.into_iter().zip(values).for_each(|(i, value)| x[i] = value);
            x[layout.omega()] = 1.0 - x[rho];
            x
        };
        STARTS.map(start).to_vec()
    }

    fn nested(&self, layout: &Layout) -> Vec<Orders> {
        vec![Orders { volatility: Volatility::Garch, ..layout.orders() }]
    }

    /// With α = 0 the variance is q, which is GARCH with the weights φ and ρ − φ whatever β is.
    fn embed(&self, layout: &Layout, nested: &Layout, theta: &mut [f64]) {
        if nested.volatility != layout.volatility {
            let [alpha, beta, rho, phi] = positions(layout);
            (theta[phi], theta[rho]) = (theta[alpha], theta[alpha] + theta[beta]);
            (theta[alpha], theta[beta]) = (0.0, 0.5 * (theta[phi] + theta[rho]));
        }
    }

    fn arch_effects(&self, layout: &Layout) -> Vec<Sum> {
        let [.., phi] = positions(layout);
        vec![sum([(layout.alpha(), 1.0), (phi..phi + 1, 1.0)])]
    }
}
