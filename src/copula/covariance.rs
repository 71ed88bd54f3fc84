//! The covariance of a copula's estimates, with the error that the margins pass on.
//!
//! It is the sandwich H⁻¹ (Σ sₜsₜ′) H⁻¹. Where the margins are estimated, each observation also
//! moves the total score through its pull on them, and that is added to its sₜ (Genest, Ghoudi and
//! Rivest 1995). On the scale of normal scores z, the pull of zₜ on an empirical margin is
//!
//! ```text
//! Δz = −(1/n) Σₖ Heₖ(zₜ) Heₖ₋₁(z) / k!,
//! ```
//!
//! with He the Hermite polynomials. The first four terms are errors of location, scale, skewness
//! and kurtosis, which is also what a parametric margin estimates. The score's response to each is
//! one more pass over the data, also where the copula moves. The variance dynamics of a GARCH
//! margin add nothing more to a constant copula (Chen and Fan 2006).

use nalgebra::{DMatrix, DVector};

use super::density::{CopulaForm, Point};
use super::recursion::Dynamics;
use crate::Warning;
use crate::inference::InverseInformation;
use crate::inference::distribution::{normal_cdf, normal_quantile};
use crate::numeric::derivative::{Differences, jacobian_over};

const TERMS: usize = 4;
/// The step in 1/ν, and in the distortion of a margin.
const STEP: f64 = 1e-4;
/// The step in the parameters that have an analytic gradient.
const FINE_STEP: f64 = 1e-6;

pub(super) struct Sample<'a> {
    pub(super) shape: CopulaForm,
    pub(super) pairs: &'a [[f64; 2]],
    pub(super) estimated_margins: bool,
}

/// Pairs prepared for the fitted shape, and where ν is estimated also with 1/ν a step to each side.
struct Prepared(Vec<(CopulaForm, Vec<Point>)>);

impl Prepared {
    fn new(shape: CopulaForm, pairs: &[[f64; 2]], free_df: bool) -> Self {
        let mut shapes = vec![shape];
        if free_df {
            shapes.extend(
                [STEP, -STEP].map(|step| CopulaForm::student((shape.df.recip() + step).recip())),
            );
        }
        Self(shapes.into_iter().map(|shape| (shape, shape.points(pairs))).collect())
    }

    /// Each observation's score, a column each: in `x`, and then in 1/ν.
    fn scores(&self, x: &[f64]) -> DMatrix<f64> {
        let (dynamics, (shape, points)) = (Dynamics::from_slice(x), &self.0[0]);
        let mut scores = DMatrix::zeros(x.len() + self.0.len() / 2, points.len());
        let mut t = 0;
        dynamics.log_likelihood(*shape, points, &mut |score| {
            (0..x.len()).for_each(|i| scores[(i, t)] = score[i]);
            t += 1;
        });
        for ((shape, points), weight) in self.0[1..].iter().zip([0.5 / STEP, -0.5 / STEP]) {
            let mut state = dynamics.long_run;
            for (t, &point) in points.iter().enumerate() {
                scores[(x.len(), t)] += weight * dynamics.advance(*shape, &mut state, point);
            }
        }
        scores
    }

    /// Minus the Hessian of the log-likelihood.
    fn information(&self, x: &[f64]) -> DMatrix<f64> {
        let (k, size) = (x.len(), x.len() + self.0.len() / 2);
        let mut gradient = |x: &[f64], slopes: &mut [f64]| {
            slopes.copy_from_slice((-self.scores(x).column_sum()).as_slice());
            true
        };
        let mut information =
            jacobian_over(&mut gradient, x, size, &vec![FINE_STEP; k], Differences::Central)
                .resize(size, size, 0.0);
        if size > k {
            let value = |i: usize| {
                Dynamics::from_slice(x).log_likelihood(self.0[i].0, &self.0[i].1, &mut drop)
            };
            information[(k, k)] = (2.0 * value(0) - value(1) - value(2)) / (STEP * STEP);
            (0..k).for_each(|j| information[(j, k)] = information[(k, j)]);
        }
        information
    }
}

impl Sample<'_> {
    /// The covariance of `x` and 1/ν, with zeros for those that are not `free`.
    pub(super) fn covariance(
        &self,
        x: &[f64],
        free: &[bool],
        names: &[String],
        warnings: &mut Vec<Warning>,
    ) -> Option<DMatrix<f64>> {
        let prepared = Prepared::new(self.shape, self.pairs, free.get(x.len()) == Some(&true));
        let mut scores = prepared.scores(x);
        if self.estimated_margins {
            let total = scores.column_sum();
            (0..2).for_each(|margin| self.add_pull(margin, x, &total, &mut scores));
        }
        let covariance = InverseInformation::new(&prepared.information(x), &|i| free[i])
            .sandwich(&(&scores * scores.transpose()))
            .covariance(names, warnings)
            .resize(names.len(), names.len(), 0.0);
        if covariance.iter().all(|value| value.is_finite()) {
            return Some(covariance);
        }
        let detail = "the recursion amplifies its errors, so there are no standard errors".into();
        warnings.push(Warning::NotIdentified { detail });
        None
    }

    /// Adds to each observation's score what it does to the `total` through one margin.
    fn add_pull(&self, margin: usize, x: &[f64], total: &DVector<f64>, scores: &mut DMatrix<f64>) {
        let z: Vec<f64> = self.pairs.iter().map(|pair| normal_quantile(pair[margin])).collect();
        let (mut before, mut hermite) = (vec![0.0; z.len()], vec![1.0; z.len()]);
        let mut divisor = z.len() as f64;
        for k in 1..=TERMS {
            let mut distorted = self.pairs.to_vec();
            for (t, pair) in distorted.iter_mut().enumerate() {
                pair[margin] = normal_cdf(z[t] + STEP * hermite[t]);
                (before[t], hermite[t]) =
                    (hermite[t], z[t] * hermite[t] - (k - 1) as f64 * before[t]);
            }
            let response = (Prepared::new(self.shape, &distorted, total.len() > x.len())
                .scores(x)
                .column_sum()
                - total)
                / STEP;
            divisor *= k as f64;
            for (mut score, hermite) in scores.column_iter_mut().zip(&hermite) {
                score.axpy(-hermite / divisor, &response, 1.0);
            }
        }
    }
}
