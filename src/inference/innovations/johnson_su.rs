//! Johnson's SU: the hyperbolic sine of a normal variable, z = centre + scale · sinh((N + λ)/ν).

use std::f64::consts::TAU;

use super::law::{Constant, Family, Halves, LAMBDA, Law, NU, Score, ShapeParameter};
use crate::inference::distribution::{normal_cdf, normal_quantile};
use crate::numeric::dual::{Dual, Real};
use crate::numeric::{quadrature, random::Random};

/// A normal density is negligible this far from its mean.
const NORMAL_REACH: f64 = 10.0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct JohnsonSu {
    nu: f64,
    lambda: f64,
    /// The standard deviation and the mean of the hyperbolic sine, which is spread · z + mean.
    spread: Constant,
    mean: Constant,
    /// ln(ν · spread / √(2π)).
    ln_factor: Constant,
}

impl JohnsonSu {
    fn at_normal(&self, normal: f64) -> f64 {
        (((normal + self.lambda) / self.nu).sinh() - self.mean.value) / self.spread.value
    }

    fn normal_at(&self, z: f64) -> f64 {
        self.nu * (self.spread.value * z + self.mean.value).asinh() - self.lambda
    }
}

impl Law for JohnsonSu {
    const FAMILY: Family = Family {
        label: "Johnson SU",
        parameters: &[
            ShapeParameter {
                name: "nu",
                valid: [0.1, 1e4],
                searched: [0.3, 100.0],
                start: 2.0,
                inverted: true,
            },
            ShapeParameter {
                name: "lambda",
                valid: [-20.0, 20.0],
                searched: [-10.0, 10.0],
                start: 0.0,
                inverted: false,
            },
        ],
        kinked: false,
        nests: None,
    };

    fn new(shape: &[f64]) -> Self {
        let variables = Dual::variables(shape, 0);
        let (nu, lambda) = (variables[NU], variables[LAMBDA]);
        let (variance, shift) = ((nu * nu).recip(), lambda * nu.recip());
        let w = variance.exp();
        let excess = variance.chain(variance.value.exp_m1(), w.value);
        let sinh = shift.chain(shift.value.sinh(), shift.value.cosh());
        let spread = (excess * (w * (sinh * sinh * 2.0 + 1.0) + 1.0) * 0.5).sqrt();
        Self {
            nu: nu.value,
            lambda: lambda.value,
            spread: spread.into(),
            mean: (w.sqrt() * sinh).into(),
            ln_factor: ((nu * spread).ln() + -0.5 * TAU.ln()).into(),
        }
    }

    #[inline(always)]
    fn score(&self, z: f64) -> Score {
        let Self { nu, lambda, spread, mean, ln_factor } = *self;
        let sinh = spread.value * z + mean.value;
        let cosh = (sinh * sinh + 1.0).sqrt();
        let angle = (sinh.abs() + cosh).ln().copysign(sinh);
        let normal = nu * angle - lambda;
        let pull = -(sinh / cosh + nu * normal) / cosh;
        Score {
            value: ln_factor.value - cosh.ln() - 0.5 * normal * normal,
            z: pull * spread.value,
            shape: [
                ln_factor.by_nu - normal * angle + pull * (spread.by_nu * z + mean.by_nu),
                ln_factor.by_lambda + normal + pull * (spread.by_lambda * z + mean.by_lambda),
            ],
        }
    }

    fn cdf(&self, z: f64) -> f64 {
        normal_cdf(self.normal_at(z))
    }

    fn quantile(&self, probability: f64) -> f64 {
        self.at_normal(normal_quantile(probability))
    }

    /// From E\[exp(rN); N < q\] = exp(r²/2) Φ(q − r).
    fn tail_mean(&self, probability: f64) -> f64 {
        let limit = normal_quantile(probability);
        let part = |r: f64| (r * (0.5 * r + self.lambda)).exp() * normal_cdf(limit - r);
        let sinh = 0.5 * (part(1.0 / self.nu) - part(-1.0 / self.nu)) / probability;
        (sinh - self.mean.value) / self.spread.value
    }

    /// By quadrature over N, where the weight |z|^`power` moves the mass out to ±`power`/ν.
    fn half_moments(&self, power: f64) -> Halves {
        let zero = self.normal_at(0.0);
        let reach = zero.abs() + power / self.nu + NORMAL_REACH;
        let half = |sign: f64| {
            let mut weighted = |distance: f64| {
                let normal = zero + sign * distance;
                (power * self.at_normal(normal).abs().ln() - 0.5 * normal * normal).exp()
            };
            quadrature::integrate(&mut weighted, 0.0, reach, 1e-10).unwrap_or(f64::INFINITY)
                / TAU.sqrt()
        };
        Halves { lower: half(-1.0), upper: half(1.0) }
    }

    fn draw(&self, random: &mut Random) -> f64 {
        self.at_normal(random.normal())
    }
}
