//! The search for d, φ and θ by each estimator, on standardized regression errors.

use nalgebra::DMatrix;

use super::css::Css;
use super::exact::Innovations;
use super::options::ArfimaEstimator;
use super::search::{self, Objective, Order};
use super::shape::ArfimaShape;
use super::spectral::Spectral;
use crate::long_memory::semiparametric::ordinates;
use crate::numeric::least_squares::{Qr, column};
use crate::numeric::optimize::{Curvature, Minimum};
use crate::numeric::{derivative, vector};
use crate::{Error, Result};

/// The shortfall in the log-likelihood at which a final search stops.
const TOLERANCE: f64 = 1e-10;

/// The gap in the log-likelihood that a likelihood-ratio test at 5% cannot tell from none.
const INDISTINCT: f64 = 1.92;

/// The data of a fit.
pub(super) struct Problem {
    pub(super) order: Order,
    /// The least-squares errors over their root mean square.
    pub(super) errors: Vec<f64>,
    /// An orthonormal basis of the regressors whose coefficients are still to be refined.
    pub(super) basis: DMatrix<f64>,
}

/// The best angles found, and the curvature of the negative log-likelihood there.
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
            ArfimaEstimator::Whittle => self.alternate(|errors, start| {
                let mut objective = spectral(self.order, errors)?;
                let starts = match start {
                    Some(start) => vec![start.to_vec()],
                    None => rivals(objective.candidates()?, INDISTINCT),
                };
                polish(self.order, &mut objective, &starts)
            }),
            ArfimaEstimator::ConditionalSumOfSquares => self.alternate(|errors, start| {
                let starts = match start {
                    Some(start) => vec![start.to_vec()],
                    None => rivals(spectral(self.order, errors)?.candidates()?, f64::INFINITY),
                };
                polish(self.order, &mut Css::new(errors), &starts)
            }),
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
    /// rounds search afresh, and later ones are given the last angles as their start.
    fn alternate(
        &self,
        estimate: impl Fn(&[f64], Option<&[f64]>) -> Result<Optimum>,
    ) -> Result<Optimum> {
        const ROUNDS: usize = 50;
        let mut optimum = estimate(&self.errors, None)?;
        if self.basis.ncols() == 0 {
            return Ok(optimum);
        }
        for round in 1..ROUNDS {
            let last = self.order.shape(&optimum.minimum.x);
            let errors = self.errors_after(&self.gls(&last)?.coefficients);
            optimum = match round {
                1 => estimate(&errors, None)?,
                _ => {
                    Optimum { rival: optimum.rival, ..estimate(&errors, Some(&optimum.minimum.x))? }
                }
            };
            let next = self.order.shape(&optimum.minimum.x).values();
            if last.values().iter().zip(next).all(|(a, b)| (a - b).abs() < 1e-6) {
                return Ok(optimum);
            }
        }
        (optimum.minimum.converged, optimum.minimum.iterations) = (false, ROUNDS);
        Ok(optimum)
    }

    /// Maximises the exact likelihood from each of Whittle's optima that it rates near the best.
    fn exact(&self) -> Result<Optimum> {
        let mut value = |angles: &[f64]| {
            self.gls(&self.order.shape(angles)).map_or(f64::INFINITY, |gls| gls.value)
        };
        let mut candidates = spectral(self.order, &self.errors)?.candidates()?;
        for candidate in &mut candidates {
            // Whittle's optimum is often on the boundary, where the exact likelihood falls away.
            let retreat = candidate.x.iter().map(|angle| angle.sin().clamp(-0.97, 0.97).asin());
            let places = [search::inward(&candidate.x), retreat.collect()];
            let values = [value(&places[0]), value(&places[1])];
            let better = usize::from(values[1] < values[0]);
            (candidate.x, candidate.value) = (places[better].clone(), values[better]);
        }
        candidates.sort_by(|a, b| a.value.total_cmp(&b.value));
        let mut expand = |angles: &[f64], gradient: &mut [f64], hessian: Option<&mut _>| {
            gradient.copy_from_slice(&derivative::gradient(&mut value, angles));
            if let Some(hessian) = hessian {
                *hessian = derivative::hessian(&mut value, angles);
            }
            value(angles)
        };
        // The tolerance allows for the rounding error of the differences.
        let tolerance = TOLERANCE * (self.errors.len() as f64 / 100.0).max(1.0);
        let mut optimum = lowest(&rivals(candidates, 8.0), &mut |start| {
            search::descend(&mut expand, start, Curvature::Updated, tolerance)
        })?;
        optimum.information = derivative::hessian(&mut value, &optimum.minimum.x);
        Ok(optimum)
    }
}

/// Whittle's estimate of the angles for a series with no regressors.
pub(crate) fn whittle_angles(order: Order, x: &[f64]) -> Result<Vec<f64>> {
    let problem = Problem { order, errors: x.to_vec(), basis: DMatrix::zeros(x.len(), 0) };
    Ok(problem.solve(ArfimaEstimator::Whittle)?.minimum.x)
}

pub(crate) fn spectral(order: Order, x: &[f64]) -> Result<Spectral> {
    Ok(Spectral::new(order, ordinates(x, (x.len() - 1) / 2)?, x.len()))
}

/// The angles of the sorted candidates that are within `margin` of the first.
fn rivals(candidates: Vec<Minimum>, margin: f64) -> Vec<Vec<f64>> {
    let worst = candidates[0].value + margin;
    candidates.into_iter().filter(|found| found.value <= worst).map(|found| found.x).collect()
}

fn polish(order: Order, objective: &mut impl Objective, starts: &[Vec<f64>]) -> Result<Optimum> {
    let mut optimum = lowest(starts, &mut |start| order.descend(objective, start, TOLERANCE))?;
    let Optimum { minimum, information, .. } = &mut optimum;
    order.expand(objective, &minimum.x, &mut vec![0.0; order.size()], Some(information));
    Ok(optimum)
}

/// The lowest result of a search from each start, with the information still to be filled in. It
/// fails only if all the searches do.
fn lowest(
    starts: &[Vec<f64>],
    search: &mut dyn FnMut(&[f64]) -> Result<Minimum>,
) -> Result<Optimum> {
    let mut found: Vec<Minimum> = starts.iter().filter_map(|start| search(start).ok()).collect();
    let best = vector::argmin(found.iter().map(|minimum| minimum.value))
        .ok_or_else(|| Error::numerical("the ARFIMA likelihood is not finite at any start"))?;
    let minimum = found.swap_remove(best);
    let d = |found: &Minimum| Order::default().shape(&found.x[..1]).d;
    let close = found.iter().filter(|other| other.value < minimum.value + INDISTINCT);
    let rival = close.map(d).find(|other| (other - d(&minimum)).abs() > 0.2);
    let k = minimum.x.len();
    Ok(Optimum { minimum, information: DMatrix::zeros(k, k), rival })
}
