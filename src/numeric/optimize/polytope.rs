//! Newton's method under linear constraints, such as α ≥ 0, β ≥ 0 and α + β ≤ 1.
//!
//! Each step minimises the quadratic model over the whole polytope, so a search can end exactly on
//! a face or leave it again, with no change of variables to distort the curvature. The objective is
//! minus a log-likelihood: its tolerances are in those units.

use nalgebra::DMatrix;

use super::problem::{Curvature, Minimum, Objective};
use super::span::Span;
use super::step::{LineSearch, Point};
use crate::Result;
use crate::numeric::{cholesky::Cholesky, eigen::SymmetricEigen, vector::short_dot as dot};

/// A search has converged when the gradient promises no more than this along a full step.
const TOLERANCE: f64 = 1e-10;
/// Where no step helps, at a kink or in rounding noise, this much may be left.
const STALLED: f64 = 1e-3;
/// A rough curvature is recomputed for this many steps before BFGS takes it over.
const SCORING_STEPS: usize = 3;
/// The most rounds of projections that bring a point into a polytope.
const MAX_SWEEPS: usize = 2000;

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

/// Whether `point` is no better than `known`, and lies within a standard error of it.
fn attracts(known: &Minimum, point: &Point) -> bool {
    let gap: Vec<f64> = point.x.iter().zip(&known.x).map(|(a, b)| a - b).collect();
    let columns = known.curvature.as_slice().chunks_exact(gap.len());
    let distance: f64 = columns.zip(&gap).map(|(column, g)| g * dot(column, &gap)).sum();
    let excess = point.value - known.value;
    (0.0..1.0).contains(&distance) && (0.25 * distance..=distance).contains(&excess)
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

    /// The inequalities that bind at `x`, in terms of the parameters' names.
    pub(crate) fn binding(&self, x: &[f64], names: &[String]) -> Vec<String> {
        let binding = self.constraints.iter().filter(|c| !c.equality && c.binds(x));
        binding.map(|constraint| constraint.describe(names)).collect()
    }

    pub(crate) fn has_equality(&self) -> bool {
        self.constraints.iter().any(|constraint| constraint.equality)
    }

    /// The region of the coordinates in `free`, in that order, where the others are as in `x`.
    /// Constraints on those others alone are left out.
    pub(crate) fn section(&self, free: &[usize], x: &[f64]) -> Self {
        let cut = |constraint: &Constraint| {
            let mut rest = Constraint { terms: Vec::new(), ..*constraint };
            for &(i, weight) in &constraint.terms {
                match free.iter().position(|&j| j == i) {
                    Some(position) => rest.terms.push((position, weight)),
                    None => rest.limit -= weight * x[i],
                }
            }
            (!rest.terms.is_empty()).then_some(rest)
        };
        Self { constraints: self.constraints.iter().filter_map(cut).collect() }
    }

    /// Brings `x` into the polytope by moving the coordinates that are `movable`, projecting on one
    /// violated constraint after another.
    ///
    /// # Errors
    /// If a constraint stays violated by more than `tolerance`. The error names its terms.
    pub(crate) fn enter(
        &self,
        x: &mut [f64],
        movable: &dyn Fn(usize) -> bool,
        tolerance: f64,
        names: &[String],
    ) -> Result<()> {
        let excess = |c: &Constraint, x: &[f64]| {
            if c.equality { -c.slack(x) } else { (-c.slack(x)).max(0.0) }
        };
        // The last constraint on a coordinate that cannot move to have been found violated.
        let mut culprit = None;
        for _ in 0..MAX_SWEEPS {
            let mut moved = false;
            for constraint in &self.constraints {
                let terms = constraint.terms.iter().filter(|&&(i, _)| movable(i));
                let gap = excess(constraint, x);
                if gap.abs() > tolerance && terms.clone().count() < constraint.terms.len() {
                    culprit = Some((constraint, gap));
                }
                let share = gap / terms.clone().map(|(_, w)| w * w).sum::<f64>();
                if share.is_finite() && share.abs() > f64::EPSILON {
                    terms.for_each(|&(i, weight)| x[i] -= share * weight);
                    moved = true;
                }
            }
            if !moved {
                break;
            }
        }
        let mut gaps = self.constraints.iter().map(|c| (c, excess(c, x)));
        let Some(violated) = gaps.find(|(_, gap)| !(gap.abs() <= tolerance)) else { return Ok(()) };
        let (constraint, gap) = culprit.unwrap_or(violated);
        let side = if gap * constraint.terms[0].1 > 0.0 { "too large" } else { "too small" };
        let expected = "within the region of the search";
        Err(crate::Error::invalid(&constraint.describe(names), side, expected))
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
        known: Option<&Minimum>,
    ) -> Result<Option<Minimum>> {
        self.minimize_unless(objective, start, curvature, known, &mut |_| false)
    }

    /// As [`minimize`](Self::minimize), but ends without converging at a point that is `hopeless`.
    pub(crate) fn minimize_unless(
        &self,
        objective: &mut Objective<'_>,
        start: &[f64],
        curvature: Curvature,
        known: Option<&Minimum>,
        hopeless: &mut dyn FnMut(&[f64]) -> bool,
    ) -> Result<Option<Minimum>> {
        let k = start.len();
        let mut point = Point::start(objective, start.to_vec())?;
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
            if known.is_some_and(|known| attracts(known, &point)) {
                return Ok(None);
            }
            if hopeless(&point.x) {
                break;
            }
        }
        Ok(Some(point.into_minimum(converged, iterations)))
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
        let place = |share: f64, x: &mut [f64]| {
            (0..step.len()).for_each(|i| x[i] = point.x[i] + share * step[i]);
            self.snap(x);
        };
        let line = LineSearch { step, place: &place, with_curvature: fresh, negligible: TOLERANCE };
        let mut refused: Option<Point> = None;
        let mut remember = |near: &Point| {
            if !fresh && near.value - point.value < STALLED {
                refused = Some(near.clone());
            }
        };
        let mut gain = 0.0;
        if line.run(objective, point, trial, &mut remember) {
            gain = point.value - trial.value;
            std::mem::swap(point, trial);
        }
        if let Some(mut refused) = refused {
            refused.learn_from(point);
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
                    // Adding zero turns −0 into 0, which is how an estimate on its bound should print.
                    x[last] = (constraint.limit - rest) / weight + 0.0;
                }
            }
        }
    }

    /// The projection onto the face through `x`, in coordinates that are multiplied by `scales`.
    pub(crate) fn projection(&self, x: &[f64], scales: &[f64]) -> DMatrix<f64> {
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
}

/// The scales that bring a Hessian's diagonal to 1, and the scaled matrix. A parameter of order one
/// with less curvature than that is hardly determined, and is left as it is.
pub(crate) fn unit_diagonal(hessian: &DMatrix<f64>) -> (Vec<f64>, DMatrix<f64>) {
    let k = hessian.nrows();
    let scales: Vec<f64> = (0..k).map(|i| hessian[(i, i)].abs().max(1.0).sqrt()).collect();
    let scaled = DMatrix::from_fn(k, k, |i, j| hessian[(i, j)] / (scales[i] * scales[j]));
    (scales, scaled)
}

/// `matrix` within a face, and the identity across it.
pub(crate) fn within(matrix: &DMatrix<f64>, projection: &DMatrix<f64>) -> DMatrix<f64> {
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
}
