//! Brent's searches in one dimension, from basin.

use std::cell::RefCell;
use std::convert::Infallible;

use basin::{
    BoxBounds, Brent, BrentRoot, ConstraintDescription, ConstraintSet, Constraints, CostFunction,
    Executor, PointState,
};

use super::{Minimum, bad_start, refused};
use crate::Result;

/// A local minimum between finite bounds, to within `tolerance` or 1.5e-8 of its size.
///
/// # Errors
/// If the function is not finite at any point tried.
pub(crate) fn minimize_scalar(
    function: &mut dyn FnMut(f64) -> f64,
    lower: f64,
    upper: f64,
    tolerance: f64,
) -> Result<Minimum> {
    const MAX_ITERATIONS: usize = 200;
    let start = lower + 0.381_966 * (upper - lower);
    let mut best =
        Minimum { x: vec![start], value: f64::INFINITY, converged: false, iterations: 0 };
    let mut record = |x: f64| {
        let value = function(x);
        best.iterations += 1;
        if value.is_finite() && value <= best.value {
            (best.x[0], best.value) = (x, value);
        }
        if value.is_finite() { value } else { 1e300 }
    };
    let problem = Problem { function: RefCell::new(&mut record), lower, upper };
    let solver = Brent::new().with_absolute_position_tolerance(tolerance);
    Executor::new(problem, solver, PointState::new(start))
        .max_iter(MAX_ITERATIONS as u64)
        .run()
        .map_err(refused)?;
    best.converged = best.iterations < MAX_ITERATIONS;
    if best.value.is_finite() { Ok(best) } else { Err(bad_start()) }
}

/// A root between the bounds, to rounding. `None` unless the function changes sign there.
pub(crate) fn root(function: &mut dyn FnMut(f64) -> f64, lower: f64, upper: f64) -> Option<f64> {
    let found = BrentRoot::new(lower, upper)
        .with_absolute_position_tolerance(1e-15)
        .with_max_iter(300)
        .solve(|x| Ok::<_, Infallible>(function(x)))
        .ok()?;
    found.converged().then(|| found.root())
}

struct Problem<'a> {
    function: RefCell<&'a mut dyn FnMut(f64) -> f64>,
    lower: f64,
    upper: f64,
}

impl CostFunction for Problem<'_> {
    type Param = f64;
    type Output = f64;
    type Error = Infallible;

    fn cost(&self, x: &f64) -> Result<f64, Infallible> {
        Ok(self.function.borrow_mut()(*x))
    }
}

impl Constraints for Problem<'_> {
    type Set = ConstraintSet<BoxBounds<f64>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        ConstraintSet::new().with_bounds(BoxBounds::new(Some(&self.lower), Some(&self.upper)))
    }
}
