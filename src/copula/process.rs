//! A copula with known parameters.

use std::fmt;

use nalgebra::DMatrix;

use super::Family;
use super::density::CopulaForm;
use crate::inference::summary::number;
use crate::numeric::jet::Jet;
use crate::numeric::{check, random::Random};
use crate::stored::stored;
use crate::{Error, Result};

/// The largest |θ|, at which |τ| is above 0.999.
const MAX_THETA: f64 = 1e4;

/// The limits of P(V ≤ q | U ≤ q) as q falls to 0, and of P(V > q | U > q) as q rises to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct TailDependence {
    /// The chance that one variable is extremely low when the other is.
    pub lower: f64,
    /// The chance that one variable is extremely high when the other is.
    pub upper: f64,
}

/// A bivariate copula with known parameters. [`Family`] has the formulas.
///
/// ```
/// use lagwise::copula::CopulaProcess;
///
/// let copula = CopulaProcess::gumbel(2.0)?;
/// assert_eq!(copula.kendall_tau(), 0.5);
/// assert!((copula.tail_dependence().upper - (2.0 - 2f64.sqrt())).abs() < 1e-15);
/// assert!((copula.cdf(0.5, 0.5)? - 0.5f64.powf(2f64.sqrt())).abs() < 1e-15);
/// assert!(copula.density(0.99, 0.99)? > copula.density(0.01, 0.01)?);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CopulaProcess {
    pub(super) shape: CopulaForm,
    pub(super) parameter: f64,
}

impl CopulaProcess {
    /// The Gaussian copula with correlation `rho`.
    ///
    /// # Errors
    /// Unless −1 < ρ < 1.
    pub fn gaussian(rho: f64) -> Result<Self> {
        Self::checked(Family::Gaussian, rho, None)
    }

    /// Student's copula with correlation `rho` and `nu` degrees of freedom.
    ///
    /// # Errors
    /// Unless −1 < ρ < 1 and 1 ≤ ν ≤ 10⁶.
    pub fn student_t(rho: f64, nu: f64) -> Result<Self> {
        Self::checked(Family::StudentT, rho, Some(nu))
    }

    /// Clayton's copula. θ = 0 is independence; below it, the density is 0 near the origin.
    ///
    /// # Errors
    /// Unless −1 < θ < 10⁴.
    pub fn clayton(theta: f64) -> Result<Self> {
        Self::checked(Family::Clayton, theta, None)
    }

    /// Gumbel's copula. θ = 1 is independence.
    ///
    /// # Errors
    /// Unless 1 ≤ θ < 10⁴.
    pub fn gumbel(theta: f64) -> Result<Self> {
        Self::checked(Family::Gumbel, theta, None)
    }

    /// Frank's copula. θ = 0 is independence.
    ///
    /// # Errors
    /// Unless |θ| < 10⁴.
    pub fn frank(theta: f64) -> Result<Self> {
        Self::checked(Family::Frank, theta, None)
    }

    fn checked(family: Family, parameter: f64, nu: Option<f64>) -> Result<Self> {
        let name = family.parameter_name();
        match family {
            Family::Gaussian | Family::StudentT => check::between(name, parameter, -1.0, 1.0)?,
            Family::Clayton => check::between(name, parameter, -1.0, MAX_THETA)?,
            Family::Frank => check::between(name, parameter, -MAX_THETA, MAX_THETA)?,
            Family::Gumbel if (1.0..MAX_THETA).contains(&parameter) => {}
            Family::Gumbel => {
                return Err(Error::invalid(name, parameter, "at least 1 and below 10000"));
            }
        }
        let shape = match (family == Family::StudentT, nu) {
            (false, None) => CopulaForm::of(family),
            (true, Some(nu)) if (1.0..=1e6).contains(&nu) => CopulaForm::student(nu),
            (true, Some(nu)) => return Err(Error::invalid("nu", nu, "from 1 to 1e6")),
            (true, None) => {
                return Err(Error::invalid("nu", "absent", "given for Student's copula"));
            }
            (false, Some(nu)) => return Err(Error::invalid("nu", nu, "absent in this family")),
        };
        Ok(Self { shape, parameter })
    }

