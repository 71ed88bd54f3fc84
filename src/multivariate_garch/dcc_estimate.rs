//! The second stage of DCC and CCC, with each period's influence on its estimates.
//!
//! The error of an estimate is, to first order, a sum of one term for each period. The first
//! stage's terms pass into the second's, so the outer product of all of them is the covariance of
//! the two stages together.

use nalgebra::DMatrix;

use super::CovariancePath;
use super::data::weak_dynamics;
use super::dcc_likelihood::Likelihood;
use super::dcc_process::check_weights;
use super::packed::{self, pairs, position};
use crate::garch::{Influence, MAX_PERSISTENCE};
use crate::inference::{Given, InverseInformation};
use crate::numeric::cross_products::outer_product;
use crate::numeric::derivative::{Differences, jacobian_over};
use crate::numeric::least_squares::column;
use crate::numeric::optimize::polytope::Polytope;
use crate::numeric::optimize::{Curvature, Minimum, Multistart};
use crate::numeric::{cholesky::Cholesky, vector};
use crate::{Error, Result, Warning};

/// The a and b that the search sets out from. Local optima come with weak dynamics, so each start
/// has the gain in log-likelihood over CCC beyond which an earlier optimum makes it needless.
const STARTS: [([f64; 2], f64); 4] = [
    ([0.02, 0.95], f64::INFINITY),
    ([0.05, 0.5], 200.0),
    ([0.002, 0.995], 20.0),
    ([0.02, 0.0], 20.0),
];

/// The share of what one weight leaves that the other starts with, at most.
const ROOM: f64 = 0.998;

/// The step of the differences in a and b.
const STEP: f64 = 1e-6;

/// The values that a and b may take, and where the search for them begins.
pub(super) struct Weights<'a> {
    names: &'a [String],
    given: &'a Given,
    region: Polytope,
    /// The largest a + b.
    limit: f64,
}

impl<'a> Weights<'a> {
    pub(super) fn new(names: &'a [String], given: &'a Given) -> Result<Self> {
        let mut least = [0.0; 2];
        given.impose(&mut least);
        let [a, b] = least;
        check_weights(a, b)?;
        let (mut region, limit) = (Polytope::default(), MAX_PERSISTENCE.max(a + b));
        for (i, fixed) in given.fixed.iter().enumerate() {
            match *fixed {
                Some(value) => region.exactly(vec![(i, 1.0)], value),
                None => region.at_least([(i, 1.0)], 0.0),
            }
        }
        let free = (0..2).filter(|&i| given.fixed[i].is_none());
        let held: f64 = given.fixed.iter().flatten().sum();
        region.at_most(free.map(|i| (i, 1.0)), limit - held);
        Ok(Self { names, given, region, limit })
    }

    /// A first guess with the user's values in it, and the other weight cut to leave them room.
    fn start(&self, mut guess: [f64; 2]) -> [f64; 2] {
        self.given.impose(&mut guess);
        for i in (0..2).filter(|&i| self.given.fixed[i].or(self.given.start[i]).is_none()) {
            guess[i] = guess[i].min(ROOM * (self.limit - guess[1 - i]));
        }
        guess
    }

    fn is_free(&self, i: usize) -> bool {
        self.given.fixed[i].is_none()
    }
}

/// The standardized residuals, and how the margins' estimates came from the data.
pub(super) struct SecondStage<'a> {
    z: &'a [&'a [f64]],
    margins: &'a [Influence],
    likelihood: Likelihood,
}

