//! The generalized error distribution, whose density is in proportion to exp(−½|z/k|^ν).

use std::f64::consts::LN_2;

use libm::lgamma;
use statrs::function::gamma::digamma;

use super::families::Distribution;
use super::law::{Constant, Family, Halves, Law, NU, Nested, Score, ShapeParameter, from_tail};
use crate::inference::distribution::{chi_squared_sf, upper_quantile};
use crate::numeric::dual::{Dual, Real};
use crate::numeric::random::Random;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Ged {
    nu: f64,
    ln_k: Constant,
    /// The logarithm of the density at zero.
    ln_peak: Constant,
}

impl Ged {
    /// |z/k|^ν, which is χ² with 2/ν degrees of freedom.
    fn power(&self, z: f64) -> f64 {
        (self.nu * (z.abs().ln() - self.ln_k.value)).exp()
    }

    fn tail(&self, z: f64) -> f64 {
        0.5 * chi_squared_sf(self.power(z), 2.0 / self.nu)
    }
}

impl Law for Ged {
    const FAMILY: Family = Family {
        label: "GED",
        parameters: &[ShapeParameter {
            name: "nu",
            valid: [0.1, 100.0],
            searched: [1.01, 50.0],
            start: 1.5,
            inverted: false,
        }],
        kinked: true,
        nests: Some(Nested { distribution: Distribution::Normal, at: 2.0 }),
    };

    fn new(shape: &[f64]) -> Self {
        let nu = Dual::variables(shape, 0)[NU];
        let ln_gamma = |x: Dual| x.chain(lgamma(x.value), digamma(x.value));
        let inverse = nu.recip();
        let ln_k = (ln_gamma(inverse) - ln_gamma(inverse * 3.0)) * 0.5 - inverse * LN_2;
        let ln_peak = nu.ln() - ln_k - (inverse + 1.0) * LN_2 - ln_gamma(inverse);
        Self { nu: nu.value, ln_k: ln_k.into(), ln_peak: ln_peak.into() }
    }

    #[inline(always)]
    fn score(&self, z: f64) -> Score {
        let Self { nu, ln_k, ln_peak } = *self;
        if z == 0.0 {
            return Score { value: ln_peak.value, z: 0.0, shape: [ln_peak.by_nu, 0.0] };
        }
        let ln_size = z.abs().ln() - ln_k.value;
        let kernel = 0.5 * (nu * ln_size).exp();
        Score {
            value: ln_peak.value - kernel,
            z: -nu * kernel / z,
            shape: [ln_peak.by_nu - kernel * (ln_size - nu * ln_k.by_nu), 0.0],
        }
    }

    fn cdf(&self, z: f64) -> f64 {
        from_tail(self.tail(z), z)
    }

    fn quantile(&self, probability: f64) -> f64 {
        let tail = probability.min(1.0 - probability);
        upper_quantile(&|z| self.tail(z), tail).copysign(probability - 0.5)
    }

    fn tail_mean(&self, probability: f64) -> f64 {
        let share = chi_squared_sf(self.power(self.quantile(probability)), 4.0 / self.nu);
        -self.half_moments(1.0).lower * share / probability
    }

    fn half_moments(&self, power: f64) -> Halves {
        let gammas = lgamma((power + 1.0) / self.nu) - lgamma(1.0 / self.nu);
        Halves::of((power * (self.ln_k.value + LN_2 / self.nu) + gammas).exp())
    }

    fn draw(&self, random: &mut Random) -> f64 {
        let size = self.ln_k.value.exp() * (2.0 * random.gamma(1.0 / self.nu)).powf(1.0 / self.nu);
        size.copysign(random.uniform() - 0.5)
    }
}
