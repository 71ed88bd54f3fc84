//! The third step: Gauss-Newton on the conditional likelihood, and the information matrix.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};

use super::filter::undo_moving_average;
use super::three_step::{Parameters, Settings};
use crate::numeric::{cholesky::Cholesky, least_squares::column, vector};
use crate::{Criteria, Error, Result, Trend, Variables};

/// The periods whose derivatives are held at a time.
const CHUNK: usize = 128;

/// A step that promises less log-likelihood than this ends the search.
const CONVERGED: f64 = 1e-10;

/// The rows in the likelihood, with a column a period.
#[derive(Debug)]
pub(super) struct Sample<'a> {
    settings: &'a Settings,
    /// The levels, or with cointegration the differences.
    responses: DMatrix<f64>,
    /// The observed regressors, with zeros in the place of any cointegrating relations.
    regressors: DMatrix<f64>,
    /// With cointegration, the levels of the period before, less their `level_means`. Centring
    /// keeps a change in β from spilling into the intercept.
    levels: DMatrix<f64>,
    level_means: DVector<f64>,
}

/// Parameters, and how well they fit.
#[derive(Debug, Clone)]
pub(super) struct Estimate {
    pub(super) parameters: Parameters,
    /// The regressors, lagged residuals included, with a column a period.
    regressors: DMatrix<f64>,
    residuals: DMatrix<f64>,
    /// With divisor T.
    pub(super) covariance: DMatrix<f64>,
    root: Cholesky,
    pub(super) repaired: bool,
    pub(super) converged: bool,
}

/// The normal equations of a step, for regressors that are centred if there is an intercept.
struct Normal {
    information: DMatrix<f64>,
    score: DVector<f64>,
    /// What was subtracted from each regressor.
    means: Vec<f64>,
}

impl Normal {
    /// Turns changes in the coefficients of centred regressors into those of the plain ones.
    fn uncentre(&self, changes: &mut [f64]) {
        for equation in changes.chunks_exact_mut(self.means.len().max(1)) {
            equation[0] -= vector::dot(&self.means, equation);
        }
    }
}

impl<'a> Sample<'a> {
    pub(super) fn new(settings: &'a Settings, data: &Variables, first: usize) -> Self {
        let (y, k, rows) = (data.matrix(), data.width(), data.nobs() - first);
        let (terms, differenced) = (&settings.terms, settings.rank.is_some());
        let value = |j: usize, t: usize| y[(t, j)] - if differenced { y[(t - 1, j)] } else { 0.0 };
        let (fixed, seasons) = (terms.trend.terms(), terms.seasons.unwrap_or(1));
        let lagged = terms.len() + settings.rank.unwrap_or(0);
        let count = lagged + k * (settings.ar - usize::from(differenced));
        let regressors = DMatrix::from_fn(count, rows, |a, row| match (a, first + row) {
            (0, _) if fixed > 0 => 1.0,
            (1, t) if fixed > 1 => (t + 1) as f64,
            (a, t) if a < terms.len() => {
                f64::from(t % seasons == a - fixed) - (seasons as f64).recip()
            }
            (a, _) if a < lagged => 0.0,
            (a, t) => value((a - lagged) % k, t - 1 - (a - lagged) / k),
        });
        let responses = DMatrix::from_fn(k, rows, |j, row| value(j, first + row));
        let levels =
            DMatrix::from_fn(k * usize::from(differenced), rows, |j, row| y[(first + row - 1, j)]);
        let (levels, means) = centre(settings, levels, 0);
        Self { settings, responses, regressors, levels, level_means: DVector::from_vec(means) }
    }

    pub(super) fn nobs(&self) -> usize {
        self.responses.ncols()
    }

    /// The criteria count the coefficients, the free elements of β and the distinct ones of Σ.
    pub(super) fn criteria(&self, estimate: &Estimate) -> Criteria {
        let (k, rows) = self.responses.shape();
        let fit = k as f64 * (TAU.ln() + 1.0) + estimate.root.ln_det();
        let relations = self.settings.rank.map_or(0, |rank| rank * (k - rank));
        let count = estimate.parameters.coefficients.len() + relations + k * (k + 1) / 2;
        Criteria::new(-0.5 * rows as f64 * fit, count, rows)
    }

