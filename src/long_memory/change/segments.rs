//! Estimates on each side of a date, and the Wald statistic of their difference.

use std::ops::{Range, RangeInclusive};

use nalgebra::{DMatrix, DVector};

use super::options::{ChangeCovariance, ChangeMethod};
use crate::long_memory::arfima::{Css, Order, Residuals, spectral, whittle_angles};
use crate::long_memory::fractional::accumulate;
use crate::numeric::{cholesky::Cholesky, optimize::Minimum, vector};
use crate::{Error, Estimates, Result, Warning};

/// The shortfall in the log-likelihood at which the search in a segment stops.
const TOLERANCE: f64 = 1e-9;

/// A standardized series, and the model fitted to the whole of it.
pub(super) struct Segments {
    series: Vec<f64>,
    order: Order,
    covariance: ChangeCovariance,
    /// Where every search starts. Under the null hypothesis it keeps both sides at one optimum.
    angles: Vec<f64>,
    css: Option<Css>,
}

/// The outcome for one date.
pub(super) struct Split {
    /// The index of the first observation after the change.
    pub(super) date: usize,
    pub(super) wald: f64,
    pub(super) fits: [Minimum; 2],
}

/// The fit to one side of a date.
struct Side {
    fit: Minimum,
    /// The expected curvature of its objective.
    curvature: DMatrix<f64>,
    /// The variance of its gradient, unless that equals the curvature.
    spread: Option<DMatrix<f64>>,
}

impl Segments {
    pub(super) fn new(
        series: Vec<f64>,
        order: Order,
        method: ChangeMethod,
        covariance: ChangeCovariance,
    ) -> Result<Self> {
        let angles = whittle_angles(order, &series)?;
        let css = (method == ChangeMethod::ConditionalSumOfSquares).then(|| Css::new(&series));
        Ok(Self { series, order, covariance, angles, css })
    }

    fn side(&mut self, periods: Range<usize>) -> Result<Side> {
        let (order, flat) = (self.order, |_| flat(periods.start, periods.end));
        let mut side = if let Some(css) = &mut self.css {
            css.periods = periods.clone();
            let fit = order.descend(css, &self.angles, TOLERANCE).map_err(flat)?;
            let Residuals { values, slopes } = css.residuals(&order.shape(&fit.x));
            let times_errors =
                |slope: &Vec<f64>| slope.iter().zip(&values).map(|(a, e)| a * e).collect();
            let scores: Vec<Vec<f64>> = slopes.iter().map(times_errors).collect();
            Side { fit, curvature: cross_products(&slopes), spread: Some(cross_products(&scores)) }
        } else {
            let mut objective = spectral(order, &self.series[periods.clone()]).map_err(flat)?;
            let fit = order.descend(&mut objective, &self.angles, TOLERANCE)?;
            let curvature = cross_products(&objective.into_scores(&order.shape(&fit.x)));
            Side { fit, curvature, spread: None }
        };
        if self.covariance == ChangeCovariance::Asymptotic {
            side.curvature = order.shape(&side.fit.x).information()? * periods.len() as f64;
            side.spread = None;
        }
        Ok(side)
    }

    pub(super) fn split(&mut self, date: usize) -> Result<Split> {
        let n = self.series.len();
        let (before, after) = (self.side(0..date)?, self.side(date..n)?);
        let values = |side: &Side| DVector::from(self.order.shape(&side.fit.x).values());
        let (gap, total) = (values(&before) - values(&after), &before.curvature + &after.curvature);
        let factor = |matrix: &DMatrix<f64>| {
            Cholesky::new(matrix).ok_or_else(|| {
                Error::degenerate("the parameters are not identified; try lower ARMA orders")
            })
        };
        let weight = (date * (n - date)) as f64 / (n as f64).powi(2);
        let wald = match (self.covariance, before.spread.zip(after.spread)) {
            (ChangeCovariance::Asymptotic, _) => weight * gap.dot(&(total * &gap)),
            (_, Some((a, b))) => {
                weight * factor(&(a + b))?.quadratic_form((total * gap).as_slice())
            }
            // (A⁻¹ + B⁻¹)⁻¹ = A(A + B)⁻¹B, which holds where one side alone is singular.
            (_, None) => {
                let mut solved = after.curvature * &gap;
                factor(&total)?.solve(solved.as_mut_slice());
                solved.dot(&(before.curvature * gap))
            }
        };
        Ok(Split { date, wald: wald.max(0.0), fits: [before.fit, after.fit] })
    }

    /// Moves the date to where the two fitted models leave the least sum of squares, and refits them,
    /// until it stays.
    pub(super) fn settle(
        &mut self,
        mut split: Split,
        allowed: RangeInclusive<usize>,
    ) -> Result<Split> {
        let mut whole = Css::new(&self.series);
        for _ in 0..10 {
            let [before, after] =
                split.fits.each_ref().map(|fit| whole.errors(&self.order.shape(&fit.x)));
            let mut excess: Vec<f64> =
                before.iter().zip(after).map(|(a, b)| a * a - b * b).collect();
            accumulate(&mut excess);
            let best = vector::argmin(allowed.clone().map(|date| excess[date - 1]));
            match best.map(|offset| allowed.start() + offset) {
                Some(date) if date != split.date => split = self.split(date)?,
                _ => break,
            }
        }
        Ok(split)
    }

    /// The estimates on each side, with their asymptotic covariance.
    pub(super) fn estimates(&self, split: &Split) -> [Estimates; 2] {
        let lengths = [split.date, self.series.len() - split.date];
        std::array::from_fn(|side| {
            let shape = self.order.shape(&split.fits[side].x);
            let factor = shape.information().ok().and_then(|matrix| Cholesky::new(&matrix));
            let covariance = factor.map(|factor| factor.inverse() / lengths[side] as f64);
            Estimates::new(shape.names(), &shape.values(), covariance)
        })
    }

    pub(super) fn warnings(&self, split: &Split) -> Vec<Warning> {
        let n = self.series.len();
        let mut warnings = Vec::new();
        for (fit, len) in split.fits.iter().zip([split.date, n - split.date]) {
            let unsettled =
                (!fit.converged).then_some(Warning::NotConverged { iterations: fit.iterations });
            for warning in self.order.boundary_warnings(&fit.x, len).into_iter().chain(unsettled) {
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
        warnings
    }
}

fn cross_products(columns: &[Vec<f64>]) -> DMatrix<f64> {
    DMatrix::from_fn(columns.len(), columns.len(), |a, b| vector::dot(&columns[a], &columns[b]))
}

fn flat(start: usize, end: usize) -> Error {
    Error::degenerate(format!("the series has no noise from index {start} to {}", end - 1))
}
