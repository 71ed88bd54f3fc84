//! Hansen's (1994) skewed t: Student's t, stretched by 1 − λ on the left and 1 + λ on the right.

use super::families::Distribution;
use super::law::{
    Constant, Family, Halves, LAMBDA, Law, NU, Nested, Score, ShapeParameter, from_tail,
};
use super::student_t::{DEGREES_OF_FREEDOM, StudentT};
use crate::numeric::dual::{Dual, Real};
use crate::numeric::{quadrature, random::Random};

/// The logarithm of the largest z at which an integral evaluates the density.
const FAR: f64 = 200.0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct SkewedT {
    t: StudentT,
    lambda: f64,
    /// Hansen's a and b: the mean and the standard deviation of the stretched t.
    mean: Constant,
    spread: Constant,
    ln_spread: Constant,
}

impl SkewedT {
    /// The argument x of the symmetric density, and the stretch 1 ± λ of its side of the mode.
    #[inline(always)]
    fn centred(&self, z: f64) -> (f64, f64) {
        let shifted = self.spread.value * z + self.mean.value;
        let side = 1.0 + self.lambda * 1.0_f64.copysign(shifted);
        (shifted / side, side)
    }

    fn standardize(&self, stretched: f64) -> f64 {
        (stretched - self.mean.value) / self.spread.value
    }

    /// ∫ x^`power` f(`sign`·x) dx over x > 0. The tail falls at least as fast as x^(−1−decay), so
    /// the substitution x = u^(−1/decay) makes its integrand bounded.
    fn half_moment(&self, sign: f64, power: f64) -> f64 {
        let decay = (self.t.nu - power).min(1.0);
        let weighted =
            |ln_x: f64, power: f64| (power * ln_x + self.score(sign * ln_x.exp()).value).exp();
        let mut both = |u: f64| {
            weighted(u.ln(), power)
                + weighted((-u.ln() / decay).min(FAR), power + 1.0 + decay) / decay
        };
        quadrature::integrate(&mut both, 0.0, 1.0, 1e-10).unwrap_or(f64::INFINITY)
    }
}

impl Law for SkewedT {
    const FAMILY: Family = Family {
        label: "skewed t",
        parameters: &[
            DEGREES_OF_FREEDOM,
            ShapeParameter {
                name: "lambda",
                valid: [-1.0, 1.0],
                searched: [-0.99, 0.99],
                start: 0.0,
                inverted: false,
            },
        ],
        kinked: false,
        nests: Some(Nested { distribution: Distribution::StudentT, at: 0.0 }),
    };

    fn new(shape: &[f64]) -> Self {
        let (t, variables) = (StudentT::new(shape), Dual::variables(shape, 0));
        let (nu, lambda) = (variables[NU], variables[LAMBDA]);
        let c = nu.chain(t.ln_c, t.ln_c_by_nu).exp();
        let mean = lambda * c * (nu + -2.0) * (nu + -1.0).recip() * 4.0;
        let spread = (lambda * lambda * 3.0 - mean * mean + 1.0).sqrt();
        let [mean, spread, ln_spread] = [mean, spread, spread.ln()].map(Constant::from);
        Self { t, lambda: lambda.value, mean, spread, ln_spread }
    }

    #[inline(always)]
    fn score(&self, z: f64) -> Score {
        let Self { mean, spread, ln_spread, .. } = self;
        let (x, side) = self.centred(z);
        let symmetric = self.t.score(x);
        let pull = symmetric.z / side;
        Score {
            value: ln_spread.value + symmetric.value,
            z: pull * spread.value,
            shape: [
                ln_spread.by_nu + symmetric.shape[NU] + pull * (spread.by_nu * z + mean.by_nu),
                ln_spread.by_lambda + pull * (spread.by_lambda * z + mean.by_lambda - x.abs()),
            ],
        }
    }

    fn sum_ln(&self, errors: &[f64], variances: &[f64]) -> f64 {
        let points = errors.iter().zip(variances).map(|(e, h)| self.centred(e / h.sqrt()));
        errors.len() as f64 * self.ln_spread.value
            + self.t.sum_ln_of_squares(points.map(|(x, _)| x * x))
    }

    fn cdf(&self, z: f64) -> f64 {
        let (x, side) = self.centred(z);
        from_tail(side * self.t.cdf(-x.abs()), x)
    }

    fn quantile(&self, probability: f64) -> f64 {
        let (left, right) = (1.0 - self.lambda, 1.0 + self.lambda);
        self.standardize(if probability < 0.5 * left {
            left * self.t.quantile(probability / left)
        } else {
            -right * self.t.quantile((1.0 - probability) / right)
        })
    }

    fn tail_mean(&self, probability: f64) -> f64 {
        let (x, side) = self.centred(self.quantile(probability));
        let whole = if x < 0.0 { 0.0 } else { self.mean.value / probability };
        self.standardize(whole - side * side * self.t.mean_beyond(x, probability))
    }

    fn half_moments(&self, power: f64) -> Halves {
        if self.lambda == 0.0 || power >= self.t.nu {
            return self.t.half_moments(power);
        }
        Halves { lower: self.half_moment(-1.0, power), upper: self.half_moment(1.0, power) }
    }

    fn draw(&self, random: &mut Random) -> f64 {
        let size = self.t.draw_size(random);
        let sign = if random.uniform() < 0.5 * (1.0 - self.lambda) { -1.0 } else { 1.0 };
        self.standardize((sign + self.lambda) * size)
    }
}
