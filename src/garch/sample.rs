//! A series beside its regressors, and the state in which the recursions enter it.

use nalgebra::DMatrix;

use super::layout::Layout;
use super::options::Startup;
use super::recursion::{MeanEquation, VarianceEquation};
use crate::numeric::dual::Real;
use crate::numeric::least_squares::{Dependent, Qr};
use crate::numeric::{check, vector};
use crate::{Result, Variables};

/// The regressors of the mean equation and then of the variance equation, a period at a time.
#[derive(Debug, Clone, Default)]
pub(super) struct Regressors {
    values: Vec<f64>,
    width: usize,
}

impl Regressors {
    /// From columns of one length.
    pub(super) fn new(columns: &[&[f64]]) -> Self {
        let rows = columns.first().map_or(0, |column| column.len());
        let values = (0..rows).flat_map(|t| columns.iter().map(move |column| column[t]));
        Self { values: values.collect(), width: columns.len() }
    }

    /// Takes `rows` periods of a model's regressors from the user: by name if `names` are all
    /// there, so that one column can serve both equations, and otherwise by position.
    pub(super) fn gather(given: Option<&Variables>, names: &[String], rows: usize) -> Result<Self> {
        let Some(given) = given else {
            check::same_len("the number of regressors given", names.len(), 0)?;
            return Ok(Self::default());
        };
        check::same_len("the number of rows of the regressors", rows, given.nobs())?;
        given.check_finite()?;
        let all_used = given.names().iter().all(|name| names.contains(name));
        match names.iter().map(|name| given.column(name)).collect::<Result<Vec<_>>>() {
            Ok(columns) if all_used => Ok(Self::new(&columns)),
            _ => {
                given.check_continues("the regressors", names)?;
                Ok(Self::new(&given.columns().collect::<Vec<_>>()))
            }
        }
    }

    /// Refuses a negative variance regressor where it could make a variance negative.
    pub(super) fn check_signs(&self, layout: &Layout) -> Result<()> {
        if layout.terms.logarithmic {
            return Ok(());
        }
        let negative = |&i: &usize| self.values[i] < 0.0 && i % self.width >= layout.regressors;
        (0..self.values.len()).find(negative).map_or(Ok(()), |i| {
            let (row, column) = (i / self.width, i % self.width - layout.regressors);
            let name = format!("variance regressor {column} at index {row}");
            Err(crate::Error::invalid(&name, self.values[i], "at least 0, except in EGARCH"))
        })
    }

    #[inline(always)]
    pub(super) fn row(&self, t: usize) -> &[f64] {
        &self.values[t * self.width..(t + 1) * self.width]
    }
}

/// The observations of a model. The first `ar_lags` serve only as lags.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sample<'a> {
    pub(super) layout: &'a Layout,
    pub(super) y: &'a [f64],
    pub(super) regressors: &'a Regressors,
}

impl Sample<'_> {
    /// The periods that have a residual.
    pub(super) fn periods(&self) -> std::ops::Range<usize> {
        self.layout.ar_lags..self.y.len()
    }

    /// Least squares on the intercept, the AR lags and the regressors: those coefficients, in that
    /// order, and the residuals.
    pub(super) fn least_squares(&self) -> Result<(Vec<f64>, Vec<f64>), Dependent> {
        let (constant, lags) = (self.layout.mu().end, self.layout.ar_lags);
        let mut residuals = self.y[lags..].to_vec();
        let width = constant + lags + self.layout.regressors;
        if width == constant {
            let coefficients = vec![vector::mean(&residuals); constant];
            let mean = f64::total(&coefficients);
            residuals.iter_mut().for_each(|y| *y -= mean);
            return Ok((coefficients, residuals));
        }
        let design =
            DMatrix::from_fn(residuals.len(), width, |t, j| match j.checked_sub(constant) {
                None => 1.0,
                Some(lag) if lag < lags => self.y[t + lags - 1 - lag],
                Some(column) => self.regressors.row(t + lags)[column - lags],
            });
        let coefficients = Qr::new(design)?.regress(&mut residuals);
        Ok((coefficients, residuals))
    }

    /// The residuals of a mean equation that has no in-mean term.
    #[inline(always)]
    pub(super) fn residuals<R: Real>(&self, theta: &[R]) -> impl Iterator<Item = R> {
        let mut mean = MeanEquation::new(self.layout, theta, &self.y[..self.layout.ar_lags]);
        self.periods().map(move |t| {
            let error = R::constant(self.y[t]) - mean.linear(self.regressors.row(t));
            mean.advance(self.y[t], error);
            error
        })
    }

    /// Both equations before the first residual.
    pub(super) fn equations<R: Real>(
        &self,
        theta: &[R],
        start: Start,
    ) -> (MeanEquation<R>, VarianceEquation<R>) {
        self.equations_from(theta, self.start_variance(theta, start), start.fix_first)
    }

    pub(super) fn start_variance<R: Real>(&self, theta: &[R], start: Start) -> R {
        let mean_square = || {
            let squares = self.residuals(theta).fold(R::constant(0.0), |sum, e| sum + e * e);
            squares * (1.0 / self.periods().len() as f64)
        };
        start.variance.map_or_else(mean_square, R::constant)
    }

    /// Both equations before the first residual, after a past with this `variance`.
    pub(super) fn equations_from<R: Real>(
        &self,
        theta: &[R],
        variance: R,
        fix_first: bool,
    ) -> (MeanEquation<R>, VarianceEquation<R>) {
        (
            MeanEquation::new(self.layout, theta, &self.y[..self.layout.ar_lags]),
            VarianceEquation::new(self.layout, theta, variance, fix_first),
        )
    }
}

/// A [`Startup`] rule, worked out as far as it does not depend on the parameters.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Start {
    /// `None` for the mean squared residual.
    pub(super) variance: Option<f64>,
    pub(super) fix_first: bool,
}

impl Start {
    /// `residuals` are those of least squares, which only a backcast reads.
    pub(super) fn new(startup: Startup, residuals: &[f64]) -> Self {
        let variance = match startup {
            Startup::Sample | Startup::SampleFirst => None,
            Startup::Fixed(variance) => Some(variance),
            Startup::Backcast => {
                let first = &residuals[..residuals.len().min(75)];
                let add =
                    |(squares, weights), e: &f64| (0.94 * squares + e * e, 0.94 * weights + 1.0);
                let (squares, weights) = first.iter().rev().fold((0.0, 0.0), add);
                // After a standstill, as at a peg, there would be no variance to start from.
                let overall =
                    || residuals.iter().map(|e| e * e).sum::<f64>() / residuals.len() as f64;
                Some(if squares > 0.0 { squares / weights } else { overall() })
            }
        };
        Self { variance, fix_first: startup == Startup::SampleFirst }
    }
}
