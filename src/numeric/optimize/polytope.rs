//! Newton's method under linear constraints, such as α ≥ 0, β ≥ 0 and α + β ≤ 1.
//!
//! Each step minimises the quadratic model over the whole polytope, so a search can end exactly on
//! a face or leave it again, with no change of variables to distort the curvature. The objective is
//! minus a log-likelihood: its tolerances are in those units.

use nalgebra::DMatrix;

use super::newton::{Objective, Point, dot, update};
use super::{Curvature, bad_start};
use crate::numeric::{cholesky::Cholesky, eigen::SymmetricEigen};
use crate::{Result, Warning};

/// A search has converged when the gradient promises no more than this along a full step.
const TOLERANCE: f64 = 1e-10;
/// Where no step helps, at a kink or in rounding noise, this much may be left.
const STALLED: f64 = 1e-3;
/// A rough curvature is recomputed for this many steps before BFGS takes it over.
const SCORING_STEPS: usize = 3;
/// Below this eigenvalue of the Hessian, scaled to a unit diagonal, a direction counts as flat.
const FLAT: f64 = 1e-8;

/// Σ weight · `x[index]` ≤ `limit`, or equal to it.
#[derive(Debug, Clone)]
struct Constraint {
    terms: Vec<(usize, f64)>,
    limit: f64,
    equality: bool,
}

impl Constraint {
    fn slack(&self, x: &[f64]) -> f64 {
        self.limit - self.terms.iter().map(|&(i, weight)| weight * x[i]).sum::<f64>()
    }

    fn binds(&self, x: &[f64]) -> bool {
        self.equality || self.slack(x) <= 1e-12
    }

    /// The constrained sum, such as "alpha1 + 0.5 gamma1 + beta1".
    fn describe(&self, names: &[String]) -> String {
        let mut text = String::new();
        for &(i, weight) in &self.terms {
            if !text.is_empty() {
                text += if weight * self.terms[0].1 > 0.0 { " + " } else { " - " };
            }
            if weight.abs() != 1.0 {
                text += &format!("{} ", weight.abs());
            }
            text += &names[i];
        }
        text
    }

    /// The constraint's normal, in coordinates that are multiplied by `scales`.
    fn normal(&self, scales: &[f64]) -> Vec<f64> {
        let mut normal = vec![0.0; scales.len()];
        self.terms.iter().for_each(|&(i, weight)| normal[i] = weight / scales[i]);
        normal
    }
}

/// The end of one search.
#[derive(Debug, Clone)]
pub(crate) struct Optimum {
    pub(crate) x: Vec<f64>,
    pub(crate) value: f64,
    /// The Hessian, or its last approximation.
    pub(crate) curvature: DMatrix<f64>,
    pub(crate) converged: bool,
    pub(crate) iterations: usize,
}

impl Optimum {
    /// The lower of two optima. Between near equals it keeps one that converged, and then the first,
    /// so that rounding does not decide.
    pub(crate) fn better(best: Option<Self>, found: Option<Self>) -> Option<Self> {
        let (Some(first), Some(second)) = (&best, &found) else { return best.or(found) };
        let margin = match (first.converged, second.converged) {
            (false, true) => -1e-5,
            (true, false) => 1e-5,
            _ => 1e-7,
        };
        if first.value - second.value > margin { found } else { best }
    }

    /// Whether `point` is no better, and lies within a standard error of this optimum.
    fn attracts(&self, point: &Point) -> bool {
        let gap: Vec<f64> = point.x.iter().zip(&self.x).map(|(a, b)| a - b).collect();
        let columns = self.curvature.as_slice().chunks_exact(gap.len());
        let distance: f64 = columns.zip(&gap).map(|(column, g)| g * dot(column, &gap)).sum();
        let excess = point.value - self.value;
        (0.0..1.0).contains(&distance) && (0.25 * distance..=distance).contains(&excess)
    }
}

/// The inverse of a Hessian within the face on which an optimum lies.
#[derive(Debug, Clone)]
pub(crate) struct FaceInverse {
    pub(crate) matrix: DMatrix<f64>,
    /// The parameters that the face holds fixed.
    pub(crate) pinned: Vec<bool>,
    /// The parameters that move in a direction without positive curvature.
    pub(crate) flat: Vec<bool>,
}

