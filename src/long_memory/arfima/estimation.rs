//! The search for d, φ and θ by each estimator, on standardized regression errors.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use super::coordinates::{Coordinates, Order};
use super::css::Css;
use super::exact::Innovations;
use super::options::ArfimaEstimator;
use super::search::{self, Objective, Search};
use super::shape::ArfimaShape;
use super::spectral::Spectral;
use crate::long_memory::semiparametric::ordinates;
use crate::numeric::least_squares::{Qr, column};
use crate::numeric::optimize::{Curvature, Minimum, Multistart};
use crate::numeric::{derivative, vector};
use crate::{Error, Result};

/// The shortfall in the log-likelihood at which a final search stops.
const TOLERANCE: f64 = 1e-10;

/// The gap in the log-likelihood that a likelihood-ratio test at 5% cannot tell from none.
const INDISTINCT: f64 = 1.92;

/// One of Whittle's optima is refined if its exact log-likelihood is within this of the best one's.
const EXACT_REACH: f64 = 8.0;

/// The data of a fit.
pub(super) struct Problem {
    pub(super) coordinates: Coordinates,
    /// The point at which the user wants the one search to start.
    pub(super) start: Option<Vec<f64>>,
    /// The least-squares errors over their root mean square.
    pub(super) errors: Vec<f64>,
    /// An orthonormal basis of the regressors whose coefficients are still to be refined.
    pub(super) basis: DMatrix<f64>,
}

/// The best point found, and the curvature of the negative log-likelihood there.
pub(super) struct Optimum {
    pub(super) minimum: Minimum,
    pub(super) information: DMatrix<f64>,
    /// A quite different d at which another optimum is nearly as good.
    pub(super) rival: Option<f64>,
}

/// Generalised least squares of the errors on the basis, for one shape.
pub(super) struct Gls {
    pub(super) coefficients: Vec<f64>,
    pub(super) design: Qr,
    /// The negative log-likelihood, less a constant, with the variance concentrated out.
    value: f64,
}

impl Problem {
    pub(super) fn solve(&self, estimator: ArfimaEstimator) -> Result<Optimum> {
        match estimator {
            ArfimaEstimator::MaximumLikelihood => self.exact(),
            ArfimaEstimator::Whittle => self.alternate(|errors, start| self.whittle(errors, start)),
            ArfimaEstimator::ConditionalSumOfSquares => {
                self.alternate(|errors, start| self.least_squares(errors, start))
            }
        }
    }

    pub(super) fn gls(&self, shape: &ArfimaShape) -> Result<Gls> {
        let (n, k) = self.basis.shape();
        let mut series: Vec<&[f64]> = (0..k).map(|j| column(&self.basis, j)).collect();
        series.push(&self.errors);
        let Innovations { mut errors, variances } = Innovations::new(shape, &series)?;
        let design = Qr::new(DMatrix::from_vec(n, k, errors[..k].concat()))
            .map_err(|_| Error::numerical("the filtered regressors are linearly dependent"))?;
        let coefficients = design.regress(&mut errors[k]);
        let variance = vector::sum_squares(&errors[k]) / n as f64;
        let value = 0.5 * (n as f64 * variance.ln() + vector::sum_ln(&variances));
        Ok(Gls { coefficients, design, value })
    }

    /// The errors left by these further coefficients on the basis.
    pub(super) fn errors_after(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut errors = self.errors.clone();
        for (j, coefficient) in coefficients.iter().enumerate() {
            vector::axpy(-coefficient, column(&self.basis, j), &mut errors);
        }
        errors
    }

    /// Alternates between an estimator of the shape and generalised least squares. The first two
    /// rounds search afresh, and later ones are given the last point as their start.
    fn alternate(
        &self,
        estimate: impl Fn(&[f64], Option<&[f64]>) -> Result<Optimum>,
    ) -> Result<Optimum> {
        const ROUNDS: usize = 50;
        let mut optimum = estimate(&self.errors, self.start.as_deref())?;
        if self.basis.ncols() == 0 {
            return Ok(optimum);
        }
        for round in 1..ROUNDS {
            let last = self.coordinates.shape(&optimum.minimum.x);
            let errors = self.errors_after(&self.gls(&last)?.coefficients);
            optimum = match round {
                1 if self.start.is_none() => estimate(&errors, None)?,
                _ => {
                    Optimum { rival: optimum.rival, ..estimate(&errors, Some(&optimum.minimum.x))? }
                }
            };
            let next = self.coordinates.shape(&optimum.minimum.x).values();
            if last.values().iter().zip(next).all(|(a, b)| (a - b).abs() < 1e-6) {
                return Ok(optimum);
            }
        }
        (optimum.minimum.converged, optimum.minimum.iterations) = (false, ROUNDS);
        Ok(optimum)
    }

