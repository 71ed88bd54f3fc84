//! The conditional likelihood with Σ at its maximum, its gradient, and the information matrix.
//!
//! Derivatives are in the coefficients, an equation at a time, and then in the moves of each column
//! of β along the other columns of the [relations](Parameters::relations).

use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::filter::undo_moving_average;
use super::settings::{Parameters, Settings};
use crate::numeric::{cholesky::Cholesky, combine, least_squares::column, vector};
use crate::{Criteria, Error, Result, Variables};

/// The periods whose derivatives are held at a time.
const CHUNK: usize = 128;
/// The width of the strips in which the lower triangle of the information is summed.
const STRIP: usize = 64;

/// The rows in the likelihood, with a row a period.
#[derive(Debug)]
pub(super) struct Sample<'a> {
    pub(super) settings: &'a Settings,
    /// The levels, or with cointegration the differences.
    responses: DMatrix<f64>,
    /// With zeros in the place of any cointegrating relations, and of the lagged innovations.
    regressors: DMatrix<f64>,
    /// With cointegration, the levels of the period before.
    levels: DMatrix<f64>,
}

/// Parameters, and how well they fit.
#[derive(Debug, Clone)]
pub(super) struct Evaluation {
    pub(super) parameters: Parameters,
    /// The regressors, lagged residuals included.
    regressors: DMatrix<f64>,
    /// The combinations of the levels along which β can move.
    other_levels: DMatrix<f64>,
    residuals: DMatrix<f64>,
    /// With divisor T.
    pub(super) covariance: DMatrix<f64>,
    pub(super) root: Cholesky,
}

impl Evaluation {
    /// Minus the log-likelihood.
    pub(super) fn value(&self) -> f64 {
        let (rows, k) = self.residuals.shape();
        0.5 * rows as f64 * (k as f64 * (TAU.ln() + 1.0) + self.root.ln_det())
    }
}

impl<'a> Sample<'a> {
    pub(super) fn new(settings: &'a Settings, data: &Variables, first: usize) -> Self {
        let (y, k, rows) = (data.matrix(), data.width(), data.nobs() - first);
        let (terms, differenced) = (&settings.terms, settings.rank.is_some());
        let value = |j: usize, t: usize| y[(t, j)] - if differenced { y[(t - 1, j)] } else { 0.0 };
        let (fixed, seasons) = (terms.trend.terms(), terms.seasons.unwrap_or(1));
        let (dummies, lagged) = (terms.len(), settings.alpha_rows().end);
        let observed = lagged + k * (settings.ar - usize::from(differenced));
        let regressor = |row, a| match (a, first + row) {
            (0, _) if fixed > 0 => 1.0,
            (1, t) if fixed > 1 => (t + 1) as f64,
            (a, t) if a < dummies => f64::from(t % seasons == a - fixed) - (seasons as f64).recip(),
            (a, _) if a < lagged || a >= observed => 0.0,
            (a, t) => value((a - lagged) % k, t - 1 - (a - lagged) / k),
        };
        let level = |row, j| y[(first + row - 1, j)];
        Self {
            settings,
            responses: DMatrix::from_fn(rows, k, |row, j| value(j, first + row)),
            regressors: DMatrix::from_fn(rows, observed + k * settings.ma, regressor),
            levels: DMatrix::from_fn(rows, k * usize::from(differenced), level),
        }
    }

    pub(super) fn nobs(&self) -> usize {
        self.responses.nrows()
    }

    /// The number of derivatives.
    pub(super) fn size(&self) -> usize {
        let (k, rank) = (self.responses.ncols(), self.settings.rank.unwrap_or(0));
        k * self.regressors.ncols() + rank * (k - rank)
    }

    /// The criteria at minus a log-likelihood of `value`. They count the coefficients that are not
    /// `fixed`, the free elements of β and the distinct ones of Σ.
    pub(super) fn criteria(&self, value: f64, fixed: usize) -> Criteria {
        let k = self.responses.ncols();
        Criteria::new(-value, self.size() - fixed + k * (k + 1) / 2, self.nobs())
    }