impl FaceInverse {
    /// Whether parameter `i` has a standard error.
    pub(crate) fn is_free(&self, i: usize) -> bool {
        !(self.pinned[i] || self.flat[i])
    }

    pub(crate) fn flat_warning(&self, names: &[String]) -> Option<Warning> {
        let flat = (0..self.flat.len()).filter(|&i| self.flat[i] && !self.pinned[i]);
        let names: Vec<&str> = flat.map(|i| names[i].as_str()).collect();
        let detail = format!("the likelihood is flat in {}", names.join(", "));
        (!names.is_empty()).then_some(Warning::NotIdentified { detail })
    }
}

/// The points that meet a list of linear constraints.
#[derive(Debug, Clone, Default)]
pub(crate) struct Polytope {
    constraints: Vec<Constraint>,
}

impl Polytope {
    pub(crate) fn at_most(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, limit: f64) {
        let terms: Vec<_> = terms.into_iter().collect();
        if !terms.is_empty() {
            self.constraints.push(Constraint { terms, limit, equality: false });
        }
    }

    pub(crate) fn at_least(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, limit: f64) {
        self.at_most(terms.into_iter().map(|(i, weight)| (i, -weight)), -limit);
    }

    pub(crate) fn exactly(&mut self, terms: Vec<(usize, f64)>, limit: f64) {
        self.constraints.push(Constraint { terms, limit, equality: true });
    }

    pub(crate) fn between(&mut self, index: usize, lower: f64, upper: f64) {
        self.at_least([(index, 1.0)], lower);
        self.at_most([(index, 1.0)], upper);
    }

    /// Whether the search converged, and which inequalities bind, in terms of the parameters' names.
    pub(crate) fn warnings(&self, optimum: &Optimum, names: &[String]) -> Vec<Warning> {
        let stopped = Warning::NotConverged { iterations: optimum.iterations };
        let binding = self.constraints.iter().filter(|c| !c.equality && c.binds(&optimum.x));
        let bounds = binding.map(|c| Warning::OnBoundary { parameter: c.describe(names) });
        (!optimum.converged).then_some(stopped).into_iter().chain(bounds).collect()
    }

    /// Minimises from a feasible `start`. Returns `None` once the search is bound for `known`.
    ///
    /// # Errors
    /// If the objective is not finite at the start.
    pub(crate) fn minimize(
        &self,
        objective: &mut Objective<'_>,
        start: &[f64],
        curvature: Curvature,
        known: Option<&Optimum>,
    ) -> Result<Option<Optimum>> {
        let k = start.len();
        let (gradient, hessian) = (vec![0.0; k], DMatrix::zeros(k, k));
        let mut point = Point { x: start.to_vec(), value: 0.0, gradient, hessian };
        if !point.evaluate(objective, true) {
            return Err(bad_start());
        }
        let exact = curvature == Curvature::Always;
        let mut trial = point.clone();
        let (mut iterations, mut converged, mut failures) = (0, false, 0);
        while iterations < 200 + 30 * k {
            let step = self.step(&point)?;
            let promised = -dot(&step, &point.gradient);
            if promised <= TOLERANCE + 16.0 * f64::EPSILON * point.value.abs() {
                converged = true;
                break;
            }
            let fresh = exact || iterations < SCORING_STEPS;
            iterations += 1;
            let gain = self.line_search(objective, &mut point, &step, fresh, &mut trial);
            failures = if gain > TOLERANCE { 0 } else { failures + 1 };
            // BFGS may yet learn its way past a kink, unless all that is left is rounding noise.
            if failures > if exact || promised < 1e3 * TOLERANCE { 0 } else { 4 } {
                converged = promised <= STALLED;
                break;
            }
            if known.is_some_and(|known| known.attracts(&point)) {
                return Ok(None);
            }
        }
        let Point { x, value, hessian, .. } = point;
        Ok(Some(Optimum { x, value, curvature: hessian, converged, iterations }))
    }

