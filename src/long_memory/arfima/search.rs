//! The coordinates in which ARFIMA objectives are minimised.
//!
//! d and the partial autocorrelations of φ and θ are each a bound times the sine of an angle. Any
//! angles give a stationary and invertible model, an optimum on the boundary is an ordinary smooth
//! one, and the information about an angle hardly changes as a root nears the unit circle.

use nalgebra::{DMatrix, DVector};

use super::shape::ArfimaShape;
use crate::numeric::optimize::{self, Bounds, Curvature, Minimum, Stopping};
use crate::numeric::{check, levinson};
use crate::{Result, Warning};

/// The most AR or MA coefficients in a fit.
const MAX_ORDER: usize = 20;

/// The largest partial autocorrelation, and twice the largest d.
const EDGE: f64 = 0.999_99;

/// A negative log-likelihood with analytic derivatives.
pub(crate) trait Objective {
    /// How often its curvature is worth having.
    const CURVATURE: Curvature;

    /// The value, with its gradient and curvature in d, φ and θ.
    fn expand(
        &mut self,
        shape: &ArfimaShape,
        gradient: &mut [f64],
        curvature: &mut DMatrix<f64>,
    ) -> f64;
}

/// The numbers of AR and MA coefficients.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(crate) struct Order {
    pub(crate) p: usize,
    pub(crate) q: usize,
}

impl Order {
    pub(crate) fn check(self) -> Result<()> {
        check::at_most("the AR order", self.p, MAX_ORDER)?;
        check::at_most("the MA order", self.q, MAX_ORDER)
    }

    /// The number of parameters, with d.
    pub(crate) fn size(self) -> usize {
        1 + self.p + self.q
    }

    pub(crate) fn shape(self, angles: &[f64]) -> ArfimaShape {
        let partials: Vec<f64> = angles.iter().map(|angle| EDGE * angle.sin()).collect();
        let (ar, ma) = partials[1..].split_at(self.p);
        let mut ma = levinson::from_partials(ma);
        ma.iter_mut().for_each(|theta| *theta = -*theta);
        ArfimaShape { d: 0.5 * partials[0], ar: levinson::from_partials(ar), ma }
    }

    /// The derivatives of d, φ and θ (rows) by the sines of the angles.
    fn by_sines(self, angles: &[f64]) -> DMatrix<f64> {
        let mut jacobian = DMatrix::zeros(self.size(), self.size());
        jacobian[(0, 0)] = 0.5 * EDGE;
        for (first, len, scale) in [(1, self.p, EDGE), (1 + self.p, self.q, -EDGE)] {
            if len == 1 {
                jacobian[(first, first)] = scale;
                continue;
            }
            let mut partials: Vec<f64> =
                angles[first..][..len].iter().map(|angle| EDGE * angle.sin()).collect();
            // The coefficients are linear in each partial, so a difference is exact.
            let here = levinson::from_partials(&partials);
            for j in 0..len {
                let own = partials[j];
                partials[j] += 1.0;
                for (i, moved) in levinson::from_partials(&partials).iter().enumerate() {
                    jacobian[(first + i, first + j)] = scale * (moved - here[i]);
                }
                partials[j] = own;
            }
        }
        jacobian
    }

    /// The derivatives of d, φ and θ (rows) by the angles.
    pub(super) fn jacobian(self, angles: &[f64]) -> DMatrix<f64> {
        self.by_sines(angles).map_with_location(|_, j, slope| slope * angles[j].cos())
    }

    /// The value of an objective, with its gradient and curvature in the angles.
    pub(super) fn expand(
        self,
        objective: &mut impl Objective,
        angles: &[f64],
        gradient: &mut [f64],
        curvature: Option<&mut DMatrix<f64>>,
    ) -> f64 {
        let k = self.size();
        let (mut slopes, mut bends) = (DVector::zeros(k), DMatrix::zeros(k, k));
        let value = objective.expand(&self.shape(angles), slopes.as_mut_slice(), &mut bends);
        let mut jacobian = self.by_sines(angles);
        let by_sines = jacobian.tr_mul(&slopes);
        for (j, angle) in angles.iter().enumerate() {
            let cosine = angle.cos();
            gradient[j] = by_sines[j] * cosine;
            jacobian.column_mut(j).scale_mut(cosine);
        }
        if let Some(curvature) = curvature {
            jacobian.tr_mul_to(&(bends * &jacobian), curvature);
            // Of the map's own curvature only the sine's is kept. The rest vanishes at an interior
            // optimum.
            (0..k).for_each(|j| curvature[(j, j)] -= by_sines[j] * angles[j].sin());
        }
        value
    }

