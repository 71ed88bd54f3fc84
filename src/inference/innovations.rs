//! Error distributions with mean 0 and variance 1.

use std::f64::consts::{LN_2, PI, TAU};
use std::fmt;

use libm::lgamma;
use statrs::function::gamma::digamma;

use super::distribution::{
    chi_squared_sf, normal_cdf, normal_quantile, student_quantile, student_sf, upper_quantile,
};
use super::summary::number;
use crate::Result;
use crate::numeric::dual::{Dual, Real};
use crate::numeric::{check, quadrature, random::Random, vector};
use crate::stored::stored;

/// A family of error distributions, each with mean 0 and variance 1.
///
/// With c = Γ((ν+1)/2) / (Γ(ν/2) √(π(ν−2))), the densities are as below.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Distribution {
    /// The standard normal.
    #[default]
    Normal,
    /// Student's t with `nu` degrees of freedom: c (1 + z²/(ν−2))^(−(ν+1)/2).
    StudentT,
    /// The generalized error distribution, ∝ exp(−½|z/k|^ν): Laplace at `nu` = 1, normal at 2.
    Ged,
    /// Hansen's (1994) skewed t, whose left tail is the longer where `lambda` < 0:
    /// b c (1 + x²/(ν−2))^(−(ν+1)/2) with x = (bz + a)/(1 ± λ), taking the sign of bz + a,
    /// a = 4λc(ν−2)/(ν−1) and b² = 1 + 3λ² − a².
    SkewedT,
}

impl Distribution {
    /// The names of the family's parameters.
    pub(crate) fn names(self) -> &'static [&'static str] {
        match self {
            Self::Normal => &[],
            Self::StudentT | Self::Ged => &["nu"],
            Self::SkewedT => &["nu", "lambda"],
        }
    }
}

impl fmt::Display for Distribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Normal => "normal",
            Self::StudentT => "Student t",
            Self::Ged => "GED",
            Self::SkewedT => "skewed t",
        })
    }
}

/// One member of a [`Distribution`]: the law of the standardized errors z.
///
/// ```
/// use lagwise::garch::Innovations;
///
/// // Heavy tails lie beyond the normal's at 1%, though the variance is the same.
/// let t = Innovations::student_t(5.0)?;
/// assert!((t.quantile(0.01)? + 2.60646).abs() < 1e-5);
/// assert!(t.tail_mean(0.01)? < Innovations::normal().tail_mean(0.01)?);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Innovations {
    distribution: Distribution,
    nu: f64,
    lambda: f64,
}

impl Innovations {
    /// The standard normal.
    pub fn normal() -> Self {
        Self::default()
    }

    /// Student's t, scaled to variance 1.
    ///
    /// # Errors
    /// Unless 2 < `nu` < 1e6.
    pub fn student_t(nu: f64) -> Result<Self> {
        Self::new(Distribution::StudentT, &[nu])
    }

    /// The generalized error distribution.
    ///
    /// # Errors
    /// Unless 0.1 < `nu` < 100.
    pub fn ged(nu: f64) -> Result<Self> {
        Self::new(Distribution::Ged, &[nu])
    }

    /// Hansen's skewed t.
    ///
    /// # Errors
    /// Unless 2 < `nu` < 1e6 and −1 < `lambda` < 1.
    pub fn skewed_t(nu: f64, lambda: f64) -> Result<Self> {
        Self::new(Distribution::SkewedT, &[nu, lambda])
    }

    pub(crate) fn new(distribution: Distribution, shape: &[f64]) -> Result<Self> {
        check::same_len("the number of shape parameters", distribution.names().len(), shape.len())?;
        let [nu, lambda] = [0, 1].map(|i| shape.get(i).copied().unwrap_or(0.0));
        match distribution {
            Distribution::Normal => {}
            Distribution::Ged => check::between("nu", nu, 0.1, 100.0)?,
            _ => check::between("nu", nu, 2.0, 1e6)?,
        }
        check::between("lambda", lambda, -1.0, 1.0)?;
        Ok(Self { distribution, nu, lambda })
    }

