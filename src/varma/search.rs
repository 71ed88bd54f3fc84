//! One search for a maximum of the likelihood, by quasi-Newton steps of which the first is Gauss-Newton's.

use std::cell::{Cell, RefCell};

use nalgebra::DMatrix;

use super::likelihood::Sample;
use super::settings::Parameters;
use crate::Result;
use crate::numeric::lag_polynomial::{ROOT_MARGIN, ma_root_inside};
use crate::numeric::optimize::{Bounds, Curvature, SearchEnd, Stopping, newton_unless};

/// A step that promises less log-likelihood than this ends the search.
const CONVERGED: f64 = 1e-10;
/// A search that comes this close to the log-likelihood of a known maximum is bound for it.
const SAME_MAXIMUM: f64 = 1e-3;
/// A root within this over T of the unit circle is at the boundary: the zeros that stand in for
/// the innovations before the sample then still matter at its end.
const BOUNDARY: f64 = 1.0;
/// The steps in a row at the boundary after which a search is given up.
const PATIENCE: usize = 3;

/// How a search ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Maximum,
    /// Short of one, after so many steps.
    Unfinished(usize),
    /// At a unit root of the moving average, which is not used.
    Boundary,
    /// After the first step of a search that went on to the boundary.
    FirstStep,
}

/// Where a search ended.
#[derive(Debug, Clone)]
pub(super) struct End {
    pub(super) parameters: Parameters,
    /// Minus the log-likelihood.
    pub(super) value: f64,
    pub(super) outcome: Outcome,
}

impl SearchEnd for End {
    fn value(&self) -> f64 {
        self.value
    }

    fn converged(&self) -> bool {
        self.outcome == Outcome::Maximum
    }

    fn is_usable(&self) -> bool {
        self.outcome != Outcome::Boundary
    }
}

/// Whether the residuals of these parameters stay bounded, with room for rounding.
pub(super) fn is_invertible(parameters: &Parameters, order: usize) -> bool {
    ma_root_inside(&parameters.ma(order), 0.5 * ROOT_MARGIN) == Ok(false)
}

