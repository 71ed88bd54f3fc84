//! The second stage of DCC and CCC, with each period's influence on its estimates.
//!
//! The error of an estimate is, to first order, a sum of one term for each period. The first
//! stage's terms pass into the second's, so the outer product of all of them is the covariance of
//! the two stages together.

use nalgebra::DMatrix;

use super::CovariancePath;
use super::data::weak_dynamics;
use super::dcc_likelihood::Likelihood;
use super::packed::{self, pairs, position};
use crate::garch::{Influence, MAX_PERSISTENCE};
use crate::inference::InverseInformation;
use crate::numeric::cross_products::outer_product;
use crate::numeric::least_squares::column;
use crate::numeric::optimize::polytope::Polytope;
use crate::numeric::optimize::{Curvature, Minimum, Multistart};
use crate::numeric::vector;
use crate::{Error, Result, Warning};

/// The a and b that the search sets out from. Local optima come with weak dynamics, so each start
/// has the gain in log-likelihood over CCC beyond which an earlier optimum makes it needless.
const STARTS: [([f64; 2], f64); 4] = [
    ([0.02, 0.95], f64::INFINITY),
    ([0.05, 0.5], 200.0),
    ([0.002, 0.995], 20.0),
    ([0.02, 0.0], 20.0),
];

/// The step of the differences in a and b.
const STEP: f64 = 1e-6;

/// The standardized residuals, and how the margins' estimates came from the data.
pub(super) struct SecondStage<'a> {
    z: &'a [&'a [f64]],
    margins: &'a [Influence],
    likelihood: Likelihood,
    region: Polytope,
}

