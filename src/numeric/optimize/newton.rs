//! Newton's method within bounds, on curvature that the objective supplies.
//!
//! Likelihoods come with a cheap approximation to their Hessian, and with it a fit takes a handful
//! of evaluations where a search from the gradient alone takes dozens.

use nalgebra::DMatrix;

use super::{Bounds, Minimum, Stopping, bad_start};
use crate::Result;
use crate::numeric::cholesky::Cholesky;

/// Returns the value at a point and writes the gradient and, if asked, the whole curvature matrix.
pub(crate) type Objective<'a> =
    dyn FnMut(&[f64], &mut [f64], Option<&mut DMatrix<f64>>) -> f64 + 'a;

/// How often the objective is asked for its curvature.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Curvature {
    /// At every point: for an exact or a good Hessian.
    Always,
    /// At the start and after a failed step, with BFGS updates between: for a costly or rough one.
    Updated,
}

/// No parameter moves further than this in one step.
const MAX_STEP: f64 = 2.0;

#[derive(Clone)]
pub(super) struct Point {
    pub(super) x: Vec<f64>,
    pub(super) value: f64,
    pub(super) gradient: Vec<f64>,
    pub(super) hessian: DMatrix<f64>,
}

impl Point {
    /// Whether the objective is finite here.
    pub(super) fn evaluate(&mut self, objective: &mut Objective<'_>, with_curvature: bool) -> bool {
        let hessian = with_curvature.then_some(&mut self.hessian);
        self.value = objective(&self.x, &mut self.gradient, hessian);
        self.value.is_finite() && self.gradient.iter().all(|g| g.is_finite())
    }
}

