//! The score-driven recursion, and the likelihood with its gradient.

use super::Family;
use super::density::{CopulaForm, Point};
use crate::numeric::log_product::LogProduct;
use crate::{Error, Result};

/// The long-run state f̄, and the a and b of fₜ₊₁ = f̄ + b(fₜ − f̄) + a·scoreₜ. A constant copula
/// has a = b = 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Dynamics {
    pub(super) long_run: f64,
    pub(super) a: f64,
    pub(super) b: f64,
}

/// Checks a value of the weight called "a" or "b".
pub(super) fn check_weight(name: &str, value: f64) -> Result<()> {
    let (allowed, expected) = match name {
        "a" => ((0.0..=1.0).contains(&value), "from 0 to 1"),
        _ => ((0.0..1.0).contains(&value), "at least 0 and below 1"),
    };
    if allowed { Ok(()) } else { Err(Error::invalid(name, value, expected)) }
}

impl Dynamics {
    /// From f̄ alone, or from all three.
    pub(super) fn from_slice(x: &[f64]) -> Self {
        let or_zero = |i| x.get(i).copied().unwrap_or(0.0);
        Self { long_run: x[0], a: or_zero(1), b: or_zero(2) }
    }

    /// The next state, held within the family's range.
    fn next(self, family: Family, state: f64, score: f64) -> f64 {
        let [lowest, highest] = family.states();
        (self.long_run + self.b * (state - self.long_run) + self.a * score).clamp(lowest, highest)
    }

    /// The log density of an observation at `state`, which then moves on.
    pub(super) fn advance(self, shape: CopulaForm, state: &mut f64, point: Point) -> f64 {
        let density = shape.log_density(shape.family.parameter(*state), point);
        *state = self.next(shape.family, *state, density.slope);
        density.value
    }

    /// Whether an error in the state dies out along these points: the product of ∂fₜ₊₁/∂fₜ is below 1.
    pub(super) fn forgets(self, shape: CopulaForm, points: &[Point]) -> bool {
        if self.a == 0.0 {
            return true;
        }
        let (mut state, mut growth) = (self.long_run, LogProduct::new());
        for &point in points {
            let density = shape.log_density(shape.family.parameter(state), point);
            growth.multiply((self.b + self.a * density.curvature).abs().max(f64::EPSILON));
            state = self.next(shape.family, state, density.slope);
        }
        growth.ln() < 0.0
    }

    /// The log-likelihood, starting from f̄. `visit` gets each observation's gradient in (f̄, a, b).
    pub(super) fn log_likelihood(
        self,
        shape: CopulaForm,
        points: &[Point],
        visit: &mut dyn FnMut([f64; 3]),
    ) -> f64 {
        let family = shape.family;
        let (mut state, mut parameter) = (self.long_run, family.parameter(self.long_run));
        let (mut sensitivity, mut total) = ([1.0, 0.0, 0.0], 0.0);
        for &point in points {
            let density = shape.log_density(parameter, point);
            total += density.value;
            visit(sensitivity.map(|s| s * density.slope));
            let carried = self.b + self.a * density.curvature;
            let direct = [1.0 - self.b, density.slope, state - self.long_run];
            sensitivity = [0, 1, 2].map(|i| direct[i] + carried * sensitivity[i]);
            if self.a != 0.0 {
                state = self.next(family, state, density.slope);
                parameter = family.parameter(state);
                if family.states().contains(&state) {
                    sensitivity = [0.0; 3];
                }
            }
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{derivative, random::Random};

    /// The gradient rests on both derivatives of each family's density.
    #[test]
    fn the_gradient_is_the_numerical_one() {
        let mut random = Random::new(1);
        let pairs: Vec<_> = (0..200)
            .map(|_| CopulaForm::of(Family::Gaussian).draw(0.5, &mut random).pair)
            .collect();
        for &family in Family::ALL {
            let shape = if family == Family::StudentT {
                CopulaForm::student(5.0)
            } else {
                CopulaForm::of(family)
            };
            let points = shape.points(&pairs);
            for x in [[0.4, 0.06, 0.9], [-0.01, 0.01, 0.5], [0.7, 0.0, 0.8]] {
                let mut analytic = [0.0; 3];
                let mut add = |g: [f64; 3]| (0..3).for_each(|i| analytic[i] += g[i]);
                Dynamics::from_slice(&x).log_likelihood(shape, &points, &mut add);
                let mut value =
                    |x: &[f64]| Dynamics::from_slice(x).log_likelihood(shape, &points, &mut drop);
                for (a, b) in analytic.iter().zip(derivative::gradient(&mut value, &x)) {
                    assert!((a - b).abs() < 1e-5 * (1.0 + b.abs()), "{family} {x:?}: {a} {b}");
                }
            }
        }
    }
}
