//! Exact draws from each family.

use super::Family;
use super::density::{CopulaForm, Point};
use crate::inference::distribution::{normal_cdf, student_sf};
use crate::numeric::random::Random;

/// One draw, strictly inside the unit square.
pub(super) struct Draw {
    pub(super) pair: [f64; 2],
    /// Its quantiles, which a draw from Student's copula has without searching for them.
    scores: Option<[f64; 2]>,
}

impl Draw {
    pub(super) fn point(&self, shape: CopulaForm) -> Point {
        match self.scores {
            Some(scores) => shape.student_point(scores, shape.constant()),
            None => shape.point(self.pair),
        }
    }
}

impl CopulaForm {
    pub(super) fn draw(self, parameter: f64, random: &mut Random) -> Draw {
        let mut scores = None;
        let pair = match self.family {
            Family::Gaussian => correlated_normals(parameter, random).map(normal_cdf),
            Family::StudentT => {
                let spread = (0.5 * self.df / random.gamma(0.5 * self.df)).sqrt();
                let pair = scores.insert(correlated_normals(parameter, random).map(|z| spread * z));
                pair.map(|x| student_sf(-x, self.df))
            }
            Family::Clayton | Family::Frank => {
                let (u, w) = (random.uniform(), random.uniform());
                match self.family {
                    _ if parameter.abs() < 1e-100 => [u, w],
                    Family::Clayton => [u, clayton_given(parameter, u, w)],
                    _ if parameter > 0.0 => [u, frank_given(parameter, u, w)],
                    _ => [u, 1.0 - frank_given(-parameter, u, w)],
                }
            }
            Family::Gumbel => {
                // Genest and Rivest (1993): −ln C(U, V) is a mixture of an exponential and the sum
                // of two, and it is shared out between the margins by an independent uniform.
                let second =
                    if random.uniform() * parameter < 1.0 { random.uniform() } else { 1.0 };
                let (level, share) = (random.uniform() * second, random.uniform());
                [share, 1.0 - share].map(|share| level.powf(share.powf(parameter.recip())))
            }
        };
        Draw { pair: pair.map(|p| p.clamp(f64::MIN_POSITIVE, 1f64.next_down())), scores }
    }
}

fn correlated_normals(rho: f64, random: &mut Random) -> [f64; 2] {
    let x = random.normal();
    [x, rho * x + ((1.0 - rho) * (1.0 + rho)).sqrt() * random.normal()]
}

/// The quantile at `w` of V given U = `u`.
fn clayton_given(theta: f64, u: f64, w: f64) -> f64 {
    let excess = (-theta / (1.0 + theta) * w.ln()).exp_m1();
    if theta > 1.0 {
        u * (u.powf(theta) + excess).powf(-theta.recip())
    } else {
        (-(u.powf(-theta) * excess).ln_1p() / theta).exp()
    }
}

/// The same for θ > 0.
fn frank_given(theta: f64, u: f64, w: f64) -> f64 {
    let mixture = |weight: f64, x: f64| (weight * (-theta * x).exp_m1()).ln_1p();
    u - (mixture(w, 1.0 - u) - mixture(1.0 - w, u)) / theta
}
