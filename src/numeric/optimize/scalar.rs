//! Searches in one dimension, by the methods of Brent (1973): interpolation where it makes progress,
//! and a safe division of the interval where it does not.

use super::problem::{Minimum, bad_start};
use crate::Result;

/// (3 − √5)/2, the smaller part of the golden section.
const GOLDEN: f64 = 0.381_966_011_250_105_1;
const MAX_ITERATIONS: usize = 300;

#[derive(Clone, Copy)]
struct Sample {
    x: f64,
    value: f64,
}

/// A local minimum between finite bounds, to within `tolerance` or 1.5e-8 of its size.
///
/// # Errors
/// If the function is not finite at any point tried.
pub(crate) fn minimize_scalar(
    function: &mut dyn FnMut(f64) -> f64,
    mut lower: f64,
    mut upper: f64,
    tolerance: f64,
) -> Result<Minimum> {
    const OUTSIDE: f64 = 1e300;
    let mut sample = |x: f64| {
        let value = function(x);
        Sample { x, value: if value.is_finite() { value } else { OUTSIDE } }
    };
    let mut best = sample(lower + GOLDEN * (upper - lower));
    let (mut second, mut third) = (best, best);
    let (mut step, mut earlier_step, mut iterations) = (0.0f64, 0.0f64, 0);
    while iterations < MAX_ITERATIONS {
        let (middle, least) =
            (0.5 * (lower + upper), f64::EPSILON.sqrt() * best.x.abs() + tolerance);
        if (best.x - middle).abs() <= 2.0 * least - 0.5 * (upper - lower) {
            break;
        }
        iterations += 1;
        let parabolic = step_to_vertex(best, second, third);
        let target = best.x + parabolic;
        let shrinks = earlier_step.abs() > least && parabolic.abs() < 0.5 * earlier_step.abs();
        if shrinks && lower < target && target < upper {
            let at_end = (target - lower).min(upper - target) < 2.0 * least;
            (earlier_step, step) =
                (step, if at_end { least.copysign(middle - best.x) } else { parabolic });
        } else {
            earlier_step = if best.x < middle { upper } else { lower } - best.x;
            step = GOLDEN * earlier_step;
        }
        let new = sample(best.x + step.abs().max(least).copysign(step));
        let worse = if new.value <= best.value {
            (third, second, best) = (second, best, new);
            second
        } else {
            if new.value <= second.value || second.x == best.x {
                (third, second) = (second, new);
            } else if new.value <= third.value || third.x == best.x || third.x == second.x {
                third = new;
            }
            new
        };
        if worse.x < best.x { lower = worse.x } else { upper = worse.x }
    }
    if best.value == OUTSIDE {
        return Err(bad_start());
    }
    let converged = iterations < MAX_ITERATIONS;
    Ok(Minimum { converged, iterations, ..Minimum::known(vec![best.x], best.value) })
}

/// From `a` to the vertex of the parabola through three points. Not finite if they lie on a line.
fn step_to_vertex(a: Sample, b: Sample, c: Sample) -> f64 {
    let (with_b, with_c) = ((a.x - b.x) * (a.value - c.value), (a.x - c.x) * (a.value - b.value));
    0.5 * ((a.x - c.x) * with_c - (a.x - b.x) * with_b) / (with_b - with_c)
}

/// A root between the bounds, to rounding. `None` unless the function is finite and changes sign there.
pub(crate) fn root(function: &mut dyn FnMut(f64) -> f64, lower: f64, upper: f64) -> Option<f64> {
    let mut sample =
        |x: f64| Some(Sample { x, value: function(x) }).filter(|at| at.value.is_finite());
    let (mut previous, mut best) = (sample(lower)?, sample(upper)?);
    let same_side = |a: Sample, b: Sample| {
        a.value != 0.0 && b.value != 0.0 && (a.value > 0.0) == (b.value > 0.0)
    };
    if same_side(previous, best) {
        return None;
    }
    // The root always lies between `best` and `opposite`.
    let (mut opposite, mut step, mut earlier_step) = (previous, upper - lower, upper - lower);
    for _ in 0..MAX_ITERATIONS {
        if opposite.value.abs() < best.value.abs() {
            (previous, best, opposite) = (best, opposite, best);
        }
        let (half, least) =
            (0.5 * (opposite.x - best.x), 2.0 * f64::EPSILON * best.x.abs() + 5e-16);
        if best.value == 0.0 || half.abs() <= least {
            return Some(best.x);
        }
        let interpolated = step_to_zero(best, previous, opposite);
        let is_safe = earlier_step.abs() >= least
            && previous.value.abs() > best.value.abs()
            && (0.0..1.5 - 0.5 * least / half.abs()).contains(&(interpolated / half))
            && interpolated.abs() < 0.5 * earlier_step.abs();
        (earlier_step, step) = if is_safe { (step, interpolated) } else { (half, half) };
        (previous, best) = (best, sample(best.x + step.abs().max(least).copysign(half))?);
        if same_side(best, opposite) {
            (opposite, step, earlier_step) = (previous, best.x - previous.x, best.x - previous.x);
        }
    }
    None
}

/// From `a` to the zero of the inverse function's parabola through three points, or its line through two.
fn step_to_zero(a: Sample, b: Sample, c: Sample) -> f64 {
    let secant = |to: Sample| (to.x - a.x) * (a.value / (a.value - to.value));
    if b.x == c.x {
        return secant(b);
    }
    secant(b) * (c.value / (c.value - b.value)) + secant(c) * (b.value / (b.value - c.value))
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    /// A function, the answer, and the most steps that it may take.
    type Case = (fn(f64) -> f64, f64, usize);

    #[test]
    fn minima_are_found_inside_at_a_kink_at_an_end_and_beside_a_hole() {
        let cases: [Case; 4] = [
            (|x| x.exp() - 2.0 * x, 2f64.ln(), 15),
            (|x| (x - 0.3).abs(), 0.3, 45),
            (|x| x, -1.0, 45),
            (|x| x - (x + 0.5).ln(), 0.5, 20),
        ];
        for (mut function, expected, most) in cases {
            let found = minimize_scalar(&mut function, -1.0, 2.0, 1e-9).unwrap();
            assert_abs_diff_eq!(found.x[0], expected, epsilon = 5e-8);
            assert!(found.converged && found.iterations <= most, "{found:?}");
        }
        assert!(minimize_scalar(&mut |_| f64::NAN, 0.0, 1.0, 1e-9).is_err());
    }

    #[test]
    fn roots_are_found_to_rounding_in_few_steps() {
        let cases: [Case; 4] = [
            (|x| x * x - 2.0, 2f64.sqrt(), 12),
            (|x| (-40.0 * x).exp() - 1e-20, 0.5 * 10f64.ln(), 40),
            (|x| (x - 0.7).signum(), 0.7, 60),
            (|x| x, 0.0, 2),
        ];
        for (function, expected, most) in cases {
            let mut calls = 0;
            let mut counted = |x| {
                calls += 1;
                function(x)
            };
            assert_abs_diff_eq!(root(&mut counted, 0.0, 2.0).unwrap(), expected, epsilon = 3e-15);
            assert!(calls <= most, "{calls} calls for {expected}");
        }
        assert!(root(&mut |x| x * x + 1.0, 0.0, 2.0).is_none());
    }
}