    pub(super) fn evaluate(&self, parameters: Parameters) -> Result<Estimate> {
        let ((k, rows), q) = (self.responses.shape(), self.settings.ma);
        let observed = self.regressors.nrows();
        let mut regressors = self.regressors.clone().resize_vertically(observed + k * q, 0.0);
        if let Some(rank) = self.settings.rank {
            let beta = parameters.relations.columns(0, rank).transpose();
            let (mut relations, means) = (&beta * &self.levels, beta * &self.level_means);
            relations.column_iter_mut().for_each(|mut period| period += &means);
            regressors.rows_mut(self.settings.terms.len(), rank).copy_from(&relations);
        }
        let errors = &self.responses - parameters.coefficients.transpose() * &regressors;
        let residuals = undo_moving_average(&parameters.ma(q), errors);
        for lag in 1..=q {
            let mut block = regressors.view_mut((observed + (lag - 1) * k, lag), (k, rows - lag));
            block.copy_from(&residuals.columns(0, rows - lag));
        }
        let mut covariance = &residuals * residuals.transpose() / rows as f64;
        covariance.fill_upper_triangle_with_lower_triangle();
        let root = Cholesky::new(&covariance)
            .ok_or_else(|| Error::not_positive_definite("the covariance of the residuals"))?;
        Ok(Estimate {
            parameters,
            regressors,
            residuals,
            covariance,
            root,
            repaired: false,
            converged: false,
        })
    }

    /// Takes the steps that the settings allow, each halved until it raises the likelihood.
    pub(super) fn improve(&self, start: Parameters) -> Result<Estimate> {
        let mut current = self.evaluate(start)?;
        // Without a moving average, step 2 has already maximised the likelihood.
        current.converged = self.settings.ma == 0;
        for _ in 0..self.settings.iterations {
            if current.converged {
                break;
            }
            let normal = self.normal_equations(&current, true);
            let mut step = normal.score.clone();
            // A trace of damping settles the directions that too high an order leaves undetermined.
            let damped = normal
                .information
                .map_with_location(|i, j, x| x * (1.0 + 1e-11 * f64::from(i == j)));
            let Some(factor) = Cholesky::new(&damped) else { break };
            factor.solve(step.as_mut_slice());
            let promise = 0.5 * step.dot(&normal.score);
            normal.uncentre(&mut step.as_mut_slice()[..current.parameters.coefficients.len()]);
            let mut trials = (0..20)
                .filter_map(|halvings| self.moved(&current, &(&step * 0.5f64.powi(halvings))).ok());
            let better = trials.find(|trial| trial.root.ln_det() < current.root.ln_det());
            // Rounding in the likelihood hides the last gains.
            let converged = promise < if better.is_some() { CONVERGED } else { 1e-6 };
            let stuck = better.is_none();
            current = Estimate { converged, ..better.unwrap_or(current) };
            if stuck {
                break;
            }
        }
        Ok(current)
    }

    fn moved(&self, from: &Estimate, step: &DVector<f64>) -> Result<Estimate> {
        let mut parameters = from.parameters.clone();
        let (own, of_relations) = step.as_slice().split_at(parameters.coefficients.len());
        vector::axpy(1.0, own, parameters.coefficients.as_mut_slice());
        if let Some(rank) = self.settings.rank {
            let others = self.responses.nrows() - rank;
            let change = parameters.relations.columns(rank, others)
                * DMatrix::from_column_slice(others, rank, of_relations);
            vector::axpy(1.0, change.as_slice(), parameters.relations.as_mut_slice());
        }
        if let Some(rank) = self.settings.rank.filter(|_| self.settings.terms.trend != Trend::None)
        {
            // The step was worked out for centred levels, so the intercept makes up for their means.
            let shift =
                (&parameters.relations - &from.parameters.relations).tr_mul(&self.level_means);
            let alpha = self.settings.terms.len();
            for mut equation in parameters.coefficients.column_iter_mut() {
                equation[0] -= (0..rank).map(|a| equation[alpha + a] * shift[a]).sum::<f64>();
            }
        }
        let repaired = parameters.repair(self.settings.ma, &from.covariance)?;
        Ok(Estimate { repaired: repaired || from.repaired, ..self.evaluate(parameters)? })
    }