    /// The copula of this shape at a state.
    pub(super) fn at_state(shape: CopulaForm, state: f64) -> Self {
        Self { shape, parameter: shape.family.parameter(state).value }
    }

    /// The family.
    pub fn family(&self) -> Family {
        self.shape.family
    }

    /// ρ or θ.
    pub fn parameter(&self) -> f64 {
        self.parameter
    }

    /// The degrees of freedom of Student's copula.
    pub fn nu(&self) -> Option<f64> {
        (self.family() == Family::StudentT).then_some(self.shape.df)
    }

    /// Kendall's τ: the chance that two draws are concordant, less the chance that they are not.
    pub fn kendall_tau(&self) -> f64 {
        self.shape.kendall_tau(self.parameter)
    }

    /// The coefficients of lower and upper tail dependence.
    pub fn tail_dependence(&self) -> TailDependence {
        self.shape.tail_dependence(self.parameter)
    }

    /// The logarithm of the density. It is −∞ outside the support of a Clayton copula with θ < 0.
    ///
    /// # Errors
    /// Unless `u` and `v` are strictly between 0 and 1, or if a quantile of Student's copula
    /// overflows, which takes a probability below 1e-150.
    pub fn log_density(&self, u: f64, v: f64) -> Result<f64> {
        check::between("u", u, 0.0, 1.0)?;
        check::between("v", v, 0.0, 1.0)?;
        let value =
            self.shape.log_density(Jet::constant(self.parameter), self.shape.point([u, v])).value;
        if self.family() != Family::Clayton {
            check::computed("the log density", &[value])?;
        }
        Ok(value)
    }

    /// The density c(u, v) = ∂²C/∂u∂v.
    ///
    /// # Errors
    /// As for [`log_density`](Self::log_density).
    pub fn density(&self, u: f64, v: f64) -> Result<f64> {
        Ok(self.log_density(u, v)?.exp())
    }

    /// C(u, v) = P(U ≤ u, V ≤ v). For the Gaussian and Student copulas it is a quadrature, good to
    /// about 1e-12 in absolute terms.
    ///
    /// # Errors
    /// Unless `u` and `v` are from 0 to 1.
    pub fn cdf(&self, u: f64, v: f64) -> Result<f64> {
        for (name, p) in [("u", u), ("v", v)] {
            if !(0.0..=1.0).contains(&p) {
                return Err(Error::invalid(name, p, "from 0 to 1"));
            }
        }
        let (least, most) = ((u + v - 1.0).max(0.0), u.min(v));
        if most < 1e-100 || u.max(v) == 1.0 {
            return Ok(if u.max(v) == 1.0 { most } else { 0.0 });
        }
        let value = self.shape.cdf(self.parameter, u, v).filter(|value| value.is_finite());
        Ok(value
            .ok_or_else(|| Error::numerical("the copula's integral did not converge"))?
            .max(least)
            .min(most))
    }

    /// `n` independent draws, a row each, strictly between 0 and 1. Put each column through a
    /// quantile function to give it that margin.
    ///
    /// # Errors
    /// Unless `n` is from 1 to 5·10⁷.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<DMatrix<f64>> {
        let mut random = Random::new(seed);
        rows(n, &mut || self.shape.draw(self.parameter, &mut random).pair)
    }
}

/// A matrix of `n` pairs, made in order.
pub(super) fn rows(n: usize, pair: &mut dyn FnMut() -> [f64; 2]) -> Result<DMatrix<f64>> {
    check::count("the number of draws", n, 1, check::MAX_ELEMENTS / 2)?;
    let mut matrix = DMatrix::zeros(n, 2);
    for t in 0..n {
        [matrix[(t, 0)], matrix[(t, 1)]] = pair();
    }
    Ok(matrix)
}

impl fmt::Display for CopulaProcess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let family = self.family();
        write!(f, "{family} copula, {} = {}", family.parameter_name(), number(self.parameter))?;
        self.nu().map_or(Ok(()), |nu| write!(f, ", nu = {}", number(nu)))
    }
}

stored!(CopulaProcess, |copula| {
    family: Family = copula.family(),
    parameter: f64 = copula.parameter,
    nu: Option<f64> = copula.nu(),
} => CopulaProcess::checked(family, parameter, nu));
