//! The standard normal.

use std::f64::consts::{LN_2, PI, TAU};

use libm::lgamma;

use super::law::{Family, Halves, Law, Score};
use crate::inference::distribution::{normal_cdf, normal_quantile};
use crate::numeric::random::Random;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Normal;

impl Law for Normal {
    const FAMILY: Family = Family { label: "normal", parameters: &[], kinked: false, nests: None };

    fn new(_: &[f64]) -> Self {
        Self
    }

    #[inline(always)]
    fn score(&self, z: f64) -> Score {
        Score { value: -0.5 * (TAU.ln() + z * z), z: -z, shape: [0.0; 2] }
    }

    fn sum_ln(&self, errors: &[f64], variances: &[f64]) -> f64 {
        let squares: f64 = errors.iter().zip(variances).map(|(e, h)| e * e / h).sum();
        -0.5 * (errors.len() as f64 * TAU.ln() + squares)
    }

    fn cdf(&self, z: f64) -> f64 {
        normal_cdf(z)
    }

    fn quantile(&self, probability: f64) -> f64 {
        normal_quantile(probability)
    }

    fn tail_mean(&self, probability: f64) -> f64 {
        -(self.score(self.quantile(probability)).value - probability.ln()).exp()
    }

    fn half_moments(&self, power: f64) -> Halves {
        Halves::of((lgamma(0.5 * (power + 1.0)) - 0.5 * PI.ln() + 0.5 * power * LN_2).exp())
    }

    fn draw(&self, random: &mut Random) -> f64 {
        random.normal()
    }
}
