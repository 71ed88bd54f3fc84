//! Estimates on each side of a date, and the Wald statistic of their difference.

use std::ops::{Range, RangeInclusive};

use nalgebra::{DMatrix, DVector};

use super::date::DateSearch;
use super::options::{ChangeCovariance, ChangeMethod};
use crate::long_memory::arfima::{
    ArfimaShape, Coordinates, Css, Order, Residuals, Search, spectral, whittle_angles,
};
use crate::numeric::{cholesky::Cholesky, optimize::Minimum, vector};
use crate::{Error, Estimates, Result, Warning};

/// The shortfall in the log-likelihood at which the search in a segment stops.
const TOLERANCE: f64 = 1e-9;

/// A standardized series, and the model fitted to the whole of it.
pub(super) struct Segments {
    series: Vec<f64>,
    coordinates: Coordinates,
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
        Ok(Self { series, coordinates: Coordinates::free(order), covariance, angles, css })
    }

    fn side(&mut self, periods: Range<usize>) -> Result<Side> {
        let (coordinates, flat) = (&self.coordinates, |_| flat(periods.start, periods.end));
        let mut side = if let Some(css) = &mut self.css {
            css.periods = periods.clone();
            let fit = Search::new(css, coordinates, TOLERANCE)
                .near([&self.angles])
                .into_best()
                .map_err(flat)?;
            let Residuals { values, slopes } = css.residuals(&coordinates.shape(&fit.x));
            let times_errors =
                |slope: &Vec<f64>| slope.iter().zip(&values).map(|(a, e)| a * e).collect();
            let scores: Vec<Vec<f64>> = slopes.iter().map(times_errors).collect();
            Side { fit, curvature: cross_products(&slopes), spread: Some(cross_products(&scores)) }
        } else {
            let mut objective =
                spectral(coordinates.order, &self.series[periods.clone()]).map_err(flat)?;
            let fit = Search::new(&mut objective, coordinates, TOLERANCE)
                .near([&self.angles])
                .into_best()?;
            let curvature = cross_products(&objective.into_scores(&coordinates.shape(&fit.x)));
            Side { fit, curvature, spread: None }
        };
        if self.covariance == ChangeCovariance::Asymptotic {
            side.curvature = coordinates.shape(&side.fit.x).information()? * periods.len() as f64;
            side.spread = None;
        }
        Ok(side)
    }

    pub(super) fn split(&mut self, date: usize) -> Result<Split> {
        let n = self.series.len();
        let (before, after) = (self.side(0..date)?, self.side(date..n)?);
        let values = |side: &Side| DVector::from(self.coordinates.shape(&side.fit.x).values());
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

    /// The models on the two sides.
    pub(super) fn shapes(&self, split: &Split) -> [ArfimaShape; 2] {
        split.fits.each_ref().map(|fit| self.coordinates.shape(&fit.x))
    }

    pub(super) fn date_search(&self) -> DateSearch {
        DateSearch::new(&self.series)
    }

    /// The split at the likeliest date. Its own estimates join the search until the date stays.
    pub(super) fn settle(
        &mut self,
        mut dates: DateSearch,
        allowed: RangeInclusive<usize>,
    ) -> Result<Split> {
        const ROUNDS: usize = 10;
        let mut split = self.split(dates.best(allowed.clone()))?;
        for _ in 0..ROUNDS {
            dates.include(&self.shapes(&split));
            match dates.best(allowed.clone()) {
                date if date == split.date => break,
                date => split = self.split(date)?,
            }
        }
        Ok(split)
    }

    /// The estimates on each side, with their asymptotic covariance.
    pub(super) fn estimates(&self, split: &Split) -> [Estimates; 2] {
        let lengths = [split.date, self.series.len() - split.date];
        std::array::from_fn(|side| {
            let shape = self.coordinates.shape(&split.fits[side].x);
            let factor = shape.information().ok().and_then(|matrix| Cholesky::new(&matrix));
            let covariance = factor.map(|factor| factor.inverse() / lengths[side] as f64);
            Estimates::new(self.coordinates.order.names(), &shape.values(), covariance)
        })
    }

    pub(super) fn warnings(&self, split: &Split) -> Vec<Warning> {
        let n = self.series.len();
        let mut warnings = Vec::new();
        for (fit, len) in split.fits.iter().zip([split.date, n - split.date]) {
            let unsettled = Warning::unless_converged(fit);
            for warning in
                self.coordinates.boundary_warnings(&fit.x, len).into_iter().chain(unsettled)
            {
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
