//! The families, and the unbounded scale on which their parameters are searched and moved.

use std::f64::consts::FRAC_PI_2;
use std::fmt;

use crate::numeric::jet::Jet;
use crate::{Error, Result};

/// A family of bivariate copulas (Nelsen 2006).
///
/// | family | parameter | Kendall's τ | lower tail | upper tail |
/// | --- | --- | --- | --- | --- |
/// | Gaussian | −1 < ρ < 1 | 2 arcsin(ρ)/π | 0 | 0 |
/// | Student t | ρ, and degrees of freedom ν | 2 arcsin(ρ)/π | λ | λ |
/// | Clayton | θ > −1 | θ/(θ + 2) | 2^(−1/θ), for θ > 0 | 0 |
/// | Gumbel | θ ≥ 1 | 1 − 1/θ | 0 | 2 − 2^(1/θ) |
/// | Frank | any θ | 1 − 4(1 − D₁(θ))/θ | 0 | 0 |
///
/// Here λ = 2 P(T > √((ν + 1)(1 − ρ)/(1 + ρ))) for T with ν + 1 degrees of freedom, and D₁ is the
/// Debye function. Clayton's and Gumbel's copulas are fitted for positive dependence only. To turn
/// one over, change the sign of one series (negative dependence) or of both (the other tail).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Family {
    /// The copula of the bivariate normal distribution.
    Gaussian,
    /// The copula of the bivariate Student t distribution.
    StudentT,
    /// C(u, v) = (u^(−θ) + v^(−θ) − 1)^(−1/θ).
    Clayton,
    /// C(u, v) = exp(−((−ln u)^θ + (−ln v)^θ)^(1/θ)).
    Gumbel,
    /// C(u, v) = −ln(1 + (e^(−θu) − 1)(e^(−θv) − 1)/(e^(−θ) − 1))/θ.
    Frank,
}

/// Near independence one observation carries information 1/36 about Frank's θ.
const FRANK_UNIT: f64 = 6.0;

impl Family {
    /// Every family.
    pub const ALL: &[Self] =
        &[Self::Gaussian, Self::StudentT, Self::Clayton, Self::Gumbel, Self::Frank];

    pub(super) fn parameter_name(self) -> &'static str {
        match self {
            Self::Gaussian | Self::StudentT => "rho",
            Self::Clayton | Self::Gumbel | Self::Frank => "theta",
        }
    }

    /// The parameter at a state, with its derivatives in the state. Each map leaves an
    /// observation with information of order 1 about the state.
    pub(super) fn parameter(self, state: f64) -> Jet {
        let e = state.exp();
        match self {
            Self::Gaussian | Self::StudentT => {
                let rho = 1.0 - 2.0 / (e * e + 1.0);
                let slope = (1.0 - rho) * (1.0 + rho);
                Jet::new(rho, slope, -2.0 * rho * slope)
            }
            Self::Clayton => Jet::new(e, e, e),
            Self::Gumbel => Jet::new(1.0 + e, e, e),
            Self::Frank => {
                let (up, down) = (0.5 * FRANK_UNIT * e, 0.5 * FRANK_UNIT / e);
                Jet::new(up - down, up + down, up - down)
            }
        }
    }

    /// The inverse of [`parameter`](Self::parameter); not finite where no state gives the parameter.
    pub(super) fn state(self, parameter: f64) -> f64 {
        match self {
            Self::Gaussian | Self::StudentT => parameter.atanh(),
            Self::Clayton => parameter.ln(),
            Self::Gumbel => (parameter - 1.0).ln(),
            Self::Frank => (parameter / FRANK_UNIT).asinh(),
        }
    }

    /// The lowest and the highest state. At the ends |τ| is above 0.99, or, for the families of
    /// positive dependence, τ is near 1e-4.
    pub(super) fn states(self) -> [f64; 2] {
        match self {
            Self::Clayton | Self::Gumbel => [-9.0, 6.0],
            Self::Gaussian | Self::StudentT | Self::Frank => [-6.0, 6.0],
        }
    }

    /// Checks that some state gives this value of the parameter.
    pub(super) fn check_reachable(self, name: &str, parameter: f64) -> Result<()> {
        let [lowest, highest] = self.states().map(|state| self.parameter(state).value);
        if (lowest..=highest).contains(&parameter) {
            return Ok(());
        }
        Err(Error::invalid(name, parameter, format!("from {lowest:.5} to {highest:.5}")))
    }

    /// A state with roughly the dependence of a Gaussian copula of this correlation.
    pub(super) fn start(self, correlation: f64) -> f64 {
        let rho = correlation.clamp(-0.999, 0.999);
        let tau = (rho.asin() / FRAC_PI_2).max(0.05);
        match self {
            Self::Gaussian | Self::StudentT | Self::Frank => rho.atanh(),
            Self::Clayton => self.state(2.0 * tau / (1.0 - tau)),
            Self::Gumbel => self.state(1.0 / (1.0 - tau)),
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Gaussian => "Gaussian",
            Self::StudentT => "Student t",
            Self::Clayton => "Clayton",
            Self::Gumbel => "Gumbel",
            Self::Frank => "Frank",
        })
    }
}