/// Minimises by damped Newton steps. The curvature need not be positive definite.
///
/// # Errors
/// If the objective is not finite at the start.
pub(crate) fn newton(
    objective: &mut Objective<'_>,
    start: &[f64],
    bounds: &Bounds,
    curvature: Curvature,
    stopping: Stopping,
) -> Result<Minimum> {
    let k = start.len();
    let (x, gradient, hessian) = (bounds.clamp(start), vec![0.0; k], DMatrix::zeros(k, k));
    let mut point = Point { x, value: 0.0, gradient, hessian };
    if !point.evaluate(objective, true) {
        return Err(bad_start());
    }
    let always = curvature == Curvature::Always;
    let mut trial = point.clone();
    let (mut iterations, mut converged, mut fresh, mut damping) = (0, false, true, 0.0);
    while iterations < stopping.max_iterations {
        if fresh && !always {
            // The updates keep a matrix positive definite, but cannot make it so.
            point.hessian = positive_model(&point.hessian, &Vec::from_iter(0..k), 0.0).0;
        }
        let step = bounded_step(&point, bounds, damping);
        let slope = dot(&step, &point.gradient);
        // The second term is the rounding error of the objective, below which no step can be judged.
        if -0.5 * slope <= stopping.tolerance + 4.0 * f64::EPSILON * point.value.abs() {
            converged = true;
            break;
        }
        iterations += 1;
        if line_search(objective, &point, &step, bounds, always, &mut trial) {
            if !always {
                update(&point, &mut trial);
            }
            std::mem::swap(&mut point, &mut trial);
            (fresh, damping) = (always, 0.0);
        } else if !fresh {
            fresh = point.evaluate(objective, true);
        } else if damping < 1.0 {
            damping = if damping == 0.0 { 1e-3 } else { 1.0 };
        } else {
            // Not even a scaled gradient step helps: a kink, or noise in the objective.
            converged = -0.5 * slope <= 1e3 * stopping.tolerance;
            break;
        }
    }
    Ok(Minimum { x: point.x, value: point.value, converged, iterations })
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Descends the quadratic model within the box: heads for its minimum over the free parameters, and
/// fixes each one that meets a bound on the way.
fn bounded_step(point: &Point, bounds: &Bounds, damping: f64) -> Vec<f64> {
    let Point { x, gradient, .. } = point;
    let mut free: Vec<usize> =
        (0..x.len()).filter(|&i| !bounds.blocks(i, x[i], -gradient[i])).collect();
    let (model, mut factor) = positive_model(&point.hessian, &free, damping);
    let all = free.clone();
    let mut step = vec![0.0; x.len()];
    loop {
        let pull =
            |&i: &usize| -gradient[i] - all.iter().map(|&j| model[(i, j)] * step[j]).sum::<f64>();
        let mut direction: Vec<f64> = free.iter().map(pull).collect();
        factor.solve(&mut direction);
        let (mut share, mut blocked) = (1.0, None);
        for (slot, (&i, &d)) in free.iter().zip(&direction).enumerate() {
            let bound = if d < 0.0 { bounds.lower[i] } else { bounds.upper[i] };
            let room = ((bound - x[i] - step[i]) / d).max(0.0);
            if d != 0.0 && room < share {
                (share, blocked) = (room, Some((slot, bound)));
            }
        }
        free.iter().zip(&direction).for_each(|(&i, d)| step[i] += share * d);
        let Some((slot, bound)) = blocked else { return step };
        let i = free.remove(slot);
        step[i] = bound - x[i];
        match Cholesky::new(&block(&model, &free)) {
            Some(smaller) => factor = smaller,
            None => return step,
        }
    }
}

fn block(matrix: &DMatrix<f64>, indices: &[usize]) -> DMatrix<f64> {
    DMatrix::from_fn(indices.len(), indices.len(), |i, j| matrix[(indices[i], indices[j])])
}

/// The curvature with its diagonal raised until the `free` block is positive definite, and that
/// block's factor. Curvature that is not finite gives way to the identity.
fn positive_model(
    hessian: &DMatrix<f64>,
    free: &[usize],
    damping: f64,
) -> (DMatrix<f64>, Cholesky) {
    let largest = free.iter().fold(1e-8, |max, &i| hessian[(i, i)].abs().max(max));
    let mut model = hessian.clone();
    let mut ridge = damping;
    for _ in 0..40 {
        for &i in free {
            model[(i, i)] = hessian[(i, i)] + ridge * hessian[(i, i)].abs().max(1e-8 * largest);
        }
        if let Some(factor) = Cholesky::with_tolerance(&block(&model, free), 1e-12) {
            return (model, factor);
        }
        ridge = if ridge < 1e-4 { (1e3 * ridge).max(1e-10) } else { 4.0 * ridge };
    }
    let identity = |size| DMatrix::identity(size, size);
    (identity(hessian.nrows()), Cholesky::from_lower(identity(free.len())))
}

/// Backtracks along `step` to a point of sufficient decrease, which it leaves in `trial`.
fn line_search(
    objective: &mut Objective<'_>,
    point: &Point,
    step: &[f64],
    bounds: &Bounds,
    with_curvature: bool,
    trial: &mut Point,
) -> bool {
    let slope = dot(step, &point.gradient);
    let mut share = step.iter().fold(1.0, |share, s| (MAX_STEP / s.abs()).min(share));
    for _ in 0..25 {
        for (i, (x, s)) in point.x.iter().zip(step).enumerate() {
            // A step that was cut to reach a bound must land on it, and not a rounding error short.
            let reached =
                [bounds.lower[i], bounds.upper[i]].into_iter().find(|b| b - x == share * s);
            trial.x[i] =
                reached.unwrap_or((x + share * s).max(bounds.lower[i]).min(bounds.upper[i]));
        }
        if !trial.evaluate(objective, with_curvature) {
            share *= 0.25;
            continue;
        }
        let change = trial.value - point.value;
        if change <= 1e-4 * share * slope {
            return true;
        }
        let parabola = -0.5 * share * slope / (change - share * slope);
        share *= parabola.clamp(0.1, 0.5);
    }
    false
}

/// The BFGS update, damped as by Powell (1978) so that it stays positive definite.
pub(super) fn update(old: &Point, new: &mut Point) {
    let k = old.x.len();
    let step: Vec<f64> = (0..k).map(|i| new.x[i] - old.x[i]).collect();
    let expected: Vec<f64> =
        old.hessian.as_slice().chunks_exact(k).map(|row| dot(row, &step)).collect();
    let mut observed: Vec<f64> = (0..k).map(|i| new.gradient[i] - old.gradient[i]).collect();
    let (model, actual) = (dot(&step, &expected), dot(&step, &observed));
    new.hessian.copy_from(&old.hessian);
    if !(model > 0.0) {
        return;
    }
    if actual < 0.2 * model {
        let weight = 0.8 * model / (model - actual);
        (0..k).for_each(|i| observed[i] = weight * observed[i] + (1.0 - weight) * expected[i]);
    }
    let actual = dot(&step, &observed);
    for j in 0..k {
        for i in 0..k {
            new.hessian[(i, j)] +=
                observed[i] * observed[j] / actual - expected[i] * expected[j] / model;
        }
    }
}