    fn whittle(&self, errors: &[f64], start: Option<&[f64]>) -> Result<Optimum> {
        let (coordinates, mut objective) =
            (&self.coordinates, spectral(self.coordinates.order, errors)?);
        let ends = match start {
            Some(start) => Search::new(&mut objective, coordinates, TOLERANCE).below(start).ends,
            None => {
                // The starts of a first-order model include those of the models that it nests.
                let nested = coordinates.order.p.max(coordinates.order.q) > 1;
                let starts = rivals(objective.candidates(coordinates, nested)?, INDISTINCT);
                Search::new(&mut objective, coordinates, TOLERANCE).near(starts).ends
            }
        };
        self.approximate(&mut objective, ends)
    }

    fn least_squares(&self, errors: &[f64], start: Option<&[f64]>) -> Result<Optimum> {
        let (mut objective, guide) = (Css::new(errors), Guide::new(errors)?);
        let ends = match start {
            Some(start) => {
                Search::new(&mut objective, &self.coordinates, TOLERANCE).below(start).ends
            }
            None => search::from_lower_orders(&self.coordinates, &mut |coordinates, nested| {
                let search = Search::new(&mut objective, coordinates, TOLERANCE);
                search.near(guide.starts(coordinates)).below_nested(nested).ends
            }),
        };
        self.approximate(&mut objective, ends)
    }

    /// The best end of an approximate objective. That may put d at ½ and an AR root at 1 at once,
    /// where the variance is too large for exact predictions, so it moves in until it is not.
    fn approximate(&self, objective: &mut impl Objective, ends: Multistart) -> Result<Optimum> {
        const MAX_VARIANCE: f64 = 1e10;
        let is_usable = |x: &Vec<f64>| {
            let variance = self.coordinates.shape(x).autocovariances(1);
            variance.is_ok_and(|variance| (0.0..MAX_VARIANCE).contains(&variance[0]))
        };
        let mut optimum = self.best(ends)?;
        let Optimum { minimum, information, .. } = &mut optimum;
        if !is_usable(&minimum.x) {
            let inside =
                [0.999_9, 0.999, 0.99].map(|limit| self.coordinates.within(&minimum.x, limit));
            minimum.x = inside.into_iter().find(is_usable).unwrap_or_else(|| minimum.x.clone());
        }
        let gradient = &mut vec![0.0; minimum.x.len()];
        objective.expand(&self.coordinates, &minimum.x, gradient, Some(information));
        Ok(optimum)
    }

    /// Maximises the exact likelihood from each of Whittle's optima that it rates near the best.
    fn exact(&self) -> Result<Optimum> {
        // The tolerance allows for the rounding error of the differences.
        let tolerance = TOLERANCE * (self.errors.len() as f64 / 100.0).max(1.0);
        let (mut objective, guide) = (Exact(self), Guide::new(&self.errors)?);
        let ends = match &self.start {
            Some(start) => {
                Search::new(&mut objective, &self.coordinates, tolerance).below(start).ends
            }
            None => search::from_lower_orders(&self.coordinates, &mut |coordinates, nested| {
                let rated = |x: Vec<f64>| Minimum::known(x.clone(), self.value(coordinates, &x));
                // Whittle's optimum is often on the boundary, where the exact likelihood falls away.
                let inside = |x: Vec<f64>| {
                    let places = [search::INSIDE, 0.97].map(|limit| coordinates.within(&x, limit));
                    places.into_iter().map(|x| Ok(rated(x))).collect::<Multistart>().into_best()
                };
                let starts: Multistart =
                    guide.starts(coordinates).into_iter().map(inside).collect();
                let starts = rivals(starts.ranked().to_vec(), EXACT_REACH);
                Search::new(&mut objective, coordinates, tolerance)
                    .near(starts)
                    .below_nested(nested)
                    .ends
            }),
        };
        let mut optimum = self.best(ends)?;
        let mut value = |x: &[f64]| self.value(&self.coordinates, x);
        optimum.information = derivative::hessian(&mut value, &optimum.minimum.x);
        Ok(optimum)
    }

    /// Minus the exact log-likelihood, less a constant.
    fn value(&self, coordinates: &Coordinates, x: &[f64]) -> f64 {
        let gls = coordinates.admits(x).then(|| self.gls(&coordinates.shape(x)).ok());
        gls.flatten().map_or(f64::INFINITY, |gls| gls.value)
    }