    /// C such that CC′ is the covariance of the coefficients, with β fixed and Σ over T. `None` if
    /// the information is singular.
    pub(super) fn covariance_root(&self, estimate: &Estimate) -> Option<DMatrix<f64>> {
        let normal = self.normal_equations(estimate, false);
        let size = normal.score.len();
        let factor = Cholesky::with_tolerance(&normal.information, 1e-13)?;
        let mut root = factor.backward_matrix(DMatrix::identity(size, size));
        root.as_mut_slice()
            .chunks_exact_mut(size.max(1))
            .for_each(|column| normal.uncentre(column));
        Some(root)
    }

    /// Regresses the standardised residuals on minus their derivatives, which follow the same
    /// recursion as the residuals: B(L)⁻¹ of each regressor in each equation.
    fn normal_equations(&self, estimate: &Estimate, with_relations: bool) -> Normal {
        let ((k, rows), q) = (self.responses.shape(), self.settings.ma);
        let Parameters { coefficients, relations } = &estimate.parameters;
        let (regressors, means) = centre(self.settings, estimate.regressors.clone(), 1);
        let standardize = estimate.root.whiten(DMatrix::identity(k, k));
        let rank = self.settings.rank.filter(|_| with_relations).unwrap_or(0);
        let (mut other_levels, mut adjustment) = (DMatrix::zeros(0, rows), DMatrix::zeros(k, 0));
        if rank > 0 {
            other_levels = relations.columns(rank, k - rank).transpose() * &self.levels;
            adjustment =
                &standardize * coefficients.rows(self.settings.terms.len(), rank).transpose();
        }
        let similar = |ma: &DMatrix<f64>| &standardize * ma * estimate.root.lower();
        let ma: Vec<_> = estimate.parameters.ma(q).iter().map(similar).collect();
        let residuals = &standardize * &estimate.residuals;

        let size = coefficients.len() + rank * other_levels.nrows();
        let (mut information, mut score) = (DMatrix::zeros(size, size), DVector::zeros(size));
        // A column for each period and equation, after those of the q periods before the chunk.
        let mut slopes = DMatrix::<f64>::zeros(size, k * (q + CHUNK));
        for start in (0..rows).step_by(CHUNK) {
            let count = k * CHUNK.min(rows - start);
            for place in 0..count {
                let (t, c) = (start + place / k, place % k);
                let (past, rest) = slopes.as_mut_slice().split_at_mut((k * q + place) * size);
                let own = (0..k).map(|i| (standardize[(c, i)], column(&regressors, t)));
                let of_relations =
                    (0..rank).map(|a| (adjustment[(c, a)], column(&other_levels, t)));
                let mut filled = 0;
                for (weight, values) in own.chain(of_relations) {
                    rest[filled..]
                        .iter_mut()
                        .zip(values)
                        .for_each(|(slope, x)| *slope = weight * x);
                    filled += values.len();
                }
                for (lag, matrix) in (1..).zip(&ma) {
                    let earlier = &past[(k * (q - lag) + place - c) * size..];
                    for (j, earlier) in earlier.chunks_exact(size).take(k).enumerate() {
                        vector::axpy(-matrix[(c, j)], earlier, &mut rest[..size]);
                    }
                }
                vector::axpy(residuals[(c, t)], &rest[..size], score.as_mut_slice());
            }
            let chunk = slopes.columns(k * q, count);
            information.gemm(1.0, &chunk, &chunk.transpose(), 1.0);
            slopes.as_mut_slice().copy_within(count * size..(count + k * q) * size, 0);
        }
        Normal { information, score, means }
    }
}

/// Removes the mean of each row from `first` on, if the model has an intercept.
fn centre(settings: &Settings, mut rows: DMatrix<f64>, first: usize) -> (DMatrix<f64>, Vec<f64>) {
    let mut means = vec![0.0; rows.nrows()];
    if settings.terms.trend != Trend::None {
        for a in first..means.len() {
            means[a] = rows.row(a).mean();
            rows.row_mut(a).add_scalar_mut(-means[a]);
        }
    }
    (rows, means)
}