    pub(super) fn evaluate(&self, parameters: Parameters) -> Result<Evaluation> {
        let ((rows, k), q) = (self.responses.shape(), self.settings.ma);
        let (observed, alpha) = (parameters.observed(q), self.settings.alpha_rows());
        let mut regressors = self.regressors.clone();
        let mut other_levels = DMatrix::zeros(rows, 0);
        if !alpha.is_empty() {
            other_levels = DMatrix::zeros(rows, k);
            add_product(&self.levels, &parameters.relations, &mut other_levels);
            regressors
                .columns_range_mut(alpha.clone())
                .copy_from(&other_levels.columns(0, alpha.len()));
            other_levels = other_levels.remove_columns(0, alpha.len());
        }
        let mut errors = self.responses.clone();
        add_product(&regressors, &-parameters.coefficients.rows(0, observed), &mut errors);
        let mut periods = errors.transpose();
        undo_moving_average(&parameters.ma(q), &mut periods, 0);
        let residuals = periods.transpose();
        for (a, lagged) in
            regressors.as_mut_slice().chunks_exact_mut(rows).skip(observed).enumerate()
        {
            let lag = 1 + a / k;
            lagged[lag..].copy_from_slice(&column(&residuals, a % k)[..rows - lag]);
        }
        let covariance = products(&residuals, &residuals) / rows as f64;
        let root = Cholesky::new(&covariance)
            .ok_or_else(|| Error::not_positive_definite("the covariance of the residuals"))?;
        Ok(Evaluation { parameters, regressors, other_levels, residuals, covariance, root })
    }

    /// The gradient of the [value](Evaluation::value), from one pass backwards in time: that in the
    /// error of period t is λₜ = Σ⁻¹εₜ − Σⱼ Bⱼ′λₜ₊ⱼ.
    pub(super) fn gradient(&self, at: &Evaluation) -> Vec<f64> {
        let (rows, k) = at.residuals.shape();
        let mut weighted = DMatrix::zeros(rows, k);
        add_product(&at.residuals, &-at.root.inverse(), &mut weighted);
        let mut backwards = DMatrix::from_fn(k, rows, |j, t| weighted[(rows - 1 - t, j)]);
        let ma: Vec<_> =
            at.parameters.ma(self.settings.ma).iter().map(DMatrix::transpose).collect();
        undo_moving_average(&ma, &mut backwards, 0);
        let pull = DMatrix::from_fn(rows, k, |t, j| backwards[(j, rows - 1 - t)]);
        let alpha = at.parameters.coefficients.rows_range(self.settings.alpha_rows()).transpose();
        let of_relations = products(&at.other_levels, &pull) * alpha;
        [products(&at.regressors, &pull).as_slice(), of_relations.as_slice()].concat()
    }

    /// The cross-products of the derivatives of the standardised residuals, which follow the same
    /// recursion as the residuals: B(L)⁻¹ of each regressor in each equation.
    pub(super) fn information(&self, at: &Evaluation) -> DMatrix<f64> {
        let ((rows, k), q, size) = (self.responses.shape(), self.settings.ma, self.size());
        let (regressors, other_levels) = (at.regressors.transpose(), at.other_levels.transpose());
        let standardize = at.root.whiten(DMatrix::identity(k, k));
        let alpha = at.parameters.coefficients.rows_range(self.settings.alpha_rows()).transpose();
        let adjustment = &standardize * alpha;
        let similar = |ma: &DMatrix<f64>| &standardize * ma * at.root.lower();
        let ma: Vec<_> = at.parameters.ma(q).iter().map(similar).collect();

        let mut information = DMatrix::zeros(size, size);
        // A column for each period and equation, after those of the q periods before the chunk.
        let mut slopes = DMatrix::<f64>::zeros(size, k * (q + CHUNK));
        for start in (0..rows).step_by(CHUNK) {
            let count = k * CHUNK.min(rows - start);
            for place in 0..count {
                let (t, c) = (start + place / k, place % k);
                let (past, rest) = slopes.as_mut_slice().split_at_mut((k * q + place) * size);
                let own = (0..k).map(|i| (standardize[(c, i)], column(&regressors, t)));
                let of_relations =
                    (0..adjustment.ncols()).map(|a| (adjustment[(c, a)], column(&other_levels, t)));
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
            }
            let chunk = slopes.columns(k * q, count);
            let across = chunk.transpose();
            for left in (0..size).step_by(STRIP) {
                let strip = left..size.min(left + STRIP);
                let mut sums = information.view_range_mut(left.., strip.clone());
                sums.gemm(1.0, &chunk.rows_range(left..), &across.columns_range(strip), 1.0);
            }
            slopes.as_mut_slice().copy_within(count * size..(count + k * q) * size, 0);
        }
        information.fill_upper_triangle_with_lower_triangle();
        information
    }
}

/// Adds to `sums` the product of the leading `series`, one for each row of `weights`, and those.
fn add_product(series: &DMatrix<f64>, weights: &DMatrix<f64>, sums: &mut DMatrix<f64>) {
    let columns: Vec<&[f64]> = (0..weights.nrows()).map(|a| column(series, a)).collect();
    combine::add_combinations(&columns, weights.transpose().as_slice(), sums.as_mut_slice());
}

/// A′B.
fn products(a: &DMatrix<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
    DMatrix::from_fn(a.ncols(), b.ncols(), |i, j| vector::dot(column(a, i), column(b, j)))
}