    /// The best end, with the information still to be filled in.
    fn best(&self, ends: Multistart) -> Result<Optimum> {
        /// Values of d further apart than this tell different stories.
        const DIFFERENT: f64 = 0.2;
        let minimum = ends.clone().into_best()?;
        let d = |found: &Minimum| self.coordinates.shape(&found.x).d;
        let close = ends.ranked().iter().filter(|other| other.value < minimum.value + INDISTINCT);
        let rival = close.map(d).find(|other| (other - d(&minimum)).abs() > DIFFERENT);
        let k = minimum.x.len();
        Ok(Optimum { minimum, information: DMatrix::zeros(k, k), rival })
    }
}

/// The exact likelihood, with derivatives by differences.
struct Exact<'a>(&'a Problem);

impl Objective for Exact<'_> {
    const CURVATURE: Curvature = Curvature::Updated;

    fn expand(
        &mut self,
        coordinates: &Coordinates,
        x: &[f64],
        gradient: &mut [f64],
        curvature: Option<&mut DMatrix<f64>>,
    ) -> f64 {
        let Self(problem) = self;
        let free: Vec<usize> = (0..x.len()).filter(|&i| !coordinates.is_fixed(i)).collect();
        let at: Vec<f64> = free.iter().map(|&i| x[i]).collect();
        let mut value = |part: &[f64]| {
            let mut point = x.to_vec();
            free.iter().zip(part).for_each(|(&i, &moved)| point[i] = moved);
            problem.value(coordinates, &point)
        };
        gradient.fill(0.0);
        let here = value(&at);
        if !here.is_finite() {
            return here;
        }
        let slopes = derivative::gradient(&mut value, &at);
        free.iter().zip(slopes).for_each(|(&i, slope)| gradient[i] = slope);
        if let Some(curvature) = curvature {
            let bends = derivative::hessian(&mut value, &at);
            curvature.fill(0.0);
            for (a, &i) in free.iter().enumerate() {
                free.iter().enumerate().for_each(|(b, &j)| curvature[(i, j)] = bends[(a, b)]);
            }
        }
        here
    }
}

/// Periodograms whose Whittle optima start the searches of the other objectives.
struct Guide {
    /// Each with the length of its series.
    periodograms: Vec<(Vec<f64>, usize)>,
}

impl Guide {
    /// The periodogram of a persistent series is swamped by leakage from its lowest frequencies. So
    /// there is then a second, made from that of the differences.
    fn new(x: &[f64]) -> Result<Self> {
        /// The mean square of the differences over that of the series, at a correlation of 0.9.
        const PERSISTENT: f64 = 0.2;
        let (n, differences) = (x.len(), vector::differences(x));
        let mut periodograms = vec![(ordinates(x, (n - 1) / 2)?, n)];
        if vector::sum_squares(&differences) < PERSISTENT * vector::sum_squares(x)
            && let Ok(power) = ordinates(&differences, (n - 2) / 2)
        {
            let gain = |j: usize| (PI * j as f64 / (n - 1) as f64).sin().powi(2);
            periodograms
                .push(((1..).zip(power).map(|(j, power)| power / gain(j)).collect(), n - 1));
        }
        Ok(Self { periodograms })
    }

    fn starts(&self, coordinates: &Coordinates) -> Vec<Vec<f64>> {
        let optima = self.periodograms.iter().flat_map(|(power, nobs)| {
            let objective = Spectral::new(coordinates.order, power.clone(), *nobs);
            objective.candidates(coordinates, false).unwrap_or_default()
        });
        optima.map(|optimum| optimum.x).collect()
    }
}

/// Whittle's estimate of the angles for a series with no regressors.
pub(crate) fn whittle_angles(order: Order, x: &[f64]) -> Result<Vec<f64>> {
    let (coordinates, basis) = (Coordinates::free(order), DMatrix::zeros(x.len(), 0));
    let problem = Problem { coordinates, start: None, errors: x.to_vec(), basis };
    Ok(problem.solve(ArfimaEstimator::Whittle)?.minimum.x)
}

pub(crate) fn spectral(order: Order, x: &[f64]) -> Result<Spectral> {
    Ok(Spectral::new(order, ordinates(x, (x.len() - 1) / 2)?, x.len()))
}

/// The points of the ranked candidates that are within `margin` of the first.
fn rivals(candidates: Vec<Minimum>, margin: f64) -> Vec<Vec<f64>> {
    let worst = candidates.first().map_or(f64::INFINITY, |best| best.value + margin);
    candidates.into_iter().filter(|found| found.value <= worst).map(|found| found.x).collect()
}