impl Sample<'_> {
    /// Climbs from an invertible `start` with the `held` coefficients in place, unless it meets
    /// the value of a `known` maximum. An end at the boundary comes with the first step after it.
    pub(super) fn search(
        &self,
        start: Parameters,
        held: &[bool],
        known: Option<f64>,
    ) -> Result<Vec<End>> {
        let (settings, origin) = (self.settings, self.evaluate(start)?);
        let first_information = self.information(&origin);
        // Coordinates are moves from the start in units of T standard errors: free of the data's
        // units, and so large that only the line search limits a step.
        let rows = self.nobs() as f64;
        let unit = |x: &f64| Some(rows / x.sqrt()).filter(|unit| unit.is_normal()).unwrap_or(1.0);
        let units: Vec<f64> = first_information.diagonal().iter().map(unit).collect();
        let at =
            |x: &[f64]| self.moved(&origin.parameters, x.iter().zip(&units).map(|(x, u)| x * u));

        let mut first_information = Some(first_information);
        let mut objective = |x: &[f64],
                             gradient: &mut [f64],
                             curvature: Option<&mut DMatrix<f64>>| {
            let inside = Some(at(x)).filter(|parameters| is_invertible(parameters, settings.ma));
            let Some(Ok(point)) = inside.map(|parameters| self.evaluate(parameters)) else {
                return f64::INFINITY;
            };
            self.gradient(&point).iter().enumerate().for_each(|(i, g)| gradient[i] = g * units[i]);
            if let Some(curvature) = curvature {
                let plain = first_information.take().unwrap_or_else(|| self.information(&point));
                *curvature = plain.map_with_location(|i, j, x| x * units[i] * units[j]);
            }
            point.value()
        };

        let at_boundary = |x: &[f64]| {
            settings.avoids_boundary
                && ma_root_inside(&at(x).ma(settings.ma), -BOUNDARY / rows) != Ok(false)
        };
        let zeros = vec![0.0; units.len()];
        let first_step = RefCell::new((zeros.clone(), origin.value()));
        let (steps, streak) = (Cell::new(0), Cell::new(0));
        let pointless = |x: &[f64], value: f64| {
            streak.set(if at_boundary(x) { streak.get() + 1 } else { 0 });
            if steps.replace(steps.get() + 1) == 1 && streak.get() == 0 {
                first_step.replace((x.to_vec(), value));
            }
            streak.get() > PATIENCE
                || known.is_some_and(|known| (0.0..SAME_MAXIMUM).contains(&(value - known)))
        };

        let mut bounds = Bounds::uniform(units.len(), f64::NEG_INFINITY, f64::INFINITY);
        for i in (0..held.len()).filter(|&i| held[i]) {
            (bounds.lower[i], bounds.upper[i]) = (0.0, 0.0);
        }
        let stopping = Stopping { tolerance: CONVERGED, max_iterations: settings.iterations };
        let found = newton_unless(
            &mut objective,
            &zeros,
            &bounds,
            Curvature::Updated,
            stopping,
            &pointless,
        )?;
        let end = |x: &[f64], value, outcome| End { parameters: at(x), value, outcome };
        Ok(if found.converged {
            vec![end(&found.x, found.value, Outcome::Maximum)]
        } else if at_boundary(&found.x) {
            let (x, value) = first_step.into_inner();
            vec![end(&found.x, found.value, Outcome::Boundary), end(&x, value, Outcome::FirstStep)]
        } else {
            vec![end(&found.x, found.value, Outcome::Unfinished(found.iterations))]
        })
    }

    /// Applies `changes` that are in the order of the derivatives.
    fn moved(&self, from: &Parameters, mut changes: impl Iterator<Item = f64>) -> Parameters {
        let mut to = from.clone();
        to.coefficients.iter_mut().zip(&mut changes).for_each(|(value, change)| *value += change);
        if let Some(rank) = self.settings.rank {
            let others = from.relations.ncols() - rank;
            let moves = DMatrix::from_iterator(others, rank, changes);
            to.relations.columns_mut(0, rank).gemm(
                1.0,
                &from.relations.columns(rank, others),
                &moves,
                1.0,
            );
        }
        to
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Trend;
    use crate::numeric::random::Random;
    use crate::var::Terms;
    use crate::varma::settings::Settings;

    #[test]
    fn the_gradient_agrees_with_differences() {
        let mut random = Random::new(1);
        let mut matrix =
            |rows, columns| DMatrix::from_vec(rows, columns, random.normals(rows * columns));
        let data = matrix(60, 3).into();
        for rank in [None, Some(0), Some(1), Some(2), Some(3)] {
            let terms = Terms { trend: Trend::Linear, seasons: Some(2), regressors: None };
            let (long_lags, iterations, avoids_boundary) = (None, 1, true);
            let settings =
                Settings { terms, ar: 2, ma: 2, rank, long_lags, iterations, avoids_boundary };
            let sample = Sample::new(&settings, &data, 2);
            let coefficients = matrix(rank.map_or(15, |rank| 12 + rank), 3) * 0.1;
            let at = sample.evaluate(Parameters { coefficients, relations: matrix(3, 3) }).unwrap();
            let gradient = sample.gradient(&at);
            assert_eq!(gradient.len(), sample.size());
            for (i, slope) in gradient.iter().enumerate() {
                let value = |step: f64| {
                    let changes = (0..gradient.len()).map(|j| f64::from(i == j) * step);
                    sample.evaluate(sample.moved(&at.parameters, changes)).unwrap().value()
                };
                let expected = (value(1e-6) - value(-1e-6)) / 2e-6;
                assert!((slope - expected).abs() < 1e-5 * (1.0 + slope.abs()), "{rank:?}, {i}");
            }
        }
    }
}