    /// The family.
    pub fn distribution(&self) -> Distribution {
        self.distribution
    }

    /// The degrees of freedom or the GED's shape; `None` for the normal.
    pub fn nu(&self) -> Option<f64> {
        (self.distribution != Distribution::Normal).then_some(self.nu)
    }

    /// The skewed t's asymmetry; `None` in the other families.
    pub fn lambda(&self) -> Option<f64> {
        (self.distribution == Distribution::SkewedT).then_some(self.lambda)
    }

    /// ln f(z).
    ///
    /// # Errors
    /// If `z` is not finite.
    pub fn log_density(&self, z: f64) -> Result<f64> {
        check::number("z", z)?;
        Ok(self.density().ln(z))
    }

    /// The probability of a value up to `z`.
    ///
    /// # Errors
    /// If `z` is not finite.
    pub fn cdf(&self, z: f64) -> Result<f64> {
        check::number("z", z)?;
        let reflect = |tail: f64, at: f64| if at < 0.0 { tail } else { 1.0 - tail };
        Ok(match self.density() {
            Density::Normal => normal_cdf(z),
            Density::Ged(ged) => reflect(0.5 * chi_squared_sf(ged.power(z), 2.0 / ged.nu), z),
            Density::Student(t) => {
                let (x, side) = t.centred(z);
                reflect(side * student_sf(x.abs() / t.unit(), t.nu), x)
            }
        })
    }

    /// The value that z stays below with this probability.
    ///
    /// # Errors
    /// If `probability` is not strictly between 0 and 1.
    pub fn quantile(&self, probability: f64) -> Result<f64> {
        check::between("the probability", probability, 0.0, 1.0)?;
        Ok(match self.density() {
            Density::Normal => normal_quantile(probability),
            Density::Ged(ged) => {
                let survival = |z| 0.5 * chi_squared_sf(ged.power(z), 2.0 / ged.nu);
                let tail = probability.min(1.0 - probability);
                upper_quantile(&survival, tail).copysign(probability - 0.5)
            }
            Density::Student(t) => {
                let (left, right) = (1.0 - t.lambda, 1.0 + t.lambda);
                let x = if probability < 0.5 * left {
                    left * student_quantile(probability / left, t.nu)
                } else {
                    -right * student_quantile((1.0 - probability) / right, t.nu)
                };
                (x * t.unit() - t.a[0]) / t.b[0]
            }
        })
    }

    /// The mean of z below its quantile at `probability`: minus the expected shortfall.
    ///
    /// # Errors
    /// If `probability` is not strictly between 0 and 1.
    pub fn tail_mean(&self, probability: f64) -> Result<f64> {
        let z = self.quantile(probability)?;
        let density = self.density();
        Ok(match density {
            Density::Normal => -(density.ln(z) - probability.ln()).exp(),
            Density::Ged(ged) => {
                -self.half_moments(1.0)[0] * chi_squared_sf(ged.power(z), 4.0 / ged.nu)
                    / probability
            }
            Density::Student(t) => {
                let (x, side) = t.centred(z);
                let ln_height = density.ln(z) - (t.b[0] * probability).ln();
                let beyond = side * side * (t.nu - 2.0 + x * x) / (t.nu - 1.0) * ln_height.exp();
                let whole = if x < 0.0 { 0.0 } else { t.a[0] / probability };
                (whole - beyond - t.a[0]) / t.b[0]
            }
        })
    }

    /// The parts of E|z|^`power` that come from negative and from positive z. They are infinite
    /// where the moment does not exist.
    pub(crate) fn half_moments(&self, power: f64) -> [f64; 2] {
        let density = self.density();
        let shared = lgamma(0.5 * (power + 1.0)) - 0.5 * PI.ln();
        let ln_moment = match density {
            Density::Student(t) if power >= t.nu => f64::INFINITY,
            Density::Student(t) if t.lambda != 0.0 => {
                let decay = (t.nu - power).min(1.0);
                return [-1.0, 1.0].map(|sign| density.half_moment(sign, power, decay));
            }
            _ if power == 2.0 => 0.0,
            Density::Normal => shared + 0.5 * power * LN_2,
            Density::Student(Student { nu, .. }) => {
                shared + 0.5 * power * (nu - 2.0).ln() + lgamma(0.5 * (nu - power))
                    - lgamma(0.5 * nu)
            }
            Density::Ged(Ged { nu, ln_k, .. }) => {
                power * (ln_k[0] + LN_2 / nu) + lgamma((power + 1.0) / nu) - lgamma(1.0 / nu)
            }
        };
        [0.5 * ln_moment.exp(); 2]
    }

