//! Newton's method within bounds, on curvature that the objective supplies.
//!
//! Likelihoods come with a cheap approximation to their Hessian, and with it a fit takes a handful
//! of evaluations where a search from the gradient alone takes dozens.

use nalgebra::DMatrix;

use super::problem::{Bounds, Curvature, Minimum, Objective, Stopping};
use super::step::{LineSearch, Point};
use crate::Result;
use crate::numeric::{cholesky::Cholesky, vector::short_dot};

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
    newton_unless(objective, start, bounds, curvature, stopping, &|_, _| false)
}

/// As [`newton`], but it also stops, unconverged, at a point and value that are `pointless` to go on
/// from, such as one beside a better minimum that is known already.
pub(crate) fn newton_unless(
    objective: &mut Objective<'_>,
    start: &[f64],
    bounds: &Bounds,
    curvature: Curvature,
    stopping: Stopping,
    pointless: &dyn Fn(&[f64], f64) -> bool,
) -> Result<Minimum> {
    let k = start.len();
    let mut point = Point::start(objective, bounds.clamp(start))?;
    let always = curvature == Curvature::Always;
    let mut trial = point.clone();
    let (mut iterations, mut converged, mut fresh, mut damping) = (0, false, true, 0.0);
    while iterations < stopping.max_iterations && !pointless(&point.x, point.value) {
        if fresh && !always {
            // The updates keep a matrix positive definite, but cannot make it so.
            point.hessian = positive_model(&point.hessian, &Vec::from_iter(0..k), 0.0).0;
        }
        let step = bounded_step(&point, bounds, damping);
        let slope = short_dot(&step, &point.gradient);
        // The second term is the rounding error of the objective, below which no step can be judged.
        if -0.5 * slope <= stopping.tolerance + 4.0 * f64::EPSILON * point.value.abs() {
            converged = true;
            break;
        }
        iterations += 1;
        let place = |share, x: &mut [f64]| place(&point.x, &step, share, bounds, x);
        let line =
            LineSearch { step: &step, place: &place, with_curvature: always, negligible: 0.0 };
        if line.run(objective, &point, &mut trial, &mut |_| ()) {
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
    Ok(point.into_minimum(converged, iterations))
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

/// Writes the point at a `share` of `step`. A step that was cut to reach a bound must land on it, and
/// not a rounding error short.
fn place(from: &[f64], step: &[f64], share: f64, bounds: &Bounds, to: &mut [f64]) {
    for (i, (x, s)) in from.iter().zip(step).enumerate() {
        let reached = [bounds.lower[i], bounds.upper[i]].into_iter().find(|b| b - x == share * s);
        to[i] = reached.unwrap_or((x + share * s).max(bounds.lower[i]).min(bounds.upper[i]));
    }
}
