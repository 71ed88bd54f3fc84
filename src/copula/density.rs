//! The log densities, in forms that neither overflow under strong dependence nor cancel near
//! independence.

use libm::lgamma;

use super::{Family, student};
use crate::inference::distribution::normal_quantile;
use crate::numeric::jet::Jet;

/// A family, with the degrees of freedom of Student's copula: all but the parameter that can move.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct CopulaForm {
    pub(super) family: Family,
    /// Infinite, and not used, in the other families.
    pub(super) df: f64,
}

/// The functions of an observation that a family's density needs, whatever the parameter.
#[derive(Debug, Clone, Copy)]
pub(super) struct Point([f64; 3]);

impl CopulaForm {
    pub(super) fn of(family: Family) -> Self {
        Self { family, df: f64::INFINITY }
    }

    pub(super) fn student(df: f64) -> Self {
        Self { family: Family::StudentT, df }
    }

    /// Prepares pairs of numbers strictly between 0 and 1.
    pub(super) fn points(self, pairs: &[[f64; 2]]) -> Vec<Point> {
        if self.family == Family::StudentT {
            let (scores, constant) =
                (student::quantiles(pairs.as_flattened(), self.df), self.constant());
            scores
                .as_chunks()
                .0
                .iter()
                .map(|&scores| self.student_point(scores, constant))
                .collect()
        } else {
            pairs.iter().map(|&pair| self.point(pair)).collect()
        }
    }

    pub(super) fn point(self, [u, v]: [f64; 2]) -> Point {
        let logs = || [-u.min(v).ln(), -u.max(v).ln()];
        Point(match self.family {
            Family::Gaussian => {
                let [across, along] = rotate([normal_quantile(u), normal_quantile(v)]);
                [across, along, 0.5 * (across + along)]
            }
            Family::StudentT => self.points(&[[u, v]])[0].0,
            Family::Clayton => {
                let [larger, smaller] = logs();
                [larger, smaller, 0.0]
            }
            Family::Gumbel => {
                let [larger, smaller] = logs();
                [larger.ln(), smaller.ln(), larger + smaller]
            }
            Family::Frank => [u, v, 0.0],
        })
    }

    /// The logarithm of the ratio of the normalising constants in Student's copula.
    pub(super) fn constant(self) -> f64 {
        let half = 0.5 * self.df;
        lgamma(half + 1.0) + lgamma(half) - 2.0 * lgamma(half + 0.5)
    }

    /// The point of Student's copula whose margins have these quantiles.
    pub(super) fn student_point(self, scores: [f64; 2], constant: f64) -> Point {
        let margins: f64 = scores.iter().map(|x| (x * x / self.df).ln_1p()).sum();
        let [across, along] = rotate(scores);
        Point([across / self.df, along / self.df, constant + 0.5 * (self.df + 1.0) * margins])
    }

    /// ln c(u, v), with the derivatives that `parameter` carries.
    pub(super) fn log_density(self, parameter: Jet, Point([a, b, c]): Point) -> Jet {
        match self.family {
            Family::Gaussian | Family::StudentT => {
                let (less, more) = (-parameter + 1.0, parameter + 1.0);
                let distance = less.recip() * a + more.recip() * b;
                let kernel = match self.family {
                    Family::Gaussian => distance,
                    _ => distance.ln_1p() * (self.df + 2.0),
                };
                ((less * more).ln() + kernel) * -0.5 + c
            }
            Family::Clayton => match clayton_excess(parameter, a, b) {
                _ if parameter.value.abs() < 1e-100 => Jet::constant(0.0),
                None => Jet::constant(f64::NEG_INFINITY),
                Some(excess) => {
                    parameter.ln_1p() + parameter * (b - a) + b - (parameter.recip() + 2.0) * excess
                }
            },
            Family::Gumbel => {
                // With x and y for −ln u and −ln v, `size` is ln (x^θ + y^θ)^(1/θ).
                let excess = (parameter * (b - a)).exp().ln_1p();
                let size = excess * parameter.recip() + a;
                let (norm, bend) = (size.exp(), parameter + -1.0);
                bend * (b - a) + size + (c - 2.0 * a) - excess * 2.0 + (norm + bend).ln() - norm
            }
            Family::Frank => {
                let (theta, b) =
                    if parameter.value < 0.0 { (-parameter, 1.0 - b) } else { (parameter, b) };
                theta.mean_decay().ln()
                    - theta * (a - b).abs()
                    - frank_bracket(theta, a, b).ln() * 2.0
            }
        }
    }
}

/// The squared coordinates of a pair across and along the diagonal.
fn rotate([x, y]: [f64; 2]) -> [f64; 2] {
    [0.5 * (x - y) * (x - y), 0.5 * (x + y) * (x + y)]
}

/// ln(e^(θa) + e^(θb) − 1) − θa for a ≥ b. `None` outside the support that a negative θ leaves.
pub(super) fn clayton_excess(theta: Jet, a: f64, b: f64) -> Option<Jet> {
    let ratio = (theta * (b - a)).exp() * -(theta * -b).exp_m1();
    (ratio.value > -1.0).then(|| ratio.ln_1p())
}

/// (1 − e^(−θ) − (1 − e^(−θu))(1 − e^(−θv))) e^(θ min(u, v)) / θ, as a sum of positive terms.
pub(super) fn frank_bracket(theta: Jet, u: f64, v: f64) -> Jet {
    let (gap, high) = ((u - v).abs(), u.max(v));
    let part = |length: f64| (theta * length).mean_decay() * length;
    part(high) + (theta * -gap).exp() * part(1.0 - high)
}