    pub(crate) fn density(&self) -> Density {
        match self.distribution {
            Distribution::Normal => Density::Normal,
            Distribution::Ged => Density::Ged(Ged::new(self.nu)),
            _ => Density::Student(Student::new(self.nu, self.lambda)),
        }
    }
}

impl fmt::Display for Innovations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.distribution)?;
        let mut shape = self.distribution.names().iter().zip([self.nu, self.lambda]);
        shape.try_for_each(|(name, value)| write!(f, ", {name} = {}", number(value)))
    }
}

stored!(Innovations, |errors| {
    distribution: Distribution = errors.distribution,
    shape: Vec<f64> = errors.nu().into_iter().chain(errors.lambda()).collect(),
} => Innovations::new(distribution, &shape));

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

/// The skewed t's constants, each followed by its derivatives in ν and λ.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Student {
    nu: f64,
    lambda: f64,
    a: [f64; 3],
    b: [f64; 3],
    ln_bc: [f64; 3],
}

impl Student {
    fn new(nu: f64, lambda: f64) -> Self {
        let shape = Dual::variables(&[nu, lambda], 0);
        let [value, slope, _] = student_constant(nu);
        let ln_c = shape[0].chain(value, slope);
        let a = shape[1] * ln_c.exp() * (shape[0] + -2.0) * (shape[0] + -1.0).recip() * 4.0;
        let b = (shape[1] * shape[1] * 3.0 - a * a + 1.0).sqrt();
        let unpack = |x: Dual| [x.value, x.slope.0[0], x.slope.0[1]];
        Self { nu, lambda, a: unpack(a), b: unpack(b), ln_bc: unpack(b.ln() + ln_c) }
    }

    /// The factor that gives Student's t variance 1.
    fn unit(&self) -> f64 {
        ((self.nu - 2.0) / self.nu).sqrt()
    }

    /// The argument x of the symmetric density, and the stretch 1 ± λ of its side of the mode.
    #[inline(always)]
    fn centred(&self, z: f64) -> (f64, f64) {
        let shifted = self.b[0] * z + self.a[0];
        let side = 1.0 + self.lambda * 1.0_f64.copysign(shifted);
        (shifted / side, side)
    }
}

/// The GED's constants, each followed by its derivative in ν.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ged {
    nu: f64,
    ln_k: [f64; 2],
    constant: [f64; 2],
}

impl Ged {
    fn new(nu: f64) -> Self {
        let shape = Dual::variables(&[nu], 0)[0];
        let ln_gamma = |x: Dual| x.chain(lgamma(x.value), digamma(x.value));
        let inverse = shape.recip();
        let ln_k = (ln_gamma(inverse) - ln_gamma(inverse * 3.0)) * 0.5 - inverse * LN_2;
        let constant = shape.ln() - ln_k - (inverse + 1.0) * LN_2 - ln_gamma(inverse);
        let unpack = |x: Dual| [x.value, x.slope.0[0]];
        Self { nu, ln_k: unpack(ln_k), constant: unpack(constant) }
    }

    /// |z/k|^ν, which is χ² with 2/ν degrees of freedom.
    #[inline(always)]
    fn power(&self, z: f64) -> f64 {
        (self.nu * (z.abs().ln() - self.ln_k[0])).exp()
    }
}

/// A log-density with its derivatives in z and in the distribution's parameters.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Score {
    pub(crate) value: f64,
    pub(crate) z: f64,
    pub(crate) shape: [f64; 2],
}

/// A density with its constants worked out, for use at many points.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Density {
    Normal,
    Student(Student),
    Ged(Ged),
}

