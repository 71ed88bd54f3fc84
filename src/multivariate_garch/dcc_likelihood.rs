//! The correlations' part of the DCC likelihood, given the standardized residuals z.
//!
//! With Fₜ = zₜ₋₁zₜ₋₁′ − Q̄ + b Fₜ₋₁ and F₀ = 0, Qₜ is Q̄ + a Fₜ. So F is Q's derivative in a, and a
//! second recursion of the same kind gives that in b.

use nalgebra::DMatrix;

use super::gaussian::{Blocks, Gaussian};
use super::packed::{self, position, size};
use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::simd::vectorized;

/// The likelihood of one sample of standardized residuals.
#[derive(Debug)]
pub(super) struct Likelihood {
    z: Blocks,
    pairs: Vec<(usize, usize)>,
    /// The packed Q̄.
    pub(super) target: Vec<f64>,
    /// Each period's score in a and b at the last evaluation.
    pub(super) scores: DMatrix<f64>,
}

/// The derivatives of the likelihood in its inputs.
#[derive(Debug)]
pub(super) struct Sensitivity {
    /// In each z, a row a period, with Q̄ moving as their second moment.
    pub(super) residuals: DMatrix<f64>,
    /// In the packed Q̄ alone.
    pub(super) target: Vec<f64>,
}

/// What a pass keeps of each block for the way back.
#[derive(Default)]
struct Trace {
    /// The derivatives of each period's term in its own packed Q.
    in_q: Vec<Lanes>,
    /// And in its own z.
    in_z: Vec<Lanes>,
}

impl Likelihood {
    pub(super) fn new(z: &[&[f64]]) -> Self {
        let scores = DMatrix::zeros(z[0].len(), 2);
        Self {
            z: Blocks::new(z),
            pairs: packed::pairs(z.len()),
            target: packed::second_moment(z),
            scores,
        }
    }

    /// −½ Σ (ln det Rₜ + zₜ′Rₜ⁻¹zₜ), which is NaN unless every Rₜ is positive definite.
    pub(super) fn evaluate(&mut self, a: f64, b: f64) -> f64 {
        forward(self, a, b, None)
    }

    /// Evaluates, and finds the effect of every input by one pass backwards: Λₜ = ∂ℓₜ/∂Qₜ + b Λₜ₊₁
    /// is the whole effect of Qₜ.
    pub(super) fn sensitivity(&mut self, a: f64, b: f64) -> Sensitivity {
        let mut trace = Trace::default();
        forward(self, a, b, Some(&mut trace));
        let target = backward(self, a, b, &mut trace);
        let (k, n) = (self.z.k, self.z.periods);
        Sensitivity {
            residuals: DMatrix::from_fn(n, k, |t, i| trace.in_z[t / LANES * k + i].0[t % LANES]),
            target,
        }
    }
}

