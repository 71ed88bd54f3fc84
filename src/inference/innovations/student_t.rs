//! Student's t, scaled to variance 1.

use std::f64::consts::PI;

use libm::lgamma;

use super::law::{Family, Halves, Law, NU, Score, ShapeParameter, from_tail};
use crate::inference::distribution::{student_quantile, student_sf};
use crate::numeric::{random::Random, vector};

pub(super) const DEGREES_OF_FREEDOM: ShapeParameter = ShapeParameter {
    name: "nu",
    valid: [2.0, 1e6],
    searched: [2.01, 500.0],
    start: 8.0,
    inverted: true,
};

#[derive(Debug, Clone, Copy)]
pub(crate) struct StudentT {
    pub(super) nu: f64,
    /// The logarithm of the density at zero, and its derivative in ν.
    pub(super) ln_c: f64,
    pub(super) ln_c_by_nu: f64,
}

impl StudentT {
    /// The factor that gives Student's t variance 1.
    fn unit(&self) -> f64 {
        ((self.nu - 2.0) / self.nu).sqrt()
    }

    /// Σ ln f(z), from the squares of z.
    pub(super) fn sum_ln_of_squares(&self, squares: impl Iterator<Item = f64>) -> f64 {
        let kernels: Vec<f64> = squares.map(|square| 1.0 + square / (self.nu - 2.0)).collect();
        kernels.len() as f64 * self.ln_c - 0.5 * (self.nu + 1.0) * vector::sum_ln(&kernels)
    }

    /// ∫ x f(x) dx beyond |`z`|, divided by `probability`, which keeps it from underflowing.
    pub(super) fn mean_beyond(&self, z: f64, probability: f64) -> f64 {
        (self.nu - 2.0 + z * z) / (self.nu - 1.0) * (self.score(z).value - probability.ln()).exp()
    }

    /// A draw of |z|.
    pub(super) fn draw_size(&self, random: &mut Random) -> f64 {
        random.normal().abs() * (0.5 * (self.nu - 2.0) / random.gamma(0.5 * self.nu)).sqrt()
    }
}

impl Law for StudentT {
    const FAMILY: Family = Family {
        label: "Student t",
        parameters: &[DEGREES_OF_FREEDOM],
        kinked: false,
        nests: None,
    };

    fn new(shape: &[f64]) -> Self {
        let [ln_c, ln_c_by_nu, _] = student_constant(shape[NU]);
        Self { nu: shape[NU], ln_c, ln_c_by_nu }
    }

    #[inline(always)]
    fn score(&self, z: f64) -> Score {
        let (m, half) = (self.nu - 2.0, 0.5 * (self.nu + 1.0));
        let kernel = (1.0 + z * z / m).ln();
        let pull = -2.0 * half * z / (m + z * z);
        let by_nu = self.ln_c_by_nu - 0.5 * (kernel + pull * z / m);
        Score { value: self.ln_c - half * kernel, z: pull, shape: [by_nu, 0.0] }
    }

    fn sum_ln(&self, errors: &[f64], variances: &[f64]) -> f64 {
        self.sum_ln_of_squares(errors.iter().zip(variances).map(|(e, h)| e * e / h))
    }

    fn cdf(&self, z: f64) -> f64 {
        from_tail(student_sf(z.abs() / self.unit(), self.nu), z)
    }

    fn quantile(&self, probability: f64) -> f64 {
        let tail = probability.min(1.0 - probability);
        (student_quantile(tail, self.nu) * self.unit()).copysign(probability - 0.5)
    }

    fn tail_mean(&self, probability: f64) -> f64 {
        -self.mean_beyond(self.quantile(probability), probability)
    }

    fn half_moments(&self, power: f64) -> Halves {
        if power >= self.nu {
            return Halves::of(f64::INFINITY);
        }
        let gammas =
            lgamma(0.5 * (power + 1.0)) + lgamma(0.5 * (self.nu - power)) - lgamma(0.5 * self.nu);
        Halves::of((gammas - 0.5 * PI.ln() + 0.5 * power * (self.nu - 2.0).ln()).exp())
    }

    fn draw(&self, random: &mut Random) -> f64 {
        self.draw_size(random).copysign(random.uniform() - 0.5)
    }
}

/// ln c of the standardized t density, with its first two derivatives in ν.
///
/// The ratio of gamma functions comes from its asymptotic series: as a difference of two
/// log-gammas, its rounding error times the sample size would hide an optimiser's last steps.
pub(crate) fn student_constant(nu: f64) -> [f64; 3] {
    const SERIES: [f64; 5] =
        [-1.0 / 8.0, 1.0 / 192.0, -1.0 / 640.0, 17.0 / 14336.0, -31.0 / 18432.0];
    let (mut x, mut ratio) = (0.5 * nu, 1.0);
    let (mut slope, mut curvature) = (0.0, 0.0);
    while x < 20.0 {
        ratio *= x / (x + 0.5);
        slope += 1.0 / x - 1.0 / (x + 0.5);
        curvature += (x + 0.5).powi(-2) - x.powi(-2);
        x += 1.0;
    }
    let m = nu - 2.0;
    let mut value = 0.5 * (ratio * ratio * x / (PI * m)).ln();
    slope += 0.5 / x;
    curvature -= 0.5 / (x * x);
    for (coefficient, order) in SERIES.into_iter().zip([1, 3, 5, 7, 9]) {
        let (term, order) = (coefficient * x.powi(-order), f64::from(order));
        value += term;
        slope -= order * term / x;
        curvature += order * (order + 1.0) * term / (x * x);
    }
    [value, 0.5 * slope - 0.5 / m, 0.25 * curvature + 0.5 / (m * m)]
}