impl Density {
    #[inline(always)]
    pub(crate) fn ln(&self, z: f64) -> f64 {
        self.score(z).value
    }

    /// Σ ln f(e/√h) over errors and their variances.
    pub(crate) fn sum_ln(&self, errors: &[f64], variances: &[f64]) -> f64 {
        let (count, pairs) = (errors.len() as f64, errors.iter().zip(variances));
        match self {
            Self::Normal => -0.5 * (count * TAU.ln() + pairs.map(|(e, h)| e * e / h).sum::<f64>()),
            Self::Student(t) => {
                let kernel =
                    |(e, h): (&f64, &f64)| 1.0 + t.centred(e / h.sqrt()).0.powi(2) / (t.nu - 2.0);
                let kernels: Vec<f64> = pairs.map(kernel).collect();
                count * t.ln_bc[0] - 0.5 * (t.nu + 1.0) * vector::sum_ln(&kernels)
            }
            Self::Ged(_) => pairs.map(|(e, h)| self.ln(e / h.sqrt())).sum(),
        }
    }

    #[inline(always)]
    pub(crate) fn score(&self, z: f64) -> Score {
        match self {
            Self::Normal => Score { value: -0.5 * (TAU.ln() + z * z), z: -z, shape: [0.0; 2] },
            Self::Student(t) => {
                let (x, side) = t.centred(z);
                let (m, half) = (t.nu - 2.0, 0.5 * (t.nu + 1.0));
                let kernel = (1.0 + x * x / m).ln();
                let pull = -2.0 * half * x / ((m + x * x) * side);
                let nu = -0.5 * (kernel + pull * side * x / m) + pull * (t.b[1] * z + t.a[1]);
                let lambda = pull * (t.b[2] * z + t.a[2] - x.abs());
                Score {
                    value: t.ln_bc[0] - half * kernel,
                    z: pull * t.b[0],
                    shape: [t.ln_bc[1] + nu, t.ln_bc[2] + lambda],
                }
            }
            Self::Ged(ged) if z == 0.0 => {
                Score { value: ged.constant[0], z: 0.0, shape: [ged.constant[1], 0.0] }
            }
            Self::Ged(ged) => {
                let ln_size = z.abs().ln() - ged.ln_k[0];
                let kernel = 0.5 * (ged.nu * ln_size).exp();
                Score {
                    value: ged.constant[0] - kernel,
                    z: -ged.nu * kernel / z,
                    shape: [ged.constant[1] - kernel * (ln_size - ged.nu * ged.ln_k[1]), 0.0],
                }
            }
        }
    }

    pub(crate) fn draw(&self, random: &mut Random) -> f64 {
        match self {
            Self::Normal => random.normal(),
            Self::Student(t) => {
                let size =
                    random.normal().abs() * (0.5 * (t.nu - 2.0) / random.gamma(0.5 * t.nu)).sqrt();
                let sign = if random.uniform() < 0.5 * (1.0 - t.lambda) { -1.0 } else { 1.0 };
                ((sign + t.lambda) * size - t.a[0]) / t.b[0]
            }
            Self::Ged(ged) => {
                let size =
                    ged.ln_k[0].exp() * (2.0 * random.gamma(1.0 / ged.nu)).powf(1.0 / ged.nu);
                size.copysign(random.uniform() - 0.5)
            }
        }
    }

    /// ∫ x^`power` f(`sign`·x) dx over x > 0, where the tail falls at least as fast as x^(−1−`decay`).
    /// The substitution x = u^(−1/`decay`) makes the tail's integrand bounded.
    fn half_moment(&self, sign: f64, power: f64, decay: f64) -> f64 {
        let weighted = |ln_x: f64, power: f64| (power * ln_x + self.ln(sign * ln_x.exp())).exp();
        let mut both = |u: f64| {
            weighted(u.ln(), power)
                + weighted((-u.ln() / decay).min(200.0), power + 1.0 + decay) / decay
        };
        quadrature::integrate(&mut both, 0.0, 1.0, 1e-10).unwrap_or(f64::INFINITY)
    }
}