vectorized! {
    fn forward(likelihood: &mut Likelihood, a: f64, b: f64, trace: Option<&mut Trace>) -> f64 {
        let Likelihood { z, pairs, target, scores } = likelihood;
        let (k, m, mut trace) = (z.k, size(z.k), trace);
        let (in_a, in_b) = scores.as_mut_slice().split_at_mut(z.periods);
        let (mut states, mut slopes) = (vec![[0.0; 2]; m], vec![[Lanes::ZERO; 2]; m]);
        let (mut gaussian, mut factors, mut total) = (Gaussian::new(k), vec![Lanes::ZERO; k], 0.0);
        for index in 0..z.count() {
            let (z, periods) = z.block(index);
            for (e, &(i, j)) in pairs.iter().enumerate() {
                let news = z[i] * z[j] - target[e];
                let [mut level, mut slope] = states[e];
                for lane in 0..LANES {
                    (slopes[e][0].0[lane], slopes[e][1].0[lane]) = (level, slope);
                    slope = level + b * slope;
                    level = news.0[lane] + b * level;
                }
                states[e] = [level, slope];
            }
            for i in 0..k {
                let e = position(k, i, i);
                factors[i] = Lanes::ONE / (slopes[e][0] * a + target[e]).map(f64::sqrt);
            }
            for (e, &(i, j)) in pairs.iter().enumerate() {
                gaussian.matrix[e] = (slopes[e][0] * a + target[e]) * factors[i] * factors[j];
            }
            total += gaussian.solve(z).0[..periods].iter().sum::<f64>();
            let mut score = [Lanes::ZERO; 2];
            for (e, &(i, j)) in pairs.iter().enumerate() {
                let mut in_q = gaussian.slope(e, (i, j));
                if i == j {
                    // A diagonal element of Q also divides its row and its column of R.
                    in_q += (Lanes::ONE - gaussian.solved[i] * z[i]) * 0.5;
                }
                in_q = in_q * factors[i] * factors[j];
                score[0] += in_q * slopes[e][0];
                score[1] += in_q * slopes[e][1];
                if let Some(trace) = &mut trace {
                    in_q.0[periods..].fill(0.0);
                    trace.in_q.push(in_q);
                }
            }
            if let Some(trace) = &mut trace {
                trace.in_z.extend(gaussian.solved.iter().map(|&solved| -solved));
            }
            in_a[index * LANES..][..periods].copy_from_slice(&score[0].0[..periods]);
            in_b[index * LANES..][..periods].copy_from_slice(&(score[1] * a).0[..periods]);
        }
        total
    }
}

vectorized! {
    /// Adds to `trace.in_z` the effects that pass through later periods and through Q̄, and returns
    /// the derivatives in Q̄.
    fn backward(likelihood: &Likelihood, a: f64, b: f64, trace: &mut Trace) -> Vec<f64> {
        let Likelihood { z, pairs, .. } = likelihood;
        let (k, m) = (z.k, pairs.len());
        let (mut later, mut sums) = (vec![0.0; m], vec![Lanes::ZERO; m]);
        for index in (0..z.count()).rev() {
            for (e, in_q) in trace.in_q[index * m..][..m].iter_mut().enumerate() {
                let own = *in_q;
                for lane in (0..LANES).rev() {
                    in_q.0[lane] = a * later[e];
                    later[e] = own.0[lane] + b * later[e];
                }
                sums[e] += own - *in_q;
            }
        }
        let in_target: Vec<f64> = sums.iter().map(|sum| sum.sum()).collect();
        let share = 1.0 / z.periods as f64;
        for index in 0..z.count() {
            let (z, in_z) = (z.block(index).0, &mut trace.in_z[index * k..][..k]);
            for (e, &(i, j)) in pairs.iter().enumerate() {
                let in_product = trace.in_q[index * m + e] + in_target[e] * share;
                in_z[i] += in_product * z[j];
                in_z[j] += in_product * z[i];
            }
        }
        in_target
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::{derivative, random::Random, simd};

    #[test]
    fn every_derivative_matches_central_differences() {
        let (n, a, b) = (29, 0.1, 0.7);
        let z = Random::new(1).normals(3 * n);
        let of = |z: &[f64]| Likelihood::new(&z.chunks_exact(n).collect::<Vec<_>>());
        let mut likelihood = of(&z);
        assert_eq!(likelihood.evaluate(a, b), simd::portable(|| likelihood.evaluate(a, b)));
        let sensitivity = likelihood.sensitivity(a, b);

        let in_weights = derivative::gradient(&mut |x| of(&z).evaluate(x[0], x[1]), &[a, b]);
        assert_relative_eq!(
            likelihood.scores.row_sum().as_slice(),
            &in_weights[..],
            epsilon = 1e-6
        );
        let in_z = derivative::gradient(&mut |z| of(z).evaluate(a, b), &z);
        assert_relative_eq!(sensitivity.residuals.as_slice(), &in_z[..], epsilon = 1e-6);
        let mut with_target =
            |target: &[f64]| Likelihood { target: target.to_vec(), ..of(&z) }.evaluate(a, b);
        let in_target = derivative::gradient(&mut with_target, &likelihood.target);
        assert_relative_eq!(sensitivity.target[..], in_target[..], epsilon = 1e-6);
    }
}
