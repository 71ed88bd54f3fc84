//! Distribution functions, Kendall's τ and tail dependence.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::density::{CopulaForm, clayton_excess, frank_bracket};
use super::{Family, TailDependence};
use crate::inference::distribution::{normal_quantile, student_quantile, student_sf};
use crate::numeric::jet::Jet;
use crate::numeric::quadrature::integrate;

impl CopulaForm {
    /// C(u, v) inside the unit square. `None` if the quadrature fails.
    pub(super) fn cdf(self, parameter: f64, u: f64, v: f64) -> Option<f64> {
        let (low, high, theta) = (u.min(v), u.max(v), Jet::constant(parameter));
        Some(match self.family {
            Family::Gaussian | Family::StudentT => self.elliptical_cdf(parameter, u, v)?,
            Family::Clayton | Family::Frank if parameter.abs() < 1e-100 => u * v,
            Family::Clayton => clayton_excess(theta, -low.ln(), -high.ln())
                .map_or(0.0, |excess| low * (-excess.value / parameter).exp()),
            Family::Gumbel => {
                let ratio = (high.ln() / low.ln()).powf(parameter);
                low.powf((ratio.ln_1p() / parameter).exp())
            }
            Family::Frank if parameter > 30.0 => {
                low - (frank_bracket(theta, u, v).value / theta.mean_decay().value).ln() / parameter
            }
            Family::Frank if parameter < -30.0 => u - self.cdf(-parameter, u, 1.0 - v)?,
            // The copula is radially symmetric, and the formula cancels toward (1, 1).
            Family::Frank if u + v > 1.0 + 1e-9 => {
                u + v - 1.0 + self.cdf(parameter, 1.0 - u, 1.0 - v)?
            }
            Family::Frank => {
                let decay = |x: f64| (-parameter * x).exp_m1();
                -(decay(u) * decay(v) / decay(1.0)).ln_1p() / parameter
            }
        })
    }

    /// Integrates ∂C/∂ρ, in the angle arcsin ρ, from the nearer of ρ = ±1 (Genz 2004).
    fn elliptical_cdf(self, rho: f64, u: f64, v: f64) -> Option<f64> {
        let gaussian = self.family == Family::Gaussian;
        let score = |p| if gaussian { normal_quantile(p) } else { student_quantile(p, self.df) };
        let (x, y) = (score(u), rho.signum() * score(v));
        let mut integrand = |angle: f64| {
            let distance = ((x - y) / angle.cos()).powi(2) + 2.0 * x * y / (1.0 + angle.sin());
            (-0.5 * if gaussian { distance } else { self.df * (distance / self.df).ln_1p() }).exp()
        };
        let gap = integrate(&mut integrand, rho.abs().asin(), FRAC_PI_2, 1e-13)? / TAU;
        Some(if rho.signum() > 0.0 { u.min(v) - gap } else { (u + v - 1.0).max(0.0) + gap })
    }

    pub(super) fn kendall_tau(self, parameter: f64) -> f64 {
        match self.family {
            Family::Gaussian | Family::StudentT => parameter.asin() / FRAC_PI_2,
            Family::Clayton => parameter / (parameter + 2.0),
            Family::Gumbel => 1.0 - parameter.recip(),
            Family::Frank => frank_tau(parameter.abs()).copysign(parameter),
        }
    }

    pub(super) fn tail_dependence(self, parameter: f64) -> TailDependence {
        let [lower, upper] = match self.family {
            Family::StudentT => {
                let point = ((self.df + 1.0) * (1.0 - parameter) / (1.0 + parameter)).sqrt();
                [2.0 * student_sf(point, self.df + 1.0); 2]
            }
            Family::Clayton if parameter > 0.0 => [(-parameter.recip()).exp2(), 0.0],
            Family::Gumbel => [0.0, 2.0 - parameter.recip().exp2()],
            Family::Gaussian | Family::Clayton | Family::Frank => [0.0; 2],
        };
        TailDependence { lower, upper }
    }
}

/// For θ ≥ 0: the Debye function by its Bernoulli series near 0, and by its exponential one beyond.
fn frank_tau(theta: f64) -> f64 {
    if theta < 0.5 {
        let divisors = [131_725_440.0, -2_721_600.0, 52_920.0, -900.0, 9.0f64];
        return theta
            * divisors.iter().fold(0.0, |sum, divisor| sum * theta * theta + divisor.recip());
    }
    let terms = (1..=(40.0 / theta) as u32).map(f64::from);
    let tail: f64 = terms.map(|k| (-k * theta).exp() * (theta + k.recip()) / k).sum();
    1.0 - 4.0 / theta * (1.0 - (PI * PI / 6.0 - tail) / theta)
}