    /// Backtracks along `step`, moves `point` if that finds a lower one, and returns the decrease.
    /// Unless the curvature is `fresh` at each point, it learns from the step, and from the last
    /// one that was refused: that is how a kink shows.
    fn line_search(
        &self,
        objective: &mut Objective<'_>,
        point: &mut Point,
        step: &[f64],
        fresh: bool,
        trial: &mut Point,
    ) -> f64 {
        let slope = dot(step, &point.gradient);
        let mut share = step.iter().fold(1.0, |share, s| (2.0 / s.abs()).min(share));
        let mut refused: Option<Point> = None;
        let mut gain = 0.0;
        for _ in 0..20 {
            (0..step.len()).for_each(|i| trial.x[i] = point.x[i] + share * step[i]);
            self.snap(&mut trial.x);
            if !trial.evaluate(objective, fresh) {
                share *= 0.25;
                continue;
            }
            let change = trial.value - point.value;
            if change <= 1e-4 * share * slope {
                if !fresh {
                    update(point, trial);
                }
                std::mem::swap(point, trial);
                gain = -change;
                break;
            }
            if !fresh && change < STALLED {
                refused = Some(trial.clone());
            }
            if -share * slope < TOLERANCE {
                break;
            }
            share *= (-0.5 * share * slope / (change - share * slope)).clamp(0.1, 0.5);
        }
        if let Some(mut refused) = refused {
            update(point, &mut refused);
            point.hessian = refused.hessian;
        }
        gain
    }

    /// Puts `x` exactly on each constraint that it meets up to rounding, simple bounds last.
    fn snap(&self, x: &mut [f64]) {
        for simple in [true, false, true] {
            for constraint in &self.constraints {
                let Some((&(last, weight), others)) = constraint.terms.split_last() else {
                    continue;
                };
                if others.is_empty() == simple && constraint.binds(x) {
                    let rest: f64 = others.iter().map(|&(i, weight)| weight * x[i]).sum();
                    x[last] = (constraint.limit - rest) / weight + 0.0;
                }
            }
        }
    }

    /// The projection onto the face through `x`, in coordinates that are multiplied by `scales`.
    fn projection(&self, x: &[f64], scales: &[f64]) -> DMatrix<f64> {
        let mut span = Span::default();
        for constraint in self.constraints.iter().filter(|constraint| constraint.binds(x)) {
            span.add(&constraint.normal(scales));
        }
        DMatrix::from_fn(x.len(), x.len(), |i, j| {
            f64::from(i == j) - span.basis.iter().map(|q| q[i] * q[j]).sum::<f64>()
        })
    }

    /// The step to the minimum, within the polytope, of a convex quadratic model at `point`.
    fn step(&self, point: &Point) -> Result<Vec<f64>> {
        let (scales, scaled) = unit_diagonal(&point.hessian);
        let factor = match Cholesky::with_tolerance(&scaled, 1e-10) {
            Some(factor) => factor,
            // Only the curvature within the present face decides how fast the search ends there.
            None => convex(&within(&scaled, &self.projection(&point.x, &scales)))?,
        };
        let whiten = |mut vector: Vec<f64>| {
            factor.forward(&mut vector);
            vector
        };
        let gradient = whiten(point.gradient.iter().zip(&scales).map(|(g, s)| g / s).collect());
        let normals: Vec<_> = self.constraints.iter().map(|c| whiten(c.normal(&scales))).collect();
        let mut step = self.nearest(&gradient, &normals, &point.x);
        factor.backward(&mut step);
        Ok(step.iter().zip(&scales).map(|(step, scale)| step / scale).collect())
    }

    /// The feasible step nearest to −`gradient`, by the primal active-set method (Nocedal and
    /// Wright 2006, section 16.5).
    fn nearest(&self, gradient: &[f64], normals: &[Vec<f64>], x: &[f64]) -> Vec<f64> {
        let mut slacks: Vec<f64> = self.constraints.iter().map(|c| c.slack(x).max(0.0)).collect();
        let mut working: Vec<usize> =
            (0..normals.len()).filter(|&c| self.constraints[c].equality).collect();
        let mut step = vec![0.0; gradient.len()];
        for _ in 0..4 * normals.len() + 1 {
            let mut span = Span::default();
            working.retain(|&c| span.add(&normals[c]));
            let mut direction: Vec<f64> = step.iter().zip(gradient).map(|(s, g)| -s - g).collect();
            let along = span.remove_from(&mut direction);
            let (mut share, mut blocking) = (1.0, None);
            for (c, normal) in normals.iter().enumerate() {
                let rate = dot(normal, &direction);
                if rate * share > slacks[c] && rate > 0.0 && span.misses(normal) {
                    (share, blocking) = (slacks[c] / rate, Some(c));
                }
            }
            step.iter_mut().zip(&direction).for_each(|(s, d)| *s += share * d);
            for (slack, normal) in slacks.iter_mut().zip(normals) {
                *slack = (*slack - share * dot(normal, &direction)).max(0.0);
            }
            if let Some(c) = blocking {
                working.push(c);
                continue;
            }
            let multipliers = span.coefficients(along);
            let releases =
                |&i: &usize| multipliers[i] < 0.0 && !self.constraints[working[i]].equality;
            match (0..working.len()).find(releases) {
                Some(i) => working.remove(i),
                None => break,
            };
        }
        step
    }