    /// The local minimum below `start`, to within `tolerance` in the log-likelihood.
    pub(crate) fn descend<O: Objective>(
        self,
        objective: &mut O,
        start: &[f64],
        tolerance: f64,
    ) -> Result<Minimum> {
        let mut expand = |angles: &[f64], gradient: &mut [f64], curvature: Option<&mut _>| {
            self.expand(objective, angles, gradient, curvature)
        };
        descend(&mut expand, start, O::CURVATURE, tolerance)
    }

    /// Angles from which searches reach the usual rival optima: memory carried by d, by an AR root
    /// near 1 or offset by an MA root there, and pairs of AR and MA roots that nearly cancel.
    pub(super) fn starts(self, d: f64) -> Vec<Vec<f64>> {
        let Self { p, q } = self;
        let at = |d: f64, ar: &[f64], ma: &[f64]| {
            let mut angles = vec![0.0; self.size()];
            angles[0] = (2.0 * d).clamp(-0.95, 0.95).asin();
            ar.iter().enumerate().for_each(|(i, partial)| angles[1 + i] = partial.asin());
            ma.iter().enumerate().for_each(|(i, partial)| angles[1 + p + i] = partial.asin());
            angles
        };
        let mut starts = Vec::new();
        if p > 0 && q > 0 {
            let pairs = [0.98, 0.8, 0.2, -0.6, -0.95];
            starts.extend(pairs.map(|root| at(d, &[root], &[root - 0.02])));
        } else {
            starts.push(at(d, &[], &[]));
        }
        if p > 0 {
            starts.push(at(d - 0.75, &[0.9], &[]));
        }
        if q > 0 {
            starts.push(at(d + 0.6, &[], &[0.7]));
        }
        if p > 1 && q > 1 {
            let cosines = [0.95, 0.7, 0.35, 0.0, -0.35, -0.7, -0.95];
            starts.extend(cosines.map(|cosine| at(d, &[cosine, -0.9], &[cosine, -0.85])));
        }
        starts
    }

    /// Whether each angle is off the boundary.
    pub(super) fn interior(angles: &[f64]) -> Vec<bool> {
        angles.iter().map(|angle| angle.sin().abs() < 0.9999).collect()
    }

    /// Names what lies on the boundary, or nearer to it than `nobs` observations can resolve.
    pub(crate) fn boundary_warnings(self, angles: &[f64], nobs: usize) -> Vec<Warning> {
        let gap = |angle: &f64| 1.0 - angle.sin().abs();
        // At a unit root n(1 − φ) stays below 21 in 99% of samples, and goes further when d is fitted too.
        let near =
            |angles: &[f64]| angles.iter().any(|a| gap(a) < (30.0 / nobs as f64).clamp(1e-4, 0.05));
        let (ar, ma) = angles[1..].split_at(self.p);
        let parts = [
            (gap(&angles[0]) < (2.0 / nobs as f64).max(0.02), "d"),
            (near(ar), "a root of the AR part"),
            (near(ma), "a root of the MA part"),
        ];
        let flagged = parts.into_iter().filter(|&(flagged, _)| flagged);
        flagged.map(|(_, name)| Warning::OnBoundary { parameter: name.into() }).collect()
    }
}

/// Newton's method on the angles. It first moves them off the boundary, where every slope is zero.
pub(super) fn descend(
    objective: &mut impl FnMut(&[f64], &mut [f64], Option<&mut DMatrix<f64>>) -> f64,
    start: &[f64],
    curvature: Curvature,
    tolerance: f64,
) -> Result<Minimum> {
    let bounds = Bounds::uniform(start.len(), f64::NEG_INFINITY, f64::INFINITY);
    let stopping = Stopping { tolerance, max_iterations: 100 + 20 * start.len() };
    optimize::newton(objective, &inward(start), &bounds, curvature, stopping)
}

/// The same model with its angles in (−π/2, π/2), moved a little inside if it is on the boundary.
pub(super) fn inward(angles: &[f64]) -> Vec<f64> {
    angles.iter().map(|angle| angle.sin().clamp(-0.999, 0.999).asin()).collect()
}