impl<'a> SecondStage<'a> {
    pub(super) fn new(z: &'a [&'a [f64]], margins: &'a [Influence]) -> Self {
        let mut region = Polytope::default();
        region.at_least([(0, 1.0)], 0.0);
        region.at_least([(1, 1.0)], 0.0);
        region.at_most([(0, 1.0), (1, 1.0)], MAX_PERSISTENCE);
        Self { z, margins, likelihood: Likelihood::new(z), region }
    }

    /// Maximises the likelihood in a and b.
    pub(super) fn search(
        &mut self,
        names: &[String],
        warnings: &mut Vec<Warning>,
    ) -> Result<[f64; 2]> {
        let Self { likelihood, region, .. } = self;
        let constant = likelihood.evaluate(0.0, 0.0);
        let mut objective = |x: &[f64], gradient: &mut [f64], outer: Option<&mut DMatrix<f64>>| {
            let value = likelihood.evaluate(x[0], x[1]);
            (0..2).for_each(|j| gradient[j] = -vector::sum(column(&likelihood.scores, j)));
            if let Some(outer) = outer {
                *outer = outer_product(&likelihood.scores);
            }
            -value
        };
        let mut ranking = Multistart::<Minimum>::new();
        ranking.run(&STARTS, |(start, enough), so_far| match so_far.settled() {
            Some(best) if -best.value > constant + enough => Ok(None),
            known => region.minimize(&mut objective, start, Curvature::Updated, known),
        });
        let mut best = ranking.into_best().map_err(|_| {
            Error::not_positive_definite("the second moment of the standardized residuals")
        })?;
        if best.x[0] == 0.0 {
            best.x[1] = 0.0;
        }
        warnings.extend(Warning::of_search(&best, region, names));
        warnings.extend(weak_dynamics(-best.value - constant, 2, "correlation"));
        Ok([best.x[0], best.x[1]])
    }

    /// Each period's influence on a and b: directly, through the margins, and through the target.
    pub(super) fn dynamic_influence(
        &mut self,
        weights: [f64; 2],
        path: &CovariancePath,
        names: &[String],
        warnings: &mut Vec<Warning>,
    ) -> Result<DMatrix<f64>> {
        let [a, b] = weights;
        self.likelihood.evaluate(a, b);
        let mut scores = self.likelihood.scores.clone();
        let n = scores.nrows();
        if a == 0.0 {
            return Ok(DMatrix::zeros(n, 2));
        }
        let mut hessian = DMatrix::zeros(2, 2);
        let mut in_target = Vec::new();
        for j in 0..2 {
            let [(below, low), (above, high)] = [-STEP, STEP].map(|step| {
                let mut moved = weights;
                moved[j] += step;
                (self.likelihood.sensitivity(moved[0], moved[1]), self.likelihood.scores.row_sum())
            });
            hessian.set_row(j, &((low - high) / (2.0 * STEP)));
            let in_z = (above.residuals - below.residuals) / (2.0 * STEP);
            let score = &mut scores.as_mut_slice()[j * n..][..n];
            (0..self.z.len()).for_each(|i| self.add_margin(i, column(&in_z, i), score));
            let slopes =
                above.target.iter().zip(&below.target).map(|(up, down)| (up - down) / (2.0 * STEP));
            in_target.push(slopes.collect::<Vec<_>>());
        }
        self.add_target(a / (1.0 - a - b), &in_target, path, &mut scores);

        let hessian = (hessian.transpose() + hessian) * 0.5;
        Ok(scores
            * InverseInformation::on_face(&hessian, &self.region, &weights)
                .covariance(names, warnings))
    }

    /// The constant correlations below the diagonal, and each period's influence on them.
    pub(super) fn constant_influence(&self) -> (Vec<f64>, DMatrix<f64>) {
        let (k, n, target) = (self.z.len(), self.z[0].len(), &self.likelihood.target);
        let correlation = packed::correlation(k, target);
        let (mut values, mut terms) = (Vec::new(), Vec::new());
        for (i, j) in pairs(k).into_iter().filter(|(i, j)| i != j) {
            let rho = correlation[(i, j)];
            let [size_i, size_j] = [i, j].map(|i| target[position(k, i, i)].sqrt());
            let unit = |t: usize| (self.z[i][t] / size_i, self.z[j][t] / size_j);
            let over = |f: &dyn Fn(f64, f64) -> f64| -> Vec<f64> {
                (0..n).map(unit).map(|(x, y)| f(x, y) / n as f64).collect()
            };
            let mut term = over(&|x, y| x * y - 0.5 * rho * (x * x + y * y));
            self.add_margin(i, &over(&|x, y| (y - rho * x) / size_i), &mut term);
            self.add_margin(j, &over(&|x, y| (x - rho * y) / size_j), &mut term);
            values.push(rho);
            terms.extend(term);
        }
        let influence = DMatrix::from_vec(n, values.len(), terms);
        (values, influence)
    }

    /// Adds to `terms` the influence that passes through margin `i`'s estimates, on a quantity with
    /// the derivatives `in_z` in that margin's standardized residuals.
    fn add_margin(&self, i: usize, in_z: &[f64], terms: &mut [f64]) {
        let Influence { periods, slopes, .. } = &self.margins[i];
        for p in 0..slopes.ncols() {
            vector::axpy(vector::dot(in_z, column(slopes, p)), column(periods, p), terms);
        }
    }

    /// Adds the influence that passes through the sample's Q̄. A surprise zᵢzⱼ − Rᵢⱼ enters that mean
    /// once itself and, as far as it moves the correlation, `echo` times through later periods.
    fn add_target(
        &self,
        echo: f64,
        in_target: &[Vec<f64>],
        path: &CovariancePath,
        scores: &mut DMatrix<f64>,
    ) {
        let (k, n, z) = (self.z.len(), scores.nrows(), self.z);
        let mean = packed::correlation(k, &self.likelihood.target);
        for (e, (i, j)) in pairs(k).into_iter().enumerate() {
            let mut terms = path.correlations_at(i, j);
            for (t, term) in terms.iter_mut().enumerate() {
                let surprise = z[i][t] * z[j][t] - *term;
                let in_variances = 0.5 * (z[i][t] * z[i][t] + z[j][t] * z[j][t]) - 1.0;
                *term = (surprise + echo * (surprise - mean[(i, j)] * in_variances)) / n as f64;
            }
            for (score, slopes) in scores.as_mut_slice().chunks_exact_mut(n).zip(in_target) {
                vector::axpy(slopes[e], &terms, score);
            }
        }
    }
}