    /// Inverts `hessian` over the directions that keep to the constraints that bind at `x`.
    pub(crate) fn invert(&self, x: &[f64], hessian: &DMatrix<f64>) -> Result<FaceInverse> {
        let k = x.len();
        let (scales, scaled) = unit_diagonal(hessian);
        let projection = self.projection(x, &scales);
        let SymmetricEigen { values, vectors } =
            SymmetricEigen::new(&within(&scaled, &projection))?;
        let vectors = &projection * vectors;
        let curved = values.iter().take_while(|&&value| value > FLAT).count();
        let matrix = DMatrix::from_fn(k, k, |i, j| {
            let terms = (0..curved).map(|m| vectors[(i, m)] * vectors[(j, m)] / values[m]);
            terms.sum::<f64>() / (scales[i] * scales[j])
        });
        Ok(FaceInverse {
            matrix,
            pinned: (0..k).map(|i| projection[(i, i)] < 1e-12).collect(),
            flat: (0..k).map(|i| (curved..k).any(|m| vectors[(i, m)].abs() > 0.01)).collect(),
        })
    }
}

/// The scales that bring a Hessian's diagonal to 1, and the scaled matrix. A parameter of order one
/// with less curvature than that is hardly determined, and is left as it is.
fn unit_diagonal(hessian: &DMatrix<f64>) -> (Vec<f64>, DMatrix<f64>) {
    let k = hessian.nrows();
    let scales: Vec<f64> = (0..k).map(|i| hessian[(i, i)].abs().max(1.0).sqrt()).collect();
    let scaled = DMatrix::from_fn(k, k, |i, j| hessian[(i, j)] / (scales[i] * scales[j]));
    (scales, scaled)
}

/// `matrix` within a face, and the identity across it.
fn within(matrix: &DMatrix<f64>, projection: &DMatrix<f64>) -> DMatrix<f64> {
    let k = matrix.nrows();
    projection * matrix * projection + DMatrix::identity(k, k) - projection
}

/// The factor of `matrix` with its negative eigenvalues turned positive, so that a step leads away
/// from a saddle. Curvature that is not finite gives way to the identity.
fn convex(matrix: &DMatrix<f64>) -> Result<Cholesky> {
    let k = matrix.nrows();
    let identity = || Cholesky::from_lower(DMatrix::identity(k, k));
    if !matrix.iter().all(|x| x.is_finite()) {
        return Ok(identity());
    }
    if let Some(factor) = Cholesky::with_tolerance(matrix, 1e-10) {
        return Ok(factor);
    }
    let SymmetricEigen { values, vectors } = SymmetricEigen::new(matrix)?;
    let floor = 1e-10 * values.iter().fold(1.0, |largest, value| value.abs().max(largest));
    let weighted = DMatrix::from_fn(k, k, |i, m| vectors[(m, i)] * values[i].abs().max(floor));
    Ok(Cholesky::new(&(vectors * weighted)).unwrap_or_else(identity))
}

/// An orthonormal basis of some vectors, and each vector's coordinates in it.
#[derive(Default)]
struct Span {
    basis: Vec<Vec<f64>>,
    coordinates: Vec<Vec<f64>>,
}

impl Span {
    /// Removes from `vector` its part within the span, and returns that part's coordinates.
    fn remove_from(&self, vector: &mut [f64]) -> Vec<f64> {
        let mut coordinates = vec![0.0; self.basis.len()];
        // A second sweep removes what rounding left of the first.
        for _ in 0..2 {
            for (coordinate, q) in coordinates.iter_mut().zip(&self.basis) {
                let part = dot(q, vector);
                vector.iter_mut().zip(q).for_each(|(v, q)| *v -= part * q);
                *coordinate += part;
            }
        }
        coordinates
    }

