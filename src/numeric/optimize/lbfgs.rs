//! The adapter for basin's L-BFGS-B.

use std::cell::RefCell;
use std::convert::Infallible;

use basin::{
    BoxBounds, ConstraintDescription, ConstraintSet, Constraints, CostFunction, Executor, Gradient,
    Lbfgsb,
};

use super::{Bounds, Minimum, Stopping, bad_start, refused};
use crate::Result;

/// Returns the value at a point and writes the gradient.
pub(crate) type Objective<'a> = dyn FnMut(&[f64], &mut [f64]) -> f64 + 'a;

/// Minimises by L-BFGS-B.
///
/// # Errors
/// If the objective is not finite at the start.
pub(crate) fn lbfgs(
    objective: &mut Objective<'_>,
    start: &[f64],
    bounds: &Bounds,
    stopping: Stopping,
) -> Result<Minimum> {
    let x = bounds.clamp(start);
    let mut gradient = vec![0.0; x.len()];
    let value = objective(&x, &mut gradient);
    if !is_finite(value, &gradient) {
        return Err(bad_start());
    }
    let search = RefCell::new(Search { objective, x, value, gradient });
    let steepness = || search.borrow().steepness(bounds);
    let (mut iterations, mut stalled) = (0, false);
    // A failed line search often recovers once the stored curvature is dropped.
    while steepness() > stopping.tolerance && iterations < stopping.max_iterations && !stalled {
        let (x, before) = (search.borrow().x.clone(), search.borrow().value);
        let solver = Lbfgsb::new().with_absolute_projected_gradient_tolerance(stopping.tolerance);
        let run = Executor::from_start(Problem { search: &search, bounds }, solver, x)
            .max_iter((stopping.max_iterations - iterations) as u64)
            .run()
            .map_err(refused)?;
        iterations += (run.iter() as usize).max(1);
        stalled = before - search.borrow().value <= 1e-13 * before.abs();
    }
    // Rounding in the objective hides a gradient below about the root of its own size.
    let floor = if stalled { 1e-5 * search.borrow().value.abs().max(1.0) } else { 0.0 };
    let converged = steepness() <= stopping.tolerance.max(floor);
    let Search { x, value, .. } = search.into_inner();
    Ok(Minimum { x, value, converged, iterations })
}

fn is_finite(value: f64, gradient: &[f64]) -> bool {
    value.is_finite() && gradient.iter().all(|g| g.is_finite())
}

/// The objective, and the best point so far.
struct Search<'a, 'b> {
    objective: &'a mut Objective<'b>,
    x: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
}

impl Search<'_, '_> {
    fn evaluate(&mut self, x: &[f64]) -> (f64, Vec<f64>) {
        if x == self.x {
            return (self.value, self.gradient.clone());
        }
        let mut gradient = vec![0.0; x.len()];
        let value = (self.objective)(x, &mut gradient);
        if !is_finite(value, &gradient) {
            return self.wall(x);
        }
        if value <= self.value {
            self.value = value;
            self.x.copy_from_slice(x);
            self.gradient.copy_from_slice(&gradient);
        }
        (value, gradient)
    }

    /// basin's line search fails on an infinite value. So outside the domain it is shown a parabola
    /// that leaves the best point with the true slope and bottoms out a quarter of the way to `x`.
    fn wall(&self, x: &[f64]) -> (f64, Vec<f64>) {
        let step: Vec<f64> = x.iter().zip(&self.x).map(|(x, best)| x - best).collect();
        let slope = step.iter().zip(&self.gradient).map(|(s, g)| s * g).sum::<f64>().abs();
        let length: f64 = step.iter().map(|s| s * s).sum();
        (self.value + slope, step.iter().map(|s| 3.0 * slope * s / length).collect())
    }

    /// The largest element of the projected gradient at the best point.
    fn steepness(&self, bounds: &Bounds) -> f64 {
        let descended: Vec<f64> = self.x.iter().zip(&self.gradient).map(|(x, g)| x - g).collect();
        bounds.clamp(&descended).iter().zip(&self.x).fold(0.0, |max, (a, b)| (a - b).abs().max(max))
    }
}

struct Problem<'s, 'a, 'b> {
    search: &'s RefCell<Search<'a, 'b>>,
    bounds: &'s Bounds,
}

impl CostFunction for Problem<'_, '_, '_> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Infallible;

    fn cost(&self, x: &Vec<f64>) -> Result<f64, Infallible> {
        Ok(self.cost_and_gradient(x)?.0)
    }
}

impl Gradient for Problem<'_, '_, '_> {
    type Gradient = Vec<f64>;

    fn gradient(&self, x: &Vec<f64>) -> Result<Vec<f64>, Infallible> {
        Ok(self.cost_and_gradient(x)?.1)
    }

    fn cost_and_gradient(&self, x: &Vec<f64>) -> Result<(f64, Vec<f64>), Infallible> {
        Ok(self.search.borrow_mut().evaluate(x))
    }
}

impl Constraints for Problem<'_, '_, '_> {
    type Set = ConstraintSet<BoxBounds<Vec<f64>>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        ConstraintSet::new()
            .with_bounds(BoxBounds::new(Some(&self.bounds.lower), Some(&self.bounds.upper)))
    }
}