impl<'a> SecondStage<'a> {
    pub(super) fn new(z: &'a [&'a [f64]], margins: &'a [Influence]) -> Self {
        Self { z, margins, likelihood: Likelihood::new(z) }
    }

    /// Maximises the likelihood in a and b.
    pub(super) fn search(
        &mut self,
        weights: &Weights<'_>,
        warnings: &mut Vec<Warning>,
    ) -> Result<[f64; 2]> {
        let (likelihood, Weights { names, given, region, .. }) = (&mut self.likelihood, weights);
        let constant = likelihood.evaluate(0.0, 0.0);
        let mut objective = |x: &[f64], gradient: &mut [f64], outer: Option<&mut DMatrix<f64>>| {
            let value = likelihood.evaluate(x[0], x[1]);
            (0..2).for_each(|j| gradient[j] = -vector::sum(column(&likelihood.scores, j)));
            if let Some(outer) = outer {
                *outer = outer_product(&likelihood.scores);
            }
            -value
        };
        let starts = if given.has_start() { &STARTS[..1] } else { &STARTS };
        let mut ranking = Multistart::<Minimum>::new();
        ranking.run(starts, |&(guess, enough), so_far| match so_far.settled() {
            Some(best) if -best.value > constant + enough => Ok(None),
            known => {
                region.minimize(&mut objective, &weights.start(guess), Curvature::Updated, known)
            }
        });
        let idle = vec![0.0, given.fixed[1].unwrap_or(0.0)];
        if weights.is_free(0) {
            ranking.offer(Ok(Minimum::known(idle.clone(), -constant)));
        }
        let mut best = ranking.into_best().map_err(|_| {
            Error::not_positive_definite("the second moment of the standardized residuals")
        })?;
        if best.x[0] == 0.0 {
            best.x = idle;
        }
        warnings.extend(Warning::of_search(&best, region, names));
        if weights.is_free(1) {
            warnings.extend(weak_dynamics(-best.value - constant, 2, "correlation"));
        }
        Ok([0, 1].map(|i| given.fixed[i].unwrap_or(best.x[i])))
    }

    /// Each period's influence on a and b: directly, through the margins, and through the target.
    pub(super) fn dynamic_influence(
        &mut self,
        weights: &Weights<'_>,
        [a, b]: [f64; 2],
        path: &CovariancePath,
        warnings: &mut Vec<Warning>,
    ) -> DMatrix<f64> {
        let (k, n) = (self.z.len(), self.z[0].len());
        if a == 0.0 {
            return DMatrix::zeros(n, 2);
        }
        // The gradient in a and b, then in the target, then in each standardized residual.
        let mut gradient = |x: &[f64], all: &mut [f64]| {
            let inputs = self.likelihood.sensitivity(x[0], x[1]);
            let own = self.likelihood.scores.row_sum();
            let parts = own.iter().chain(&inputs.target).chain(&inputs.residuals);
            all.iter_mut().zip(parts).for_each(|(slot, slope)| *slot = *slope);
            own.iter().all(|slope| slope.is_finite())
        };
        let steps = [0, 1].map(|i| if weights.is_free(i) { STEP } else { 0.0 });
        let first_z = 2 + packed::size(k);
        let slopes =
            jacobian_over(&mut gradient, &[a, b], first_z + n * k, &steps, Differences::Central);

        self.likelihood.evaluate(a, b);
        let mut scores = self.likelihood.scores.clone();
        for (j, score) in scores.as_mut_slice().chunks_exact_mut(n).enumerate() {
            for (i, in_z) in column(&slopes, j)[first_z..].chunks_exact(n).enumerate() {
                self.add_margin(i, in_z, score);
            }
        }
        let in_target = [0, 1].map(|j| &column(&slopes, j)[2..first_z]);
        self.add_target(a / (1.0 - a - b), &in_target, path, &mut scores);

        let information = (slopes.rows(0, 2).transpose() + slopes.rows(0, 2)) * -0.5;
        let inverse = InverseInformation::on_face(&information, &weights.region, &[a, b]);
        scores * inverse.covariance(weights.names, warnings)
    }

    /// The sample's Q̄, with the correlations that the user has fixed.
    pub(super) fn target_with(&self, names: &[String], given: &Given) -> Result<DMatrix<f64>> {
        let k = self.z.len();
        let mut target = packed::unpack(k, &self.likelihood.target);
        let mut held = Vec::new();
        for (e, (i, j)) in pairs(k).into_iter().filter(|(i, j)| i != j).enumerate() {
            if let Some(rho) = given.fixed[e] {
                target[(i, j)] = rho * (target[(i, i)] * target[(j, j)]).sqrt();
                target[(j, i)] = target[(i, j)];
                held.push(format!("{} = {rho}", names[e]));
            }
        }
        if !held.is_empty() && Cholesky::new(&target).is_none() {
            let what = format!("the correlation matrix with {}", held.join(", "));
            return Err(Error::not_positive_definite(what));
        }
        Ok(target)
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
        in_target: &[&[f64]],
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