    /// The part of `vector` outside the span and the coordinates of the rest, if there is any.
    fn split(&self, vector: &[f64]) -> Option<(Vec<f64>, Vec<f64>)> {
        let mut outside = vector.to_vec();
        let coordinates = self.remove_from(&mut outside);
        (dot(&outside, &outside) > 1e-20 * dot(vector, vector)).then_some((outside, coordinates))
    }

    fn misses(&self, vector: &[f64]) -> bool {
        self.split(vector).is_some()
    }

    /// Extends the span by `vector`, and says whether it grew.
    fn add(&mut self, vector: &[f64]) -> bool {
        let Some((outside, mut coordinates)) = self.split(vector) else { return false };
        let length = dot(&outside, &outside).sqrt();
        coordinates.push(length);
        self.basis.push(outside.iter().map(|v| v / length).collect());
        self.coordinates.push(coordinates);
        true
    }

    /// Turns coordinates in the basis into coefficients of the vectors that were added.
    fn coefficients(&self, mut along: Vec<f64>) -> Vec<f64> {
        for (j, column) in self.coordinates.iter().enumerate().rev() {
            along[j] /= column[j];
            (0..j).for_each(|i| along[i] -= column[i] * along[j]);
        }
        along
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    fn triangle() -> Polytope {
        let mut region = Polytope::default();
        region.at_least([(0, 1.0)], 0.0);
        region.at_least([(1, 1.0)], 0.0);
        region.at_most([(0, 1.0), (1, 1.0)], 1.0);
        region
    }

    /// Minimises 50·|x − target|², on a curvature that is wrong unless it is used `Always`.
    fn project(
        region: &Polytope,
        start: [f64; 2],
        target: [f64; 2],
        curvature: Curvature,
    ) -> Vec<f64> {
        let mut objective =
            |x: &[f64], gradient: &mut [f64], hessian: Option<&mut DMatrix<f64>>| {
                (0..2).for_each(|i| gradient[i] = 100.0 * (x[i] - target[i]));
                let cross = if curvature == Curvature::Always { 0.0 } else { 300.0 };
                if let Some(hessian) = hessian {
                    hessian.copy_from_slice(&[100.0, cross, cross, 100.0]);
                }
                dot(gradient, gradient) / 200.0
            };
        let optimum = region.minimize(&mut objective, &start, curvature, None).unwrap().unwrap();
        assert!(optimum.converged);
        optimum.x
    }

    #[test]
    fn finds_the_nearest_point_inside_on_a_face_and_at_a_vertex() {
        let cases = [([0.2, 0.3], [0.2, 0.3]), ([1.0, 0.6], [0.7, 0.3]), ([3.0, -1.0], [1.0, 0.0])];
        for (target, nearest) in cases {
            for start in [[0.1, 0.1], [0.0, 1.0], [0.0, 0.0]] {
                for curvature in [Curvature::Always, Curvature::Updated] {
                    let found = project(&triangle(), start, target, curvature);
                    assert_abs_diff_eq!(found[..], nearest[..], epsilon = 1e-5);
                }
            }
        }
    }

    #[test]
    fn an_equality_is_never_released() {
        let mut region = Polytope::default();
        region.exactly(vec![(0, 1.0), (1, 1.0)], 1.0);
        let found = project(&region, [0.5, 0.5], [0.2, 0.0], Curvature::Always);
        assert_abs_diff_eq!(found[..], [0.6, 0.4][..], epsilon = 1e-12);
    }

    #[test]
    fn the_inverse_keeps_to_the_face() {
        let hessian = DMatrix::from_row_slice(2, 2, &[4.0, 0.0, 0.0, 12.0]);
        let on_sum = triangle().invert(&[0.5, 0.5], &hessian).unwrap();
        let expected = DMatrix::from_row_slice(2, 2, &[1.0, -1.0, -1.0, 1.0]) / 16.0;
        assert_abs_diff_eq!(on_sum.matrix, expected, epsilon = 1e-14);
        assert_eq!(triangle().invert(&[0.0, 0.5], &hessian).unwrap().pinned, [true, false]);
        let ridge = DMatrix::from_element(2, 2, 4.0);
        assert_eq!(triangle().invert(&[0.2, 0.2], &ridge).unwrap().flat, [true, true]);
    }
}
