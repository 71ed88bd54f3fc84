//! Error distributions with mean 0 and variance 1.
//!
//! Each is one file that implements `law::Law`, and `density` matches it with its name.

mod density;
mod families;
mod ged;
mod johnson_su;
mod law;
mod normal;
mod skewed_t;
mod student_t;

use std::fmt;

pub(crate) use density::Density;
pub use families::Distribution;
pub(crate) use law::{Halves, ShapeParameter};
use law::{LAMBDA, MAX_SHAPES, NU};
pub(crate) use student_t::student_constant;

use super::summary::number;
use crate::Result;
use crate::numeric::check;
use crate::stored::stored;

impl Distribution {
    pub(crate) fn parameters(self) -> &'static [ShapeParameter] {
        self.family().parameters
    }
}

impl fmt::Display for Distribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.family().label)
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
    /// The family's parameters, and then zeros.
    values: [f64; MAX_SHAPES],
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

    /// Johnson's SU.
    ///
    /// # Errors
    /// Unless 0.1 < `nu` < 10,000 and −20 < `lambda` < 20.
    pub fn johnson_su(nu: f64, lambda: f64) -> Result<Self> {
        Self::new(Distribution::JohnsonSu, &[nu, lambda])
    }

    pub(crate) fn new(distribution: Distribution, shape: &[f64]) -> Result<Self> {
        let parameters = distribution.parameters();
        check::same_len("the number of shape parameters", parameters.len(), shape.len())?;
        for (&ShapeParameter { name, valid: [lower, upper], .. }, &value) in
            parameters.iter().zip(shape)
        {
            check::between(name, value, lower, upper)?;
        }
        let mut values = [0.0; MAX_SHAPES];
        values[..shape.len()].copy_from_slice(shape);
        Ok(Self { distribution, values })
    }

    fn shape(&self) -> &[f64] {
        &self.values[..self.distribution.parameters().len()]
    }

    /// The family.
    pub fn distribution(&self) -> Distribution {
        self.distribution
    }

    /// The shape of the tails, such as the t's degrees of freedom; `None` for the normal.
    pub fn nu(&self) -> Option<f64> {
        self.shape().get(NU).copied()
    }

    /// The asymmetry; `None` in the symmetric families.
    pub fn lambda(&self) -> Option<f64> {
        self.shape().get(LAMBDA).copied()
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
        Ok(self.density().cdf(z))
    }

    /// The value that z stays below with this probability.
    ///
    /// # Errors
    /// If `probability` is not strictly between 0 and 1.
    pub fn quantile(&self, probability: f64) -> Result<f64> {
        check::between("the probability", probability, 0.0, 1.0)?;
        Ok(self.density().quantile(probability))
    }

    /// The mean of z below its quantile at `probability`: minus the expected shortfall.
    ///
    /// # Errors
    /// If `probability` is not strictly between 0 and 1.
    pub fn tail_mean(&self, probability: f64) -> Result<f64> {
        check::between("the probability", probability, 0.0, 1.0)?;
        Ok(self.density().tail_mean(probability))
    }

    /// E|z|^`power` by the sign of z. It is infinite where the moment does not exist.
    pub(crate) fn half_moments(&self, power: f64) -> Halves {
        if power == 2.0 && self.lambda().is_none_or(|lambda| lambda == 0.0) {
            // The variance is 1 without any rounding.
            return Halves::of(1.0);
        }
        self.density().half_moments(power)
    }

    pub(crate) fn density(&self) -> Density {
        Density::new(self.distribution, self.shape())
    }
}

impl fmt::Display for Innovations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.distribution)?;
        let mut shape = self.distribution.parameters().iter().zip(self.values);
        shape.try_for_each(|(parameter, value)| {
            write!(f, ", {} = {}", parameter.name, number(value))
        })
    }
}

stored!(Innovations, |errors| {
    distribution: Distribution = errors.distribution,
    shape: Vec<f64> = errors.shape().to_vec(),
} => Innovations::new(distribution, &shape));
